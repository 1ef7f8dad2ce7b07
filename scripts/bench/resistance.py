"""Every node's summed resistance distance, n·L†_uu + Tr L†."""

import time
from collections.abc import Iterator
from threading import Thread

import networkit as nk
import numpy as np
from common import Row, apart
from graphs import UP_TO_A_MILLION, folder, in_networkit, our_answer, ours
from scipy import sparse
from scipy.sparse.linalg import cg
from solves import laplacian

# Once a setting takes this many ms, no finer one is tried, and the peer stands with its larger error.
PATIENCE = 5000
MOST_SECONDS = 90


def true_diagonal(name: str, nodes: np.ndarray) -> np.ndarray:
    matrix = laplacian(np.fromfile(folder(name) / "edges.txt", np.int32, sep=" ").reshape(-1, 2))
    values = []
    for u in nodes:
        side = np.full(matrix.shape[0], -1 / matrix.shape[0])
        side[u] += 1
        values.append(side @ cg(matrix, side, rtol=1e-3, M=sparse.diags(1 / matrix.diagonal()))[0])  # its error is the square of that
    return np.array(values)


def contest(name: str) -> Row:
    mine, sums = ours(name, "Resistance")["Resistance"], our_answer()
    nodes = np.random.default_rng(1).choice(len(sums), 40, replace=False)
    graph, truth = in_networkit(name), true_diagonal(name, nodes)

    def error(diagonal: np.ndarray) -> float:
        return float(np.sqrt(np.mean(((diagonal[nodes] - truth) / (truth + diagonal.mean())) ** 2)))

    wanted = error((sums - sums.mean() / 2) / len(sums))
    for epsilon in (0.9, 0.5, 0.3, 0.2, 0.1, 0.05):
        runs: list[nk.centrality.ApproxElectricalCloseness] = []
        peer = Thread(target=lambda: runs.append(nk.centrality.ApproxElectricalCloseness(graph, epsilon).run()), daemon=True)  # noqa: B023
        start = time.perf_counter()
        peer.start()
        peer.join(MOST_SECONDS)
        taken = 1000 * (time.perf_counter() - start)
        if not runs:
            return Row("Resistance of every node", name, mine["ms"], {"ApproxElectricalCloseness, given up on after": taken}, 3)
        if (theirs := error(np.array(runs[-1].getDiagonal()))) <= wanted or taken > PATIENCE:
            break
    return Row("Resistance of every node", name, mine["ms"], {"ApproxElectricalCloseness": taken}, 3, {"error": wanted, "peer": theirs, "ε": epsilon})


def race() -> Iterator[Row]:
    for name in UP_TO_A_MILLION:
        yield apart(contest, name)
