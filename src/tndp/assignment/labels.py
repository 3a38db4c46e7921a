"""Optimal strategies for one block of destinations: lower the labels, a tile at a time, until none falls.

A round of the whole city would wait for memory at every step. A tile's round stays in the cache, and keeps
only its labels and what its lines hand on to other tiles. Tiles near the destinations settle first.
"""

from __future__ import annotations

import numpy as np

from tndp.assignment.arrays import City, Flags, Index, Network, Runs, Scratch, Service, Tiles
from tndp.assignment.compiled import inner, span
from tndp.assignment.lanes import Lanes, Rows, load, minimum, splat, store
from tndp.assignment.steps import ride, wait, walk

# Where two lines run side by side, riders could change at any shared stop. This margin makes them take the
# last one, whatever the rounding.
_TIE = 1e-4


@inner
def settle(
    city: City,
    zones: np.ndarray,
    order: Index,
    network: Network,
    service: Service,
    tolerance: float,
    scratch: Scratch,
) -> int:
    """Visit tiles in `order` until no label falls by more than `tolerance`; return the number of visits."""
    _seed(city, zones, network.runs, scratch)
    passes = visits = 0
    while _any(scratch.due):
        passes += 1
        # Widen the search slowly. Outer tiles would waste work on labels that are still falling.
        for rank in range(min(passes * passes // 4 + 1, len(order))):
            tile = order[rank]
            if scratch.due[tile]:
                _visit(city, tile, network, service, np.float32(tolerance), scratch)
                visits += 1
    return visits


@inner
def _any(flags: Flags) -> bool:
    found = 0
    for flag in flags:
        found |= flag
    return found != 0


@inner
def _seed(city: City, zones: np.ndarray, runs: Runs, scratch: Scratch) -> None:
    """Start at the ceiling, but for the destinations' own nodes. No dearer trip matters, so this is exact."""
    label, connectors, size = scratch.label, city.connectors, city.tiles.start[1]
    for node in range(len(label)):
        store(label, node, splat(city.ceiling))
    for run in range(len(runs.tile)):
        store(scratch.onward, run, splat(city.ceiling))
    scratch.seen.fill(0)
    for lane, zone in enumerate(zones):
        if zone >= 0:
            for arc in span(connectors.start[zone], connectors.start[zone + 1]):
                node = connectors.node[arc]
                label[node, lane] = min(label[node, lane], connectors.cost[arc])
                scratch.due[node // size] = 1


@inner
def _visit(
    city: City, tile: int, network: Network, service: Service, tolerance: np.float32, scratch: Scratch
) -> None:
    """One round. All tiles reuse the first rows of `cost` and `share`, so those stay in the cache."""
    tiles, runs, label, earlier, due = city.tiles, network.runs, scratch.label, scratch.share, scratch.due
    first, end, offset = tiles.start[tile], tiles.start[tile + 1], runs.slot_start[tile]
    for node in span(first, end):
        store(earlier, node - first, load(label, node))
    for run in range(runs.start[tile], runs.start[tile + 1]):
        on_board = ride(
            runs.rides, run, _at_end(runs, run, scratch), label, scratch.cost, offset, service.boarding
        )
        if runs.before[run] >= 0:
            _hand_on(runs, np.uint32(runs.before[run]), on_board, tolerance, scratch)
    # A first visit never settles a tile, so it leaves common lines to the second.
    due[tile], scratch.seen[tile] = not scratch.seen[tile], 1
    if not due[tile]:
        for stop in span(runs.stop_start[tile], runs.stop_start[tile + 1]):
            node = network.stops[stop]
            here, slot, count = load(label, node), network.first_slot[node], network.slot_count[node]
            store(
                label,
                node,
                minimum(here, wait(service.rate, scratch.cost, slot, count, offset, city.penalty, here)),
            )
    walk(tiles.walks, tiles.walk_start[tile], tiles.walk_start[tile + 1], label)
    for node in span(first, end):
        if load(label, node) + splat(tolerance) < load(earlier, node - first):
            due[tile] = 1
            break
    _walk_in(tiles, tile, tolerance, label, due)


@inner
def _hand_on(runs: Runs, run: np.uint32, on_board: Lanes, tolerance: np.float32, scratch: Scratch) -> None:
    """Tell `run` the cost of staying on. Its tile is due only if that now beats getting off."""
    label, due = scratch.label, scratch.due
    if not due[runs.tile[run]]:
        cheaper, call = on_board + splat(tolerance) < load(scratch.onward, run), runs.rides.start[run]
        if cheaper and not runs.rides.closed[call]:
            cheaper &= on_board + splat(runs.rides.minutes[call]) < load(label, runs.rides.node[call])
        due[runs.tile[run]] = cheaper != 0
    store(scratch.onward, run, on_board)


@inner
def _walk_in(tiles: Tiles, tile: int, tolerance: np.float32, label: Rows, due: Flags) -> None:
    """Offer the tile's labels to the nodes of other tiles that walk to it."""
    border = tiles.border
    for arc in span(tiles.border_start[tile], tiles.border_start[tile + 1]):
        old, new = load(label, border.tail[arc]), load(label, border.head[arc]) + splat(border.cost[arc])
        store(label, border.tail[arc], minimum(new, old))
        if not due[tiles.neighbour[arc]]:
            due[tiles.neighbour[arc]] = (new + splat(tolerance) < old) != 0


@inner
def _at_end(runs: Runs, run: int, scratch: Scratch) -> Lanes:
    terminus = runs.terminus[run]
    return load(scratch.label, terminus) if terminus >= 0 else load(scratch.onward, run)


@inner
def read_choices(city: City, network: Network, keep_costs: bool, scratch: Scratch) -> None:
    """Which lines riders wait for, and where they get off, by the settled labels."""
    runs, rides, label = network.runs, network.runs.rides, scratch.label
    for tile in range(len(scratch.seen)):
        if not (scratch.seen[tile] or keep_costs):
            continue
        offset = np.uint32(0 if keep_costs else runs.slot_start[tile])
        for run in range(runs.start[tile], runs.start[tile + 1]):
            ride(rides, run, _at_end(runs, run, scratch), label, scratch.cost, offset, None)
        for call in span(runs.slot_start[tile], runs.slot_start[tile + 1]):
            slot = rides.slot[call]
            on_board, here = load(scratch.cost, slot - offset), load(label, rides.node[call])
            scratch.attractive[slot] = on_board < here - splat(city.penalty)
            scratch.alights[network.call[slot]] = 0 if rides.closed[call] else here + splat(_TIE) < on_board
