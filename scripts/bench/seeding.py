"""Fifty seeds by GDS's CELF and by ours, with cynetdiff as the judge of their spread."""

from collections.abc import Iterator

import networkx as nx
from common import Row, milliseconds
from cynetdiff.utils import networkx_to_ic_model
from gds import Projection
from graphs import REAL, folder, our_answer, ours

PROBABILITY = 0.01
RUNS = 5000


def spreads(name: str, *seed_sets: list[int]) -> Iterator[float]:
    graph = nx.read_edgelist(folder(name) / "edges.txt", nodetype=int).to_directed()
    model, place = networkx_to_ic_model(graph, activation_prob=PROBABILITY, rng=1)
    for seeds in seed_sets:
        model.set_seeds([place[u] for u in seeds])
        total = 0
        for _ in range(RUNS):
            model.reset_model()
            model.advance_until_completion()
            total += model.get_num_activated_nodes()
        yield total / RUNS


def against_celf(name: str, taken: float, chosen: list[int]) -> Row:
    graph, theirs = Projection(name), list[int]()
    call = """CALL gds.influenceMaximization.celf.stream('race', {seedSetSize: 50, propagationProbability: $p, concurrency: 2, randomSeed: 1})
        YIELD nodeId RETURN gds.util.asNode(nodeId).id"""
    peer = milliseconds(lambda: theirs.extend(row[0] for row in graph.rows(call, p=PROBABILITY)))
    return Row("50 seeds by `imm`", name, taken, {"CELF": peer}, 100, dict(zip(("spread", "peer"), spreads(name, chosen, theirs), strict=True)))


def race() -> Iterator[Row]:
    for name in ("facebook-ego", *REAL):
        mine = ours(name, "Seeds", PROBABILITY)
        if name == "facebook-ego":  # on the others, CELF takes too long
            yield against_celf(name, mine["imm"]["ms"], [int(u) for u in our_answer()])
        yield Row("50 seeds by `fimm`", name, mine["fimm"]["ms"], {"our `imm`": mine["imm"]["ms"]}, 0.5)
