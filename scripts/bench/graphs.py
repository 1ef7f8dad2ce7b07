"""The graphs of the race, as files that every entrant reads: undirected, connected, and numbered from 0."""

import csv
import subprocess
from pathlib import Path

import igraph
import networkit as nk
import numpy as np
from common import GRAPHS, ROOT, WORK, benchmarks, read_edges

REAL = ["github-musae", "facebook100-cornell", "gowalla"]
GENERATED = {"100,000 nodes": 100_000, "1M nodes": 1_000_000, "10M nodes": 10_000_000}
UP_TO_A_MILLION = [*REAL, *list(GENERATED)[:2]]


def generate(nodes: int, into: Path) -> None:
    flags = ["--size", str(nodes), "--event-count", "0", "--out", str(into), "--overwrite"]
    subprocess.check_output([ROOT / "fairsync", "generate", *flags])
    with open(into / "edges.csv", "rb") as source, open(into / "edges.part", "wb") as target:
        source.readline()
        while block := source.read(1 << 24):
            target.write(block.replace(b",", b" "))
    (into / "edges.csv").unlink()


def renumber(name: str, into: Path) -> None:
    graph, groups = igraph.Graph(read_edges(name)).simplify(), {}
    if (GRAPHS / name / "nodes.csv").exists():
        with open(GRAPHS / name / "nodes.csv", newline="") as file:
            groups = {int(row["id"]): row["group"] for row in csv.DictReader(file)}
    graph.vs["group"] = [groups.get(u, u % 2) for u in range(graph.vcount())]
    graph = graph.connected_components().giant()
    (into / "nodes.csv").write_text("id,group\n" + "".join(f"{u},{group}\n" for u, group in enumerate(graph.vs["group"])))
    graph.write_edgelist(str(into / "edges.part"))


def folder(name: str) -> Path:
    path = WORK / name.replace(",", "").replace(" ", "-")
    if not (path / "edges.txt").exists():
        path.mkdir(parents=True, exist_ok=True)
        generate(GENERATED[name], path) if name in GENERATED else renumber(name, path)
        (path / "edges.part").rename(path / "edges.txt")
    return path


def in_igraph(name: str) -> igraph.Graph:
    return igraph.Graph.Read_Edgelist(str(folder(name) / "edges.txt"), directed=False)


def in_networkit(name: str) -> nk.Graph:
    nk.setSeed(1, True)
    return nk.graphio.EdgeListReader(" ", 0).read(str(folder(name) / "edges.txt"))


def ours(name: str, pattern: str, setting: float = 0, truth: np.ndarray | None = None) -> dict[str, dict[str, float]]:
    """Runs benchmarks of internal/race, and returns their figures by the last part of their names."""
    if truth is not None:
        truth.astype("<f8").tofile(WORK / "truth")
    variables = {"GRAPH": folder(name), "SETTING": setting, "TRUTH": WORK / "truth", "ANSWER": WORK / "answer"}
    found = benchmarks("./internal/race", f"^Benchmark{pattern}$", {f"RACE_{key}": str(value) for key, value in variables.items()})
    return {key.removeprefix("Benchmark").split("/")[-1]: figures for key, figures in found.items()}


def our_answer() -> np.ndarray:
    return np.fromfile(WORK / "answer", "<f8")
