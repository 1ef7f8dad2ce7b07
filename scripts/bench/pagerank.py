"""PageRank from scratch and after one event. Every entrant gets the loosest setting that meets one measured error."""

from collections.abc import Iterator

import networkit as nk
import numpy as np
from common import Row, apart, clock, megabytes
from gds import Projection
from graphs import GENERATED, REAL, in_igraph, in_networkit, ours

ERROR = 1e-4


def close(scores: list[float], truth: np.ndarray) -> bool:
    return bool(np.abs(np.array(scores) / np.sum(scores) - truth).sum() <= ERROR)


def by_igraph(name: str) -> tuple[float, float, np.ndarray]:
    """It has no setting for the error, and solves to 1e-10."""
    graph, scores = in_igraph(name), dict[str, list[float]]()
    taken = clock(lambda: scores.update(last=graph.pagerank()))
    return taken, megabytes("VmHWM"), np.array(scores["last"])


def by_networkit(name: str, truth: np.ndarray) -> tuple[float, float]:
    graph = in_networkit(name)

    def run(iterations: int) -> nk.centrality.PageRank:
        peer = nk.centrality.PageRank(graph, tol=0)
        peer.maxIterations = iterations
        return peer.run()

    run(1)
    peak = megabytes("VmHWM")
    iterations = next(i for i in range(8, 200) if close(run(i).scores(), truth))
    return clock(lambda: run(iterations)), peak


def by_gds(name: str, truth: np.ndarray) -> float:
    graph = Projection(name)
    stream = "CALL gds.pageRank.stream('race', $options) YIELD nodeId, score WITH score ORDER BY gds.util.asNode(nodeId).id RETURN collect(score)"
    choices = ({"maxIterations": i, "tolerance": 0.0, "concurrency": 2} for i in range(10, 200, 5))
    options = next(o for o in choices if close(graph.rows(stream, options=o)[0][0], truth))

    def again() -> None:
        graph.project()
        graph.rows("CALL gds.pageRank.stats('race', $options) YIELD ranIterations RETURN 1", options=options)

    return clock(again)


def race() -> Iterator[Row]:
    for name in [*REAL, *GENERATED]:
        exact, igraph_mb, truth = apart(by_igraph, name)
        loose, networkit_mb = apart(by_networkit, name, truth)
        peers, mine = {"igraph": exact, "NetworKit": loose}, ours(name, "PageRank", ERROR, truth)["PageRank"]
        memory = {"fairsync": mine["MB"], "igraph": igraph_mb, "NetworKit": networkit_mb}
        yield Row("PageRank from scratch", name, mine["ms"], peers, 1.5, memory)
        if name in REAL:
            peers = peers | {"GDS": by_gds(name, truth)}
        for stream, figures in ours(name, "Events").items():
            assert figures["error"] <= ERROR
            yield Row(f"One event, {stream}", name, figures["event-ms"], peers, 100, figures)
