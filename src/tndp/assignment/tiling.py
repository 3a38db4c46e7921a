"""Cut a city into tiles that fit in a core's cache, and its trips into blocks of destinations."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from tndp.assignment.arrays import Index, Sweep, Tiles, Trips
from tndp.assignment.lanes import WIDTH, Rows, zero_rows
from tndp.assignment.layout import Pairs, nearby_first, number_nodes, sweeps

TILE_NODES = 256


def number_by_tile(node_xy: NDArray[np.float64], walking: Pairs) -> Index:
    """Each node's number in the kernel, such that every `TILE_NODES` numbers cover a patch of the map."""
    count = len(node_xy)
    tile = np.argsort(nearby_first(np.arange(count), node_xy, TILE_NODES)) // TILE_NODES
    within = number_nodes(count, walking.only(tile[walking.source] == tile[walking.target]))
    return np.argsort(np.lexsort((within, tile))).astype(np.uint32)


def lay_out_tiles(walking: Pairs, nodes: int) -> Tiles:
    """Nodes are numbered by tile, and `walking` holds costs."""
    start = np.append(np.arange(0, nodes, TILE_NODES), nodes)
    count = len(start) - 1
    walking = walking.only(np.argsort(walking.target, kind="stable"))
    inside = walking.source // TILE_NODES == walking.target // TILE_NODES
    within, (tail, head, cost) = walking.only(inside), walking.only(~inside)
    walk_start = _starts(within.target // TILE_NODES, count)
    parts = [sweep for arcs in pairwise(walk_start) for sweep in sweeps(within.only(np.arange(*arcs)))]
    return Tiles(
        start=start.astype(np.uint32),
        walk_start=walk_start,
        walks=Sweep(*map(np.concatenate, zip(*parts, strict=True))),
        border_start=_starts(head // TILE_NODES, count),
        border=Sweep(tail.astype(np.uint32), head.astype(np.uint32), cost.astype(np.float32)),
        neighbour=(tail // TILE_NODES).astype(np.uint32),
    )


def lay_out_trips(demand: Pairs, zone_xy: NDArray[np.float64], tile_xy: NDArray[np.float64]) -> Trips:
    """Blocks of nearby destinations, whose labels settle together, with a row for each origin of trips."""
    zones = len(zone_xy)
    origin, destination, trips = demand
    order, blocks = _blocks(np.flatnonzero(np.bincount(destination, minlength=zones)), zone_xy)
    place = np.zeros(zones, np.int32)
    place[order] = np.arange(len(order))
    block, lane = np.divmod(place[destination], WIDTH)
    used = np.zeros((len(blocks), zones), bool)
    used[block, origin] = True
    row = (np.cumsum(used, dtype=np.int32) - 1).reshape(used.shape)
    count = zero_rows(int(used.sum()))
    np.add.at(count, (row[block, origin], lane), trips.astype(np.float32))
    return _trips(blocks, used, count, zone_xy, tile_xy)


def spread_trips(
    arriving: csc_array, zone: Index, leaving: NDArray, xy: NDArray[np.float64], tile_xy: NDArray[np.float64]
) -> Trips:
    """From trips [zone of origin, centroid], each centroid's `zone`, and its share of those `leaving` it.

    The rows are filled a block at a time, as a list of all pairs of centroids would not fit in memory.
    """
    blocks = _blocks(np.flatnonzero(arriving.sum(axis=0)), xy)[1]
    by_zone = [arriving[:, block].toarray() * (block >= 0) for block in blocks]
    used = np.array([each.any(axis=1)[zone] & (leaving > 0) for each in by_zone]).reshape(
        len(blocks), len(zone)
    )
    count = zero_rows(int(used.sum()))
    for block, trips, sending, rows in zip(
        blocks, by_zone, used, np.split(count, np.cumsum(used.sum(axis=1))), strict=False
    ):
        origin = np.flatnonzero(sending)
        rows[:] = trips[zone[origin]] * leaving[origin, None] * (origin[:, None] != block)
    return _trips(blocks, used, count, xy, tile_xy)


def _blocks(destinations: NDArray[np.intp], xy: NDArray[np.float64]) -> tuple[NDArray, NDArray[np.int32]]:
    order = nearby_first(destinations, xy, WIDTH)
    return order, np.append(order, np.full(-len(order) % WIDTH, -1)).astype(np.int32).reshape(-1, WIDTH)


def _trips(
    blocks: NDArray[np.int32], used: NDArray, count: Rows, zone_xy: NDArray, tile_xy: NDArray
) -> Trips:
    """`used` [block, origin] marks the rows of `count`."""
    squares = [((tile_xy - zone_xy[zones[zones >= 0]].mean(axis=0)) ** 2).sum(axis=1) for zones in blocks]
    return Trips(
        destination=blocks,
        tiles=np.argsort(np.reshape(squares, (-1, len(tile_xy))), kind="stable").astype(np.uint32),
        start=np.append(0, np.cumsum(used.sum(axis=1))).astype(np.uint32),
        origin=used.nonzero()[1].astype(np.uint32),
        riders=count,
        on_foot=zero_rows(len(count)),
    )


def _starts(tile: NDArray[np.integer], count: int) -> Index:
    return np.searchsorted(tile, np.arange(count + 1)).astype(np.uint32)
