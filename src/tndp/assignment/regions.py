"""The part of a network that a change touches first: the stops of its lines."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba.typed import List
from numpy.typing import NDArray

from tndp.assignment.arrays import NO_ALIGHTING, Calls, Costs, Index, Network, Rides
from tndp.assignment.compiled import inner, kernel, span


class Changes(NamedTuple):
    """Each change takes some directions out of a network, and puts others in."""

    gone_start: Index  # by change
    gone: Index  # directions of the network
    new_start: Index  # by change, into the directions of `calls`
    calls: Calls
    rate: Costs  # by call


class Inward(NamedTuple):
    """What leads to each node: those of node `i` are `start[i]:start[i + 1]`."""

    start: Index
    arc: Index
    source: Index


class Region(NamedTuple):
    """A changed network within some nodes. Its slots are numbered on their own."""

    nodes: Index
    slot_start: Index  # by position in `nodes`
    rate: Costs  # by slot
    rides: Rides
    terminus: NDArray[np.int32]  # by run: the node at which its riders must get off, or -1
    leaves: NDArray[np.int32]  # by run: the network's slot by which it leaves the region, or -1
    enters: NDArray[np.int32]  # by run: the network's call that leads into it, or -1
    walks_in: Index  # [arc from outside, position of its head]
    zones: Index  # centroids with a connector here


class Regions(NamedTuple):
    """Those of some changes, with their `zones` laid end to end."""

    each: list[Region]
    zone_start: Index
    zones: Index


def inward(start: Index, node: Index, nodes: int) -> Inward:
    """Arcs that are grouped by owner, grouped by the node that they lead to."""
    arc = np.argsort(node, kind="stable")
    source = np.repeat(np.arange(len(start) - 1), np.diff(start))[arc]
    return Inward(
        *(x.astype(np.uint32) for x in (np.searchsorted(node[arc], np.arange(nodes + 1)), arc, source))
    )


@kernel
def find_regions(
    walks: Inward,
    connectors: Inward,
    stopping: Inward,
    network: Network,
    rate: Costs,
    changes: Changes,
    first: int,
    end: int,
) -> Regions:
    """For the changes from `first` up to `end`. `stopping` holds the network's calls and directions."""
    nodes = len(network.first_slot)
    position = np.full(nodes, -1, np.int32)
    gone = np.zeros(len(network.calls.start), np.bool_)
    regions = List()
    for change in range(first, end):
        directions = changes.gone[changes.gone_start[change] : changes.gone_start[change + 1]]
        new = range(changes.new_start[change], changes.new_start[change + 1])
        found = _nodes(network.calls, directions, changes.calls, new, position)
        for direction in directions:
            gone[direction] = True
        regions.append(
            _region(walks, connectors, stopping, network, rate, changes, new, found, position, gone)
        )
        for direction in directions:
            gone[direction] = False
        for node in found:
            position[node] = -1
    start = np.zeros(end - first + 1, np.uint32)
    for k, region in enumerate(regions):
        start[k + 1] = start[k] + len(region.zones)
    zones = np.empty(start[-1], np.uint32)
    for k, region in enumerate(regions):
        for place, zone in enumerate(region.zones):
            zones[start[k] + np.uint32(place)] = zone
    return Regions(regions, start, zones)


@inner
def _nodes(old: Calls, gone: Index, calls: Calls, new: range, position: NDArray) -> Index:
    """The stops of the directions that go and come. Fills `position`."""
    found, count = np.empty(len(position), np.uint32), 0
    for direction in gone:
        count = _add_nodes(old.node[old.start[direction] : old.start[direction + 1]], found, count, position)
    count = _add_nodes(calls.node[calls.start[new.start] : calls.start[new.stop]], found, count, position)
    return found[:count].copy()


@inner
def _add_nodes(nodes: Index, found: Index, count: int, position: NDArray) -> int:
    for node in nodes:
        if position[node] < 0:
            found[count], position[node] = node, count
            count += 1
    return count


