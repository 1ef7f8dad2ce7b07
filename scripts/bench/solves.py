#!/usr/bin/env python3
"""Time 64 Laplacian solves to 1e-6 beside SciPy, pyamg and approx-chol, set-up included."""

import multiprocessing
import time
from collections.abc import Callable

import approx_chol
import numpy as np
import pyamg
from common import Edge, benchmark, read_edges, show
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


def laplacian(edges: list[Edge]) -> sparse.csr_matrix:
    """That of the largest component."""
    ends = np.array([edge for edge in edges if edge[0] != edge[1]], dtype=np.int32).T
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


def within(limit: float, matrix: sparse.csr_matrix, peer: str) -> float:
    """Gives up on a peer that can no longer win: pyamg's set-up may take very long."""
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(solve_all, (matrix, peer)).get(1 + limit / 1000)
        except multiprocessing.TimeoutError:
            return np.inf


def race(name: str) -> None:
    matrix, best, winner = laplacian(grid(500) if name == "grid" else read_edges(name)), 60_000.0, "none"
    for peer in PEERS:
        if (taken := within(best, matrix, peer)) < best:
            best, winner = taken, peer
    for unit, mine in benchmark("./internal/laplacian", f"Solves/^{name}$").items():
        if unit.endswith("-ms"):
            show(f"{name}: 64 solves, {winner}, {unit}", mine, best)
    if name in ("github-musae", "gowalla"):
        show(f"{name}: 50 links against those solves, ms", benchmark("./algos/access", f"FiftyLinks/^{name}$")["ms"], best)


if __name__ == "__main__":
    for graph in ("github-musae", "gowalla", "euroroad", "grid"):
        race(graph)
