"""Betweenness: exact, sampled, and both after an edit."""

import csv
import json
import random
import subprocess
import tempfile
import time
from collections.abc import Iterator

import igraph
import networkit as nk
import numpy as np
from common import GRAPHS, ROOT, Edge, Row, apart, benchmark, clock, megabytes, read_edges
from graphs import REAL, in_networkit, our_answer, ours

ADD, REMOVE = nk.dynamics.GraphEventType.EDGE_ADDITION, nk.dynamics.GraphEventType.EDGE_REMOVAL


def without(edges: list[Edge], held: list[Edge]) -> nk.Graph:
    graph = nk.Graph(1 + max(map(max, edges)))
    for u, v in sorted(set(edges) - set(held)):
        graph.addEdge(u, v)
    return graph


def mean_update(graph: nk.Graph, peer: nk.centrality.DynBetweenness, held: list[Edge], kind: int) -> float:
    start = time.perf_counter()
    for u, v in held:
        (graph.addEdge if kind == ADD else graph.removeEdge)(u, v)
        peer.update(nk.dynamics.GraphEvent(kind, u, v, 1.0))
    return 1000 * (time.perf_counter() - start) / len(held)


def our_updates(name: str, held: list[Edge], pairs: int = 0) -> dict[str, float]:
    settings = {"PEER_GRAPH": name, "PEER_PAIRS": str(pairs), "PEER_EDGES": json.dumps([[str(u), str(v)] for u, v in held])}
    return benchmark("./incremental/betweenness", "AgainstPeers", settings)


def our_scores(name: str, nodes: int, pairs: int, seed: int) -> np.ndarray:
    scores = np.zeros(nodes)
    with tempfile.NamedTemporaryFile("r") as file:
        flags = ["--edges", str(GRAPHS / name / "edges.csv"), "--pairs", str(pairs), "--seed", str(seed), "--node-scores", file.name]
        subprocess.check_output([ROOT / "fairsync", "audit", "--metrics", "betweenness", *flags])
        for row in csv.DictReader(file):
            scores[int(row["id"])] = float(row["betweenness"])
    return scores


def error(estimate: np.ndarray, truth: np.ndarray) -> float:
    return float(np.linalg.norm(estimate / estimate.sum() - truth / truth.sum()))


def exact(name: str) -> list[Row]:
    edges = read_edges(name)
    held = random.Random(1).sample(edges, 100)
    graph, mine = without(edges, held), our_updates(name, held)
    peers = {"igraph": clock(igraph.Graph(list(graph.iterEdges())).betweenness), "NetworKit": clock(nk.centrality.Betweenness(graph).run)}
    update = mean_update(graph, nk.centrality.DynBetweenness(graph).run(), held, ADD)
    return [
        Row("Exact betweenness", name, mine["build-ms"], peers, 1),
        Row("Exact betweenness, insertion", name, mine["insert-ms"], {"DynBetweenness": update}, 1, mine),
    ]


def sampled(name: str) -> Row:
    ours(name, "BetweennessTruth")
    graph, truth, runs = in_networkit(name), our_answer(), []
    taken = clock(lambda: runs.append(nk.centrality.KadabraBetweenness(graph).run()))
    theirs = error(np.array(runs[-1].scores()), truth)
    mine = ours(name, "BetweennessSampled", theirs, truth)["BetweennessSampled"]
    return Row("Sampled betweenness", name, mine["ms"], {"Kadabra": taken}, 1, {"error": theirs, "pairs": mine["pairs"]})


def updated(name: str) -> list[Row]:
    edges = read_edges(name)
    held = random.Random(1).sample(edges, 100)
    graph, before = without(edges, held), megabytes("VmRSS")
    peer = nk.centrality.DynApproxBetweenness(graph, epsilon=0.05, delta=0.1, storePredecessors=False).run()
    memory, insertion, scores = megabytes("VmRSS") - before, mean_update(graph, peer, held, ADD), np.array(peer.scores())
    deletion, pairs = mean_update(graph, peer, held, REMOVE), peer.getNumberOfSamples()
    truth = our_scores(name, len(scores), 500_000, seed=99)
    while error(our_scores(name, len(scores), pairs, seed=1), truth) > error(scores, truth):
        pairs = pairs * 3 // 2
    mine = our_updates(name, held, pairs)
    return [
        Row("Sampled betweenness, insertion", name, mine["insert-ms"], {"DynApproxBetweenness": insertion}, 10, {"MB": mine["MB"], "peer": memory}),
        Row("Sampled betweenness, deletion", name, mine["delete-ms"], {"DynApproxBetweenness": deletion}, 10),
    ]


def race() -> Iterator[Row]:
    yield from apart(exact, "facebook-ego")
    for name in REAL:  # on the generated graphs, the peer takes minutes
        yield apart(sampled, name)
    for name in ("github-musae", "facebook100-cornell"):  # on gowalla, the peer needs over 19 GB
        yield from apart(updated, name)
