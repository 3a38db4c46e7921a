"""Put a city's arcs and trips in the order that the kernel reads them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from tndp.assignment.arrays import Arcs, Index, Sweep, Trips, Walks
from tndp.assignment.lanes import WIDTH, zero_rows

_RUN = 128


class Pairs(NamedTuple):
    """A value for each of some (source, target) pairs: minutes of links or connectors, or trips."""

    source: NDArray[np.integer]
    target: NDArray[np.integer]
    value: NDArray[np.float64]


def number_nodes(count: int, walking: Pairs) -> Index:
    """Each node's number in the kernel. Neighbours get near numbers, so a sweep stays in the cache."""
    graph = coo_array((np.ones(len(walking.source)), (walking.source, walking.target)), (count, count))
    return np.argsort(reverse_cuthill_mckee(graph.tocsr())).astype(np.uint32)


def lay_out_walks(walking: Pairs, connectors: Pairs, nodes: int, zones: int) -> Walks:
    """Group arcs, whose values are costs, by node and by zone."""
    tail, head, cost = walking
    above, below = np.flatnonzero(tail > head), np.flatnonzero(tail < head)
    return Walks(
        out=_group(tail, head, cost, nodes),
        up=_sweep(walking, above[np.argsort(head[above], kind="stable")]),
        down=_sweep(walking, below[np.argsort(head[below], kind="stable")[::-1]]),
        connectors=_group(*connectors, zones),
    )


def _sweep(walking: Pairs, arcs: NDArray[np.intp]) -> Sweep:
    """In each short run of `arcs`, those that need another's result go last: the CPU overlaps the rest."""
    tail, head, cost = (column[arcs] for column in walking)
    turns = []
    latest: dict[int, int] = {}
    for arc, (to, source) in enumerate(zip(tail.tolist(), head.tolist(), strict=True)):
        if arc % _RUN == 0:
            latest = {}
        latest[to] = max(latest.get(to, 0), latest.get(source, 0)) + 1
        turns.append(arc - arc % _RUN + latest[to])
    order = np.argsort(turns, kind="stable")
    return Sweep(tail[order].astype(np.uint32), head[order].astype(np.uint32), cost[order].astype(np.float32))


def grouped_order(owner: NDArray[np.integer], node: NDArray[np.integer]) -> NDArray[np.intp]:
    """The order in which `Arcs` holds these arcs."""
    return np.lexsort((node, owner))


def _group(owner: NDArray[np.integer], node: NDArray[np.integer], cost: NDArray, owners: int) -> Arcs:
    order = grouped_order(owner, node)
    start = np.searchsorted(owner[order], np.arange(owners + 1))
    return Arcs(start.astype(np.uint32), node[order].astype(np.uint32), cost[order].astype(np.float32))


def lay_out_trips(demand: Pairs, zone_xy: NDArray[np.float64]) -> Trips:
    """Blocks of nearby destinations, whose labels settle together, with a row for each origin of trips."""
    zones = len(zone_xy)
    wanted = (demand.source != demand.target) & (demand.value > 0)
    origin, destination = demand.source[wanted], demand.target[wanted]
    order = _nearby_first(np.flatnonzero(np.bincount(destination, minlength=zones)), zone_xy)
    blocks = -(-len(order) // WIDTH)
    place = np.zeros(zones, np.int32)
    place[order] = np.arange(len(order))
    block, lane = np.divmod(place[destination], WIDTH)
    used = np.zeros((blocks, zones), bool)
    used[block, origin] = True
    row = (np.cumsum(used, dtype=np.int32) - 1).reshape(used.shape)
    count = zero_rows(int(used.sum()))
    np.add.at(count, (row[block, origin], lane), demand.value[wanted].astype(np.float32))
    return Trips(
        destination=np.append(order, np.full(-len(order) % WIDTH, -1)).astype(np.int32).reshape(-1, WIDTH),
        start=np.append(0, np.cumsum(used.sum(axis=1))).astype(np.uint32),
        origin=used.nonzero()[1].astype(np.uint32),
        riders=count,
        on_foot=zero_rows(len(count)),
    )


def _nearby_first(zones: NDArray[np.intp], xy: NDArray[np.float64]) -> NDArray[np.intp]:
    """Halve the map along its longer side, between two blocks, until each part is one block."""
    blocks = -(-len(zones) // WIDTH)
    if blocks <= 1:
        return zones
    side = np.argmax(np.ptp(xy[zones], axis=0))
    halves = np.split(zones[np.argsort(xy[zones, side], kind="stable")], [blocks // 2 * WIDTH])
    return np.concatenate([_nearby_first(half, xy) for half in halves])
