"""Price changes to a network without assigning them.

The labels of a change's region are worked out again, with all others held as they are. What they gain or
lose is then weighed by the riders who enter the region today: from a zone, on foot, or on board. Riders who
would come from further away are missed, so an estimate is a guide and never a result.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tndp.assignment.arrays import City, Network, Sums, Trace, Trips
from tndp.assignment.blocks import from_centroid, paid
from tndp.assignment.compiled import inner, kernel, span, uncounted
from tndp.assignment.hyperpaths import Assignment, Hyperpaths
from tndp.assignment.lanes import Lanes, Rows, load, minimum, splat, store, total, where, zero_rows
from tndp.assignment.regions import Changes, Region, Regions, find_regions, inward
from tndp.assignment.solver import summed
from tndp.assignment.steps import ride, wait
from tndp.assignment.threads import shares


class Estimates(NamedTuple):
    """By how much each change would raise the riders' weighted minutes."""

    total: Sums  # by change
    unsatisfied: Sums  # by change: trips, of those from the region's own zones
    by_zone: csr_array  # [change, origin]: on trips from the region's own centroids, with no cut-off


class _Block(NamedTuple):
    """The settled state of one block, and room for a region's."""

    label: Rows
    cost: Rows  # by slot of the network
    trace: Trace
    row: NDArray[np.int32]  # by centroid: its row of the trips, or -1
    arrival: Rows  # by node: the cost of ending the trip there
    saved: Rows  # by position in the region
    own_cost: Rows  # by slot of the region


class _Sums(NamedTuple):
    """The estimates for some `Regions`, laid out as they are."""

    total: Sums
    unsatisfied: Sums
    by_zone: Sums


def screen(paths: Hyperpaths, trips: Trips, changes: Changes, rounds: int) -> tuple[Assignment, Estimates]:
    """The exact assignment of `trips`, with its gradient, and estimates for the changes."""
    solver, network = paths.solver, paths.network
    city, calls, threads = solver.city, network.calls, solver.threads
    nodes, count = len(network.first_slot), len(changes.new_start) - 1
    (walks, links), stops = solver.leading_in, inward(calls.start, calls.node, nodes)
    rate = solver.rates(calls, paths.frequency)
    parts = threads.map(
        lambda x: find_regions(walks, links, stops, network, rate, changes, x.start, x.stop),
        shares(count, threads.cores),
    )
    sizes = len(calls.node), len(city.walks.node), nodes, nodes, len(calls.node) + len(changes.rate)

    def share(blocks: range) -> tuple[Any, ...]:
        totals, rows = solver.totals(network, True, True), solver.rows_for(*sizes)
        sums = [_Sums(*map(np.zeros, (len(x.each), len(x.each), len(x.zones)))) for x in parts]
        trace = Trace(zero_rows(0), *rows[:2])
        for block in blocks:
            trace.load.fill(0)
            trace.walking.fill(0)
            labels = paths.add(trips, range(block, block + 1), *totals, trace)
            state = _Block(*labels, trace, np.full(len(city.zone), -1, np.int32), *rows[2:])
            _prepare(city, trips, block, state)
            for regions, each in zip(parts, sums, strict=True):
                _screen_block(city, trips, network, regions, rounds, state, each)
        return *totals, *sums

    origins, flows, *sums = (summed(list(x)) for x in zip(*solver.by_share(trips, share), strict=True))
    total, unsatisfied, by_zone = map(np.concatenate, zip(*sums, strict=True))
    change = np.repeat(np.arange(count), np.concatenate([np.diff(x.zone_start) for x in parts]))
    zone = city.zone[np.concatenate([x.zones for x in parts])]
    estimates = Estimates(total, unsatisfied, csr_array((by_zone, (change, zone)), (count, solver.zones)))
    return Assignment(origins, solver.loads(network, origins, flows), 0), estimates


