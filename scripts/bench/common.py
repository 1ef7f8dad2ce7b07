"""What every race needs: a clock, fairsync's own benchmarks, and a row of results."""

import csv
import multiprocessing
import os
import re
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
GRAPHS = ROOT.parent / "shared" / "data" / "graphs"
WORK = ROOT / ".tools" / "bench"
Edge = tuple[int, int]


@dataclass
class Row:
    """One contest. Times are in milliseconds, and aim is the wanted ratio of the best peer's to ours."""

    work: str
    graph: str
    ours: float
    peers: dict[str, float]
    aim: float
    more: dict[str, float] = field(default_factory=dict)

    def ratio(self) -> float:
        return min(self.peers.values()) / self.ours


def read_edges(name: str) -> list[Edge]:
    with open(GRAPHS / name / "edges.csv", newline="") as file:
        return [(int(row["source"]), int(row["target"])) for row in csv.DictReader(file)]


def milliseconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return 1000 * (time.perf_counter() - start)


def clock(call: Callable[[], object]) -> float:
    """The least of three times, or one if it is long."""
    first = milliseconds(call)
    return first if first > 2000 else min(first, milliseconds(call), milliseconds(call))


def megabytes(kind: str) -> float:
    """VmHWM for the process's peak, or VmRSS for the present."""
    return int(re.findall(kind + r":\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6


def apart(call: Callable[..., Any], *arguments: object, seconds: float | None = None) -> Any:
    """Calls in a new process, which has a peak of memory of its own and can be given up on."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply_async(call, arguments).get(seconds)


def benchmarks(package: str, pattern: str, settings: dict[str, str] | None = None) -> dict[str, dict[str, float]]:
    """Runs Go benchmarks, and returns the figures of each by their units."""
    command = ["go", "test", package, "-run", "^$", "-bench", pattern, "-benchtime", "1x", "-timeout", "30m"]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | (settings or {}), text=True, stdout=subprocess.PIPE, check=False)
    if done.returncode:
        raise RuntimeError(done.stdout)
    lines = [line.split() for line in done.stdout.splitlines() if line.startswith("Benchmark")]
    return {words[0].rsplit("-", 1)[0]: dict(zip(words[3::2], map(float, words[2::2]), strict=True)) for words in lines}


def benchmark(package: str, pattern: str, settings: dict[str, str] | None = None) -> dict[str, float]:
    return next(iter(benchmarks(package, pattern, settings).values()))
