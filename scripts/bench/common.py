"""What every race needs: the graphs, a clock, and fairsync's own benchmarks."""

import csv
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
GRAPHS = ROOT.parent / "shared" / "data" / "graphs"
Edge = tuple[int, int]


def read_edges(name: str) -> list[Edge]:
    with open(GRAPHS / name / "edges.csv", newline="") as file:
        return [(int(row["source"]), int(row["target"])) for row in csv.DictReader(file)]


def milliseconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return 1000 * (time.perf_counter() - start)


def benchmarks(package: str, pattern: str, settings: dict[str, str] | None = None) -> dict[str, dict[str, float]]:
    """Runs Go benchmarks, and returns the figures of each by their units."""
    command = ["go", "test", package, "-run", "^$", "-bench", pattern, "-benchtime", "1x", "-timeout", "30m"]
    output = subprocess.check_output(command, cwd=ROOT, env=os.environ | (settings or {}), text=True)
    lines = [line.split() for line in output.splitlines() if line.startswith("Benchmark")]
    return {words[0].rsplit("-", 1)[0]: dict(zip(words[3::2], map(float, words[2::2]), strict=True)) for words in lines}


def benchmark(package: str, pattern: str, settings: dict[str, str] | None = None) -> dict[str, float]:
    return next(iter(benchmarks(package, pattern, settings).values()))


def show(work: str, mine: float, theirs: float) -> None:
    print(f"{work:58} fairsync {mine:9.4g}  peer {theirs:9.4g}  ratio {theirs / mine:.1f}", flush=True)
