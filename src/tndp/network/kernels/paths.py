"""Cheapest-path trees. SciPy's cannot stop at a target, and its ties may change with its version."""

from __future__ import annotations

import heapq

import numpy as np

from tndp.assignment.compiled import kernel
from tndp.model.instance import Floats, Indices


@kernel
def dijkstra(
    first: Indices, head: Indices, cost: Floats, source: int, target: int, limit: float
) -> tuple[Floats, Indices, Indices]:
    """Each node's cost and last arc, and the nodes in the order settled; ends at `target` or past `limit`."""
    nodes = len(first) - 1
    best = np.full(nodes, np.inf)
    settled = np.full(nodes, np.inf)
    last_arc = np.full(nodes, -1, np.int32)
    order = np.empty(nodes, np.int32)
    count = 0
    best[source] = 0.0
    heap = [(0.0, source)]
    while heap:
        reached, node = heapq.heappop(heap)
        if reached > best[node]:
            continue
        settled[node] = reached
        order[count] = node
        count += 1
        if node == target:
            break
        for arc in range(first[node], first[node + 1]):
            onward = reached + cost[arc]
            if onward < best[head[arc]] and onward <= limit:
                best[head[arc]] = onward
                last_arc[head[arc]] = arc
                heapq.heappush(heap, (onward, int(np.int64(head[arc]))))
    return settled, last_arc, order[:count]


@kernel
def sum_from_root(order: Indices, last_arc: Indices, tail: Indices, values: Floats) -> Floats:
    """For each node of a tree, the sum of `values` over the arcs that lead to it; NaN off the tree."""
    total = np.full(len(last_arc), np.nan)
    total[order[0]] = 0.0
    for node in order[1:]:
        total[node] = total[tail[last_arc[node]]] + values[last_arc[node]]
    return total


@kernel
def load_tree(order: Indices, last_arc: Indices, tail: Indices, trips: Floats, volume: Floats) -> None:
    """Add to the arcs' `volume` the trips from the root to each node. Overwrites `trips`."""
    for position in range(len(order) - 1, 0, -1):
        node = order[position]
        volume[last_arc[node]] += trips[node]
        trips[tail[last_arc[node]]] += trips[node]
