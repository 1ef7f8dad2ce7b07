"""Time 64 Laplacian solves to 1e-6 beside SciPy, pyamg and approx-chol, set-up included."""

import multiprocessing
import time
from collections.abc import Callable, Iterator

import approx_chol
import numpy as np
import pyamg
from common import Edge, Row, apart, benchmark, read_edges
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

SOLVES = 64
Preconditioner = Callable[[sparse.csr_matrix], object]
PEERS: dict[str, Preconditioner] = {
    "approx-chol": lambda matrix: LinearOperator(matrix.shape, approx_chol.factorize(matrix).solve, dtype=float),
    "SciPy, diagonal": lambda matrix: sparse.diags(1 / matrix.diagonal()),
    "pyamg, classical": lambda matrix: pyamg.ruge_stuben_solver(matrix).aspreconditioner(),
    "pyamg, aggregation": lambda matrix: pyamg.smoothed_aggregation_solver(matrix).aspreconditioner(),
}


def grid(side: int) -> list[Edge]:
    return [(u, u - 1) for u in range(side * side) if u % side] + [(u, u - side) for u in range(side, side * side)]


def laplacian(edges: list[Edge] | np.ndarray) -> sparse.csr_matrix:
    """That of the largest component."""
    ends = np.array(edges, dtype=np.int32).T
    adjacency = sparse.csr_matrix((np.ones(ends.shape[1]), tuple(ends)), shape=(ends.max() + 1,) * 2)
    adjacency = ((adjacency + adjacency.T) > 0).astype(float)
    labels = sparse.csgraph.connected_components(adjacency)[1]
    inside = labels == np.bincount(labels).argmax()
    return sparse.csr_matrix(sparse.csgraph.laplacian(adjacency[inside][:, inside]))


def solve_all(matrix: sparse.csr_matrix, peer: str) -> float:
    """Returns the milliseconds taken, or infinity if a solve fails."""
    sides = np.random.default_rng(1).choice([-1.0, 1.0], (SOLVES, matrix.shape[0]))
    sides -= sides.mean(axis=1, keepdims=True)
    start = time.perf_counter()
    inverse = PEERS[peer](matrix)
    failed = any(cg(matrix, side, rtol=1e-6, M=inverse, maxiter=5000)[1] for side in sides)
    return np.inf if failed else 1000 * (time.perf_counter() - start)


def contest(name: str) -> Iterator[Row]:
    matrix, peers = laplacian(grid(500) if name == "grid" else read_edges(name)), dict[str, float]()
    for peer in PEERS:
        try:  # one that can no longer win is given up on: pyamg's set-up may take very long
            peers[peer] = apart(solve_all, matrix, peer, seconds=3 + min([60_000, *peers.values()]) / 1000)
        except multiprocessing.TimeoutError:
            continue
    paths = {unit: taken for unit, taken in benchmark("./internal/laplacian", f"Solves/^{name}$").items() if unit.endswith("-ms")}
    best = dict([min(peers.items(), key=lambda entry: entry[1])])
    social = name not in ("euroroad", "grid")
    yield Row("64 Laplacian solves", name, next(iter(paths.values())), best, 5 if social else 1, paths)
    if name in ("github-musae", "gowalla"):
        yield Row("50 `access` links against those solves", name, benchmark("./algos/access", f"FiftyLinks/^{name}$")["ms"], best, 1)


def race() -> Iterator[Row]:
    for name in ("github-musae", "facebook100-cornell", "gowalla", "euroroad", "grid"):
        yield from contest(name)
