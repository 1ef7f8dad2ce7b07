#!/usr/bin/env python3
"""Time fairsync's betweenness beside igraph and NetworKit, on the same graphs and edits."""

import csv
import json
import os
import random
import subprocess
import tempfile
import time
from pathlib import Path

import igraph
import networkit as nk
import numpy as np
from common import GRAPHS, ROOT, Edge, benchmark, milliseconds, read_edges, show

ADD, REMOVE = nk.dynamics.GraphEventType.EDGE_ADDITION, nk.dynamics.GraphEventType.EDGE_REMOVAL


def without(edges: list[Edge], held: list[Edge]) -> nk.Graph:
    graph = nk.Graph(1 + max(map(max, edges)))
    for u, v in sorted(set(edges) - set(held)):
        graph.addEdge(u, v)
    return graph


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def mean_update(graph: nk.Graph, peer: nk.centrality.DynBetweenness, held: list[Edge], kind: int) -> float:
    start = time.perf_counter()
    for u, v in held:
        (graph.addEdge if kind == ADD else graph.removeEdge)(u, v)
        peer.update(nk.dynamics.GraphEvent(kind, u, v, 1.0))
    return 1000 * (time.perf_counter() - start) / len(held)


def ours(name: str, held: list[Edge], pairs: int = 0) -> dict[str, float]:
    settings = {"PEER_GRAPH": name, "PEER_PAIRS": str(pairs), "PEER_EDGES": json.dumps([[str(u), str(v)] for u, v in held])}
    return benchmark("./incremental/betweenness", "AgainstPeers", settings)


def our_scores(name: str, nodes: int, pairs: int, seed: int) -> np.ndarray:
    scores = np.zeros(nodes)
    with tempfile.NamedTemporaryFile("r") as file:
        flags = ["--edges", str(GRAPHS / name / "edges.csv"), "--pairs", str(pairs), "--seed", str(seed), "--node-scores", file.name]
        subprocess.check_output(["go", "run", "./cmd/fairsync", "audit", "--metrics", "betweenness", *flags], cwd=ROOT)
        for row in csv.DictReader(file):
            scores[int(row["id"])] = float(row["betweenness"])
    return scores


def race_exact(name: str) -> None:
    edges = read_edges(name)
    held = random.Random(1).sample(edges, 100)
    graph, mine = without(edges, held), ours(name, held)
    static = igraph.Graph(list(graph.iterEdges()))
    show(f"{name}: from scratch, igraph, ms", mine["build-ms"], min(milliseconds(static.betweenness) for _ in range(3)))
    peer = nk.centrality.DynBetweenness(graph).run()
    show(f"{name}: insertion, DynBetweenness, ms", mine["insert-ms"], mean_update(graph, peer, held, ADD))
    print(f"{name}: deletion, which the peer lacks: {mine['delete-ms']:.3g} ms")


def race_sampled(name: str, epsilon: float) -> None:
    edges = read_edges(name)
    held = random.Random(1).sample(edges, 30)
    graph, before = without(edges, held), resident_mb()
    peer = nk.centrality.DynApproxBetweenness(graph, epsilon=epsilon, delta=0.1, storePredecessors=False)
    theirs = {"build-ms": milliseconds(peer.run), "MB": resident_mb() - before, "insert-ms": mean_update(graph, peer, held, ADD)}
    scores = np.array(peer.scores())
    theirs["delete-ms"] = mean_update(graph, peer, held, REMOVE)

    # An exact answer would take too long, so the truth is a sample over a hundred times as large.
    truth = our_scores(name, len(scores), 500_000, seed=99)

    def error(estimate: np.ndarray) -> float:
        return float(np.linalg.norm(estimate / estimate.sum() - truth / truth.sum()))

    pairs = peer.getNumberOfSamples()
    while (my_error := error(our_scores(name, len(scores), pairs, seed=1))) > error(scores):
        pairs = pairs * 3 // 2
    print(f"{name}: L2 error {my_error:.3g} from {pairs} pairs; the peer has {error(scores):.3g} from {peer.getNumberOfSamples()}")
    mine = ours(name, held, pairs)
    for figure, value in theirs.items():
        show(f"{name}: DynApproxBetweenness, {figure}", mine[figure], value)


if __name__ == "__main__":
    race_exact("facebook-ego")
    race_sampled("brightkite", epsilon=0.05)  # on gowalla, the peer needs over 19 GB