@kernel
def _prepare(city: City, trips: Trips, block: int, state: _Block) -> None:
    connectors = city.connectors
    state.arrival.fill(city.ceiling)
    for lane, zone in enumerate(trips.destination[block]):
        if zone >= 0:
            for arc in span(connectors.start[zone], connectors.start[zone + 1]):
                node = connectors.node[arc]
                state.arrival[node, lane] = min(state.arrival[node, lane], connectors.cost[arc])
    for row in span(trips.start[block], trips.start[block + 1]):
        state.row[trips.origin[row]] = row


@kernel
def _screen_block(
    city: City, trips: Trips, network: Network, regions: Regions, rounds: int, state: _Block, sums: _Sums
) -> None:
    for change, region in enumerate(regions.each):
        own = _Sums(
            sums.total[change:], sums.unsatisfied[change:], sums.by_zone[regions.zone_start[change] :]
        )
        _estimate(city, trips, network, region, rounds, state, own)


@uncounted
def _estimate(
    city: City,
    trips: Trips,
    network: Network,
    region: Region,
    rounds: int,
    state: _Block,
    sums: _Sums,
) -> None:
    label, nodes = state.label, region.nodes
    _count_zones(city, trips, region, state, -1.0, sums)
    for place in range(len(nodes)):
        store(state.saved, place, load(label, nodes[place]))
    for _ in range(rounds):
        for run in range(len(region.enters)):
            _ride(city, region, run, state)
        for place in range(len(nodes)):
            _choose(city, region, place, state)
    entering = splat(0)
    for run in range(len(region.enters)):
        call = region.enters[run]
        if call >= 0:
            on_board = _ride(city, region, run, state) + splat(network.calls.minutes[call])
            entering = entering + load(state.trace.load, call) * (
                on_board - load(state.cost, network.slot[call])
            )
    for k in range(len(region.walks_in)):
        arc, place = region.walks_in[k, 0], region.walks_in[k, 1]
        entering = entering + load(state.trace.walking, arc) * (
            load(label, nodes[place]) - load(state.saved, place)
        )
    _count_zones(city, trips, region, state, 1.0, sums)
    for place in range(len(nodes)):
        store(label, nodes[place], load(state.saved, place))
    sums.total[0] += total(entering)


@inner
def _ride(city: City, region: Region, run: int, state: _Block) -> Lanes:
    if region.leaves[run] >= 0:
        on_board = load(state.cost, region.leaves[run])
    else:
        on_board = (
            load(state.label, region.terminus[run]) if region.terminus[run] >= 0 else splat(city.ceiling)
        )
    return ride(region.rides, run, on_board, state.label, state.own_cost, 0, None)


@inner
def _choose(city: City, region: Region, place: int, state: _Block) -> None:
    """Work a node's label out anew, since it may rise. Its old value says which lines are attractive."""
    node, walks, label = region.nodes[place], city.walks, state.label
    best = load(state.arrival, node)
    for arc in span(walks.start[node], walks.start[node + 1]):
        best = minimum(best, load(label, walks.node[arc]) + splat(walks.cost[arc]))
    first, count = region.slot_start[place], region.slot_start[place + 1] - region.slot_start[place]
    if count:
        last = load(label, node)
        best = minimum(best, wait(region.rate, state.own_cost, first, count, 0, city.penalty, last))
        if last + splat(0.1) < best:
            best = minimum(best, wait(region.rate, state.own_cost, first, count, 0, city.penalty, best))
    store(label, node, best)


@inner
def _count_zones(city: City, trips: Trips, region: Region, state: _Block, sign: float, sums: _Sums) -> None:
    """Add or take off the trips from the region's zones, priced as the objective prices them."""
    cutoff, unsatisfied = splat(city.cutoff), splat(0)
    for k, origin in enumerate(region.zones):
        row = state.row[origin]
        if row >= 0:
            riders, on_foot = load(trips.riders, row), load(trips.on_foot, row)
            cost = minimum(from_centroid(city, origin, state.label), on_foot)
            unsatisfied = unsatisfied + where(cutoff < cost, riders, splat(0))
            sums.total[0] += sign * total(paid(city, cost, on_foot, city.cutoff) * riders)
            sums.by_zone[k] += sign * total(paid(city, cost, on_foot, city.horizon) * riders)
    sums.unsatisfied[0] += sign * total(unsatisfied)
