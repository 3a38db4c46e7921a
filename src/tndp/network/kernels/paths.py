"""Cheapest-path trees. SciPy's cannot stop at a target, and its ties may change with its version."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.compiled import as_int, inner, kernel, routine
from tndp.model.instance import Floats, Indices
from tndp.network.kernels.geometry import distances
from tndp.network.kernels.sums import sum_of

# A street one block from the way out costs the way back this much more; the surcharge grows with the square.
_STRAY_COST = 2.0
_STRAY_BLOCKS = 3
# Riders should find the bus back at the stop where they got off.
_SAME_STOP_FACTOR = 0.6
_ROUNDING = 1e-6


class Roads(NamedTuple):
    """The arrays of `Streets`. The arcs that leave node `i` are `first[i]:first[i + 1]`."""

    first: Indices
    tail: Indices
    head: Indices
    minutes: Floats
    km: Floats
    cost: Floats
    xy: Floats
    drivable: NDArray[np.bool_]
    terminal: NDArray[np.bool_]
    landmarks: Floats  # [node, k]: the minutes to a landmark, or less those from one
    block: float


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
                heapq.heappush(heap, (onward, int(as_int(head[arc]))))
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


@routine
def quickest(roads: Roads, source: int, target: int, limit: float) -> float:
    """The least minutes between two nodes, or infinity if over `limit`. It is A* with landmarks."""
    best = np.full(len(roads.xy), np.inf)
    best[source] = 0.0
    heap = [(_at_least(roads.landmarks, source, target), 0.0, as_int(source))]
    while heap and heap[0][0] <= limit:
        _, reached, node = heapq.heappop(heap)
        if node == target:
            return reached if reached <= limit else np.inf
        for arc in range(roads.first[node], roads.first[node + 1] if reached <= best[node] else 0):
            head, onward = as_int(roads.head[arc]), reached + roads.minutes[arc]
            if onward < best[head]:
                best[head] = onward
                heapq.heappush(heap, (onward + _at_least(roads.landmarks, head, target), onward, head))
    return np.inf


@inner
def _at_least(landmarks: Floats, source: int, target: int) -> float:
    """Minutes, by the triangle inequality."""
    least = 0.0
    for k in range(landmarks.shape[1]):
        least = max(least, landmarks[source, k] - landmarks[target, k] - _ROUNDING)
    return least


@routine
def arcs_of(roads: Roads, stops: Indices) -> Indices:
    """Of a path on the streets."""
    arcs = np.empty(len(stops) - 1, np.int32)
    for hop in range(len(arcs)):
        arcs[hop] = roads.first[stops[hop]]
        while arcs[hop] + 1 < roads.first[stops[hop] + 1] and roads.head[arcs[hop]] != stops[hop + 1]:
            arcs[hop] += 1
    return arcs


@routine
def along(roads: Roads, values: Floats, stops: Indices) -> float:
    """The sum of the arcs' `values` on a path."""
    hops = np.empty(len(stops) - 1)
    for hop, arc in enumerate(arcs_of(roads, stops)):
        hops[hop] = values[arc]
    return sum_of(hops)


@routine
def points_of(xy: Floats, stops: Indices) -> Floats:
    """A path on the map."""
    points = np.empty((len(stops), 2))
    for k, stop in enumerate(stops):
        points[k, 0], points[k, 1] = xy[stop, 0], xy[stop, 1]
    return points


@kernel
def straying(xy: Floats, block: float, guide: Indices) -> Floats:
    """By node: a factor on the cost of entering it, under which a path keeps beside `guide`."""
    factor = distances(xy, points_of(xy, guide), _STRAY_BLOCKS * block)
    for node in range(len(factor)):
        blocks = factor[node] / block
        factor[node] = 1 + _STRAY_COST * blocks * blocks
    for stop in guide:
        factor[stop] = _SAME_STOP_FACTOR
    return factor


@routine
def weighed(roads: Roads, factor: Floats) -> Floats:
    """The arcs' costs, times the `factor` of the node that each enters. Infinity closes a node."""
    cost = np.empty(len(roads.cost))
    for arc in range(len(cost)):
        cost[arc] = roads.cost[arc] * factor[np.uint32(roads.head[arc])]
    return cost


@routine
def path_to(roads: Roads, last_arc: Indices, target: int) -> Indices:
    """The nodes from a tree's root to one that it has reached."""
    count, node = 1, as_int(target)
    while last_arc[node] >= 0:
        count, node = count + 1, as_int(roads.tail[last_arc[node]])
    stops = np.empty(count, np.int32)
    stops[-1] = target
    for k in range(count - 1, 0, -1):
        stops[k - 1] = roads.tail[last_arc[stops[k]]]
    return stops


@routine
def cheapest(roads: Roads, factor: Floats, source: int, target: int) -> Indices:
    """The nodes of the cheapest path at `weighed` costs; none if there is no path."""
    cost, last_arc, _ = dijkstra(
        roads.first, roads.head, weighed(roads, factor), as_int(source), as_int(target), np.inf
    )
    return path_to(roads, last_arc, target) if cost[target] < np.inf else np.empty(0, np.int32)
