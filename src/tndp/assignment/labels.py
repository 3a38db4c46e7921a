"""Optimal strategies for one block of destinations: sweeps that lower the labels until none falls."""

from __future__ import annotations

import numpy as np

from tndp.assignment.arrays import Arcs, Costs, Network, Scratch, Walks
from tndp.assignment.compiled import inner
from tndp.assignment.lanes import load, minimum, splat, store, where

# A node's flags say which sweeps have yet to see its new label, and whether its lines have become cheaper.
_UP, _DOWN, _LINES, _WAIT = 1, 2, 4, 8
_FELL = _UP | _DOWN | _LINES


@inner
def seed_labels(walks: Walks, zones: np.ndarray, ceiling: float, scratch: Scratch) -> None:
    """Start at `ceiling`, but for the destinations' own nodes. No dearer trip matters, so this is exact."""
    label, changed, connectors = scratch.label, scratch.changed, walks.connectors
    for node in range(len(changed)):
        store(label, node, splat(ceiling))
        changed[node] = 0
    for lane, zone in enumerate(zones):
        if zone >= 0:
            for arc in range(connectors.start[zone], connectors.start[zone + 1]):
                node = connectors.node[arc]
                label[node, lane] = min(label[node, lane], connectors.cost[arc])
                changed[node] = _FELL


@inner
def settle_on_foot(walks: Walks, scratch: Scratch) -> None:
    """The exact labels for walking alone."""
    while _any(scratch, _UP | _DOWN):
        _walk(walks.from_above, _UP, 0.0, scratch)
        _walk(walks.from_below, _DOWN, 0.0, scratch)


@inner
def settle(
    walks: Walks, network: Network, rate: Costs, penalty: float, tolerance: float, scratch: Scratch
) -> int:
    """Sweep until no label falls by more than `tolerance`; return the number of rounds."""
    rounds = 0
    while _any(scratch, _FELL):
        _walk(walks.from_above, _UP, tolerance, scratch)
        _walk(walks.from_below, _DOWN, tolerance, scratch)
        _ride(network, penalty, tolerance, rounds == 0, scratch)
        _wait(network, rate, tolerance, scratch)
        rounds += 1
    return rounds


@inner
def _any(scratch: Scratch, flags: int) -> bool:
    seen = np.uint8(0)
    for node in range(len(scratch.changed)):
        seen |= scratch.changed[node]
    return seen & flags != 0


@inner
def _walk(into: Arcs, sweep: int, tolerance: float, scratch: Scratch) -> None:
    """Offer each new label to the nodes that walk to it and come later in this sweep."""
    label, changed = scratch.label, scratch.changed
    count = len(changed)
    for step in range(count):
        node = np.uint32(step if sweep == _UP else count - 1 - step)
        if changed[node] & sweep:
            changed[node] &= ~sweep
            here = load(label, node)
            for arc in range(into.start[node], into.start[node + 1]):
                tail = into.node[arc]
                old, new = load(label, tail), here + splat(into.cost[arc])
                store(label, tail, minimum(new, old))
                changed[tail] |= _FELL * ((new + splat(tolerance) < old) != 0)


@inner
def _ride(network: Network, penalty: float, tolerance: float, first_round: bool, scratch: Scratch) -> None:
    """Sweep lines backwards: a rider stays on or gets off, whichever is cheaper."""
    label, cost, changed = scratch.label, scratch.cost, scratch.changed
    for direction in range(len(network.start) - 1):
        first, last = np.int64(network.start[direction]), np.int64(network.start[direction + 1]) - 1
        if not (first_round or _calls_at_changed(network, first + 1, last, scratch)):
            continue
        ride = load(label, network.node[last])
        for step in range(last - first):
            call = np.uint32(last - 1 - step)
            node, slot = network.node[call], network.slot[call]
            ride = ride + splat(network.minutes[call])
            here, board = load(label, node), ride + splat(penalty)
            to_beat = here if first_round else minimum(load(cost, slot), here)
            changed[node] |= _WAIT * ((board + splat(tolerance) < to_beat) != 0)
            store(cost, slot, board)
            ride = minimum(ride, here)
    for node in range(len(changed)):
        changed[node] &= ~_LINES


@inner
def _calls_at_changed(network: Network, first: int, last: int, scratch: Scratch) -> bool:
    for call in range(first, last + 1):
        if scratch.changed[network.node[call]] & _LINES:
            break
    else:
        return False
    return True


@inner
def _wait(network: Network, rate: Costs, tolerance: float, scratch: Scratch) -> None:
    """At each stop, drop the lines dearer than the label and average the rest, until it stops falling."""
    label, cost, changed = scratch.label, scratch.cost, scratch.changed
    for node in network.stops:
        if not changed[node] & _WAIT:
            continue
        old = best = load(label, node)
        first = network.first_slot[node]
        count = network.slot_count[node]
        for _ in range(count):
            weighted, rates = splat(1), splat(0)
            for slot in range(first, first + count):
                board = load(cost, slot)
                attractive = board < best
                weighted = where(attractive, weighted + splat(rate[slot]) * board, weighted)
                rates = where(attractive, rates + splat(rate[slot]), rates)
            before, best = best, minimum(weighted / rates, best)
            if count > 2 and not best + splat(tolerance) < before:
                break
        store(label, node, best)
        changed[node] = changed[node] & ~_WAIT | _FELL * ((best + splat(tolerance) < old) != 0)