@inner
def _region(
    walks: Inward,
    connectors: Inward,
    stopping: Inward,
    network: Network,
    rate: Costs,
    changes: Changes,
    new: range,
    nodes: Index,
    position: NDArray,
    gone: NDArray,
) -> Region:
    old, calls = network.calls, changes.calls
    slot_end, most = np.zeros(len(nodes) + 1, np.uint32), len(new)
    for direction in new:
        for call in span(calls.start[direction], calls.start[direction + 1] - 1):
            slot_end[position[calls.node[call]]] += 1
    slots = arcs = links = 0
    for place, node in enumerate(nodes):
        for slot in span(network.first_slot[node], network.first_slot[node] + network.slot_count[node]):
            slot_end[place] += not gone[network.direction[slot]]
        slots += slot_end[place]
        slot_end[place] = slots
        most += stopping.start[node + 1] - stopping.start[node]
        arcs += walks.start[node + 1] - walks.start[node]
        links += connectors.start[node + 1] - connectors.start[node]
    slot_end[-1] = slots
    index, ends = np.empty((2, slots), np.uint32), np.full((3, most), -1, np.int32)
    rides = Rides(
        np.zeros(most + 1, np.uint32),
        index[0],
        np.empty(slots, np.float32),
        np.empty(slots, np.uint8),
        index[1],
    )
    rates, runs = np.empty(slots, np.float32), 0
    for direction in new:
        last = np.int64(calls.start[direction + 1]) - 1
        if not calls.closed[last] & NO_ALIGHTING:
            ends[0, runs] = calls.node[last]
        _add_run(
            calls, changes.rate, calls.start[direction], last - 1, position, slot_end, rides, rates, runs
        )
        runs += 1
    for node in nodes:
        for k in span(stopping.start[node], stopping.start[node + 1]):
            last, direction = np.int64(stopping.arc[k]), stopping.source[k]
            first, ending = np.int64(old.start[direction]), last + 1 == old.start[direction + 1]
            if gone[direction] or (not ending and position[old.node[last + 1]] >= 0):
                continue
            stop = _add_run(old, rate, first, last - ending, position, slot_end, rides, rates, runs)
            if not ending:
                ends[1, runs], rides.minutes[rides.start[runs]] = network.slot[last], 0
            elif not old.closed[last] & NO_ALIGHTING:
                ends[0, runs] = node
            if stop >= first:
                ends[2, runs] = stop
            runs += 1
    walks_in, zones, arcs, links = np.empty((arcs, 2), np.uint32), np.empty(links, np.uint32), 0, 0
    for place, node in enumerate(nodes):
        for k in span(walks.start[node], walks.start[node + 1]):
            if position[walks.source[k]] < 0:
                walks_in[arcs, 0], walks_in[arcs, 1] = walks.arc[k], place
                arcs += 1
        for k in span(connectors.start[node], connectors.start[node + 1]):
            zones[links] = connectors.source[k]
            links += not _holds(zones[:links], connectors.source[k])
    return Region(
        nodes,
        slot_end,
        rates,
        rides,
        ends[0, :runs],
        ends[1, :runs],
        ends[2, :runs],
        walks_in[:arcs],
        zones[:links],
    )


@inner
def _add_run(
    calls: Calls,
    rate: Costs,
    first: int | np.int64,
    call: int | np.int64,
    position: NDArray,
    slot_end: Index,
    rides: Rides,
    rates: Costs,
    run: int,
) -> int | np.int64:
    """Go back from `call` while in the region; return the call at which that ends."""
    ride = np.int64(rides.start[run])
    while call >= first and position[calls.node[call]] >= 0:
        place = position[calls.node[call]]
        slot_end[place] -= 1
        rides.node[ride], rides.minutes[ride], rides.slot[ride] = (
            calls.node[call],
            calls.minutes[call],
            slot_end[place],
        )
        rides.closed[ride], rates[slot_end[place]] = calls.closed[call] & NO_ALIGHTING, rate[call]
        call, ride = call - 1, ride + 1
    rides.start[run + 1] = ride
    return call


@inner
def _holds(values: Index, value: int) -> bool:
    found = False
    for other in values:
        found |= other == value
    return found
