#!/usr/bin/env python3
"""Check what fairsync says its seeds reach against cynetdiff's cascades."""

import csv
import json
import subprocess
import sys
from collections import Counter

import networkx as nx
from common import GRAPHS, ROOT, read_edges
from cynetdiff.utils import networkx_to_ic_model, set_activation_weighted_cascade

RUNS = 20_000


def agrees(name: str, probability: str) -> bool:
    files = ["--edges", str(GRAPHS / name / "edges.csv"), "--nodes", str(GRAPHS / name / "nodes.csv"), "--directed"]
    command = ["go", "run", "./cmd/fairsync", "recommend", "seeds", *files, "--probability", probability, "--budget", "50", "--format", "json"]
    result = json.loads(subprocess.check_output(command, cwd=ROOT))
    with open(GRAPHS / name / "nodes.csv", newline="") as file:
        groups = {int(row["id"]): row["group"] for row in csv.DictReader(file)}
    graph = nx.DiGraph((u, v) for u, v in read_edges(name) if u != v)
    graph.add_nodes_from(groups)
    if probability == "weighted-cascade":
        set_activation_weighted_cascade(graph)
    else:
        nx.set_edge_attributes(graph, float(probability), "activation_prob")
    model, place = networkx_to_ic_model(graph, rng=1)
    group_at = {place[u]: group for u, group in groups.items()}
    model.set_seeds([place[int(r["source"])] for r in result["recommendations"]])
    reached: Counter[str] = Counter()
    for _ in range(RUNS):
        model.reset_model()
        model.advance_until_completion()
        reached.update(group_at[u] for u in model.get_activated_nodes())
    welfare = sum(size * (reached[group] / RUNS / size) ** 0.5 for group, size in Counter(groups.values()).items())
    print(f"{name}, {probability}: welfare {result['after']:.2f} ± {result['error']:.2f}, cynetdiff {welfare:.2f}", flush=True)
    # cynetdiff's figure has noise of its own.
    return abs(welfare - result["after"]) <= 2 * result["error"] + 0.001 * welfare


if __name__ == "__main__":
    sys.exit(not all(agrees("email-eu-core", p) for p in ("0.001", "0.01", "0.05", "weighted-cascade")))
