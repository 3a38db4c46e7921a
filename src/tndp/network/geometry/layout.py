"""Places for the nodes of a network that has none, so that distances on the map resemble those along it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tndp.network.geometry.paths import graph_of

_PIVOTS = 100
_ROUNDS = 60


def lay_out(nodes: int, tail: NDArray, head: NDArray, km: NDArray) -> NDArray[np.float64]:
    """Classical scaling on the distances to some pivots, then stress majorisation on those and the links.

    Time and memory grow in proportion to the network.
    """
    km = np.maximum(km, np.median(km[km > 0]) / 10)
    ends = np.sort(np.column_stack([tail, head]), axis=1)[tail != head]
    ends, first = np.unique(ends, axis=0, return_index=True)
    km = km[tail != head][first]
    pivots, far = _pivots(graph_of(nodes, ends[:, 0], ends[:, 1], km))
    # Random noise separates nodes that are equally far from every pivot.
    z = _scaled(far, pivots) + np.random.default_rng(0).normal(0, np.median(km) / 10, (nodes, 2)) @ [1, 1j]
    moved = np.concatenate([*ends.T, np.tile(np.arange(nodes), len(pivots))])
    anchor = np.concatenate([*ends.T[::-1], np.repeat(pivots, nodes)])
    wanted = np.concatenate([km, km, far.ravel()])
    moved, anchor, wanted = (column[wanted > 0] for column in (moved, anchor, wanted))
    weights = csr_array((wanted**-2.0, (moved, np.arange(len(moved)))), shape=(nodes, len(moved)))
    for _ in range(_ROUNDS):
        apart = z[moved] - z[anchor]
        z = (z + weights @ (z[anchor] + wanted * apart / (np.abs(apart) + 1e-12)) / weights.sum(axis=1)) / 2
    return np.column_stack([z.real, z.imag]).round(3)


def _pivots(graph: csr_array) -> tuple[list[int], NDArray]:
    """Nodes far from each other, and the distance from each to all nodes."""
    pivots, rows = [], []
    nearest = np.full(graph.shape[0], np.inf)
    for _ in range(min(_PIVOTS, len(nearest))):
        pivots.append(int(nearest.argmax()))
        rows.append(dijkstra(graph, directed=False, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    far = np.array(rows)
    return pivots, np.where(np.isinf(far), np.max(far, where=np.isfinite(far), initial=graph.max()), far)


def _scaled(far: NDArray, pivots: list[int]) -> NDArray[np.complex128]:
    """The two main axes of the squared distances, as x + iy in the distances' unit."""
    squares = far**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, strengths, axes = np.linalg.svd(centred, full_matrices=False)
    z = [1, 1j] @ (axes[:2] * np.sqrt(strengths[:2, None]))
    return z * far.sum() / np.abs(z[pivots, None] - z).sum()
