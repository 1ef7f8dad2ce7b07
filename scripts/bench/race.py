#!/usr/bin/env python3
"""Race fairsync against its peers, and write the results into docs/performance.md.

With names of parts as arguments, it runs only those and writes no page.
"""

import dataclasses
import importlib
import json
import sys

from common import WORK
from page import write

PARTS = ["pagerank", "betweenness", "resistance", "solves", "seeding", "reading"]

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"choose from {', '.join(PARTS)}")
    WORK.mkdir(parents=True, exist_ok=True)
    rows = []
    for part in sys.argv[1:] or PARTS:
        for row in importlib.import_module(part).race():
            rows.append(row)
            print(f"{row.ratio():9.3g}×", json.dumps(dataclasses.asdict(row), ensure_ascii=False), flush=True)
    if not sys.argv[1:]:
        write(rows)
