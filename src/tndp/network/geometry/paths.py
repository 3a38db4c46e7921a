"""Graphs of links: cheapest paths and connected parts."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra


def graph_of(nodes: int, tail: NDArray[np.integer], head: NDArray[np.integer], cost: NDArray) -> csr_array:
    """The arcs that have a cost; NaN closes an arc."""
    is_open = ~np.isnan(cost)
    ends = tail[is_open].astype(np.int32), head[is_open].astype(np.int32)
    return csr_array((cost[is_open], ends), shape=(nodes, nodes))


def largest_part(graph: csr_array) -> NDArray[np.bool_]:
    """Which nodes lie in the largest strongly connected part."""
    part = connected_components(graph, connection="strong")[1]
    return part == np.bincount(part).argmax()


def cheapest_path(graph: csr_array, start: int, end: int, limit: float = np.inf) -> list[int]:
    """The nodes from `start` to `end`; empty if no path costs `limit` or less."""
    cost, previous = dijkstra(graph, indices=start, return_predecessors=True, limit=limit)
    if np.isinf(cost[end]):
        return []
    path = [end]
    while path[-1] != start:
        path.append(int(previous[path[-1]]))
    return path[::-1]
