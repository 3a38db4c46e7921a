"""The strategies of one network as a linear map A from trips to counts, and its adjoint.

Each block's strategies are written down once, as *legs* in an order in which no rider meets an earlier one
again. Loading is then one pass over the legs, and the adjoint one pass the other way: it puts a value on each
boarding and alighting, and carries its expectation back to every origin, as labels carry cost.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.arrays import City, Costs, Index, Masks, Network, Scratch, Sums, Trips
from tndp.assignment.blocks import from_centroid
from tndp.assignment.compiled import inner, kernel, span
from tndp.assignment.hyperpaths import Hyperpaths
from tndp.assignment.labels import read_choices
from tndp.assignment.lanes import WIDTH, Rows, load, minimum, only, splat, store, total, zero_rows

# In the `lanes`, a `share` of the riders at node `tail` go to node `head`. They get `on` and `off` at those
# calls; a walk has the call after the last for both.
_LEG = np.dtype([(name, np.uint32) for name in ("tail", "head", "on", "off", "lanes")] + [("share", "f4")])
# In the `lanes`, the trips of a centroid ride, and set out from this node.
_START = np.dtype([(name, np.uint32) for name in ("centroid", "node", "lanes")])


class Spread(NamedTuple):
    """Trips between centroids: those between their zones, times the share of each end."""

    matrix: NDArray  # [zone of origin, zone of destination]; float32 in Fortran order is not copied
    leaving: Sums  # by centroid
    arriving: Sums  # by centroid


class Ridership(NamedTuple):
    """Riders an hour by call, or the value of one such rider. A load is on the segment that starts there."""

    boardings: Sums
    alightings: Sums
    loads: Sums


class _Block(NamedTuple):
    destination: NDArray[np.int32]  # by lane: a centroid, or -1
    starts: NDArray
    legs: NDArray  # those nearest to the destinations first


class Strategies:
    """Of `paths`, from each centroid with a share of those `leaving` to each with one of those `arriving`."""

    def __init__(self, paths: Hyperpaths, leaving: Sums, arriving: Sums) -> None:
        solver, network = paths.solver, paths.network
        trips = solver.from_everywhere(arriving > 0, leaving)
        city, totals, scratch = solver.city, solver.totals(network, False), solver.scratch_for(network)
        self._zone, self._first_call = city.zone, network.calls.start.astype(np.intp)
        self._nodes, self._zones, self._blocks = len(network.first_slot), solver.zones, []
        # At most each lane has a leg of its own. Memory that is never written to costs nothing.
        found, ordered = np.empty((2, WIDTH * (self._nodes + len(network.call))), _LEG)
        starts, rates = np.empty(len(city.connectors.node), _START), zero_rows(1)
        for block, ends in enumerate(trips.destination):
            label = paths.add(trips, range(block, block + 1), *totals).at_node
            first = _find_legs(city, ends, network, paths.service.rate, scratch, rates, found)
            count = _order_legs(found, first, np.argsort(label[:, 0], kind="stable"), ordered)
            used = _find_starts(city, trips, block, label, starts)
            self._blocks.append(_Block(ends, starts[:used].copy(), ordered[:count].copy()))

    def load(self, demand: Spread) -> Ridership:
        """A·g: what an assignment of this demand gives."""
        on, off = np.zeros((2, self._first_call[-1] + 1))
        given = *self._given(demand), zero_rows(self._zones), zero_rows(self._nodes), on, off
        for block in self._blocks:
            _load(*block, *given)
        # All who board a direction also leave it, so one running sum serves all directions.
        return Ridership(on[:-1], off[:-1], np.cumsum(on - off)[:-1].clip(min=0))

    def adjoint(self, values: Ridership, demand: Spread, riding: float = 0.0) -> Spread:
        """Aᵀ·r: how the summed `values` of all riders grow with each number in `demand`.

        Each trip that boards at all is worth `riding` besides.
        """
        # A ride's segments are those before its alighting, less those before its boarding.
        before = np.cumsum(values.loads) - values.loads
        before -= np.repeat(before[self._first_call[:-1]], np.diff(self._first_call))
        on, off = (
            np.append(x, 0).astype("f4") for x in (values.boardings - before, values.alightings + before)
        )
        sums: tuple[NDArray, ...] = np.zeros(demand.matrix.shape, np.float32), *np.zeros((2, len(self._zone)))
        work = zero_rows(self._zones), zero_rows(self._nodes), zero_rows(self._zones)
        given: tuple[Any, ...] = *self._given(demand), *work, on, off, np.float32(riding), *sums
        for block in self._blocks:
            _carry_back(*block, *given)
        return Spread(sums[0].T, sums[1], sums[2])

    def _given(self, demand: Spread) -> tuple[NDArray, ...]:
        arrays = (demand.matrix.T, demand.leaving, demand.arriving)
        return self._zone, *(np.ascontiguousarray(each, np.float32) for each in arrays)


@kernel
def _find_legs(
    city: City, ends: NDArray, network: Network, rate: Costs, scratch: Scratch, rates: Rows, legs: NDArray
) -> Index:
    """Fill `legs` by the rules of `loading`, node by node; return where each node's begin."""
    read_choices(city, network, False, scratch)
    label, out, connectors, nowhere = scratch.label, city.walks, city.connectors, len(network.slot)
    arrived, first, count = np.zeros(len(label), np.uint32), np.zeros(len(label) + 1, np.uint32), 0
    for lane, end in enumerate(ends):
        if end >= 0:
            for arc in span(connectors.start[end], connectors.start[end + 1]):
                if connectors.cost[arc] <= label[connectors.node[arc], lane]:
                    arrived[connectors.node[arc]] |= 1 << lane
    for node in range(len(label)):
        here = load(label, node)
        lanes = np.uint32((here <= splat(city.cutoff)) & ~arrived[node])
        for arc in span(out.start[node], out.start[node + 1]):
            there = load(label, out.node[arc])
            walking = np.uint32(lanes & (there + splat(out.cost[arc]) <= here) & (there < here))
            if walking:
                _write(legs[count], node, out.node[arc], nowhere, nowhere, walking, np.float32(1))
                lanes, count = np.uint32(lanes & ~walking), count + 1
        slot, summed = network.first_slot[node], splat(0)
        for each in span(slot, slot + network.slot_count[node]):
            summed = summed + only(scratch.attractive[each], splat(rate[each]))
        store(rates, 0, summed)
        # Lanes that wait for equally frequent lines share their legs.
        for lane in range(WIDTH):
            if lanes >> lane & 1:
                own = rates[0, lane]
                alike = np.uint32(lanes & (summed <= splat(own)) & (splat(own) <= summed))
                lanes = np.uint32(lanes & ~alike)
                for each in span(slot, slot + network.slot_count[node]):
                    if rate[each] > 0:
                        riding = np.uint32(alike & scratch.attractive[each])
                        count = _ride(network, each, riding, rate[each] / own, scratch.alights, legs, count)
        first[node + 1] = count
    return first


@inner
def _ride(
    network: Network,
    slot: int,
    lanes: np.uint32,
    share: np.float32,
    alights: Masks,
    legs: NDArray,
    count: int,
) -> int:
    """Add a leg for each call at which some of the `lanes` that board here get off."""
    calls, on = network.calls, np.int64(network.call[slot])
    off, last = on, np.int64(calls.start[network.direction[slot] + 1]) - 1
    while lanes:
        off += 1
        leaving = lanes if off == last else np.uint32(lanes & alights[off])
        if leaving:
            _write(legs[count], calls.node[on], calls.node[off], on, off, leaving, share)
            lanes, count = np.uint32(lanes & ~leaving), count + 1
    return count


@inner
def _write(
    leg: np.void, tail: int, head: int, on: Any, off: Any, lanes: np.uint32, share: np.float32
) -> None:
    leg["tail"], leg["head"], leg["on"], leg["off"] = tail, head, on, off
    leg["lanes"], leg["share"] = lanes, share


@kernel
def _order_legs(legs: NDArray, first: Index, nodes: NDArray, ordered: NDArray) -> int:
    """Sort each lane topologically: a node's legs follow those of all the nodes that they lead to.

    The lanes of a block mostly agree, so with `nodes` in the order of one lane's labels few legs are split.
    """
    left, count, before = np.zeros(len(nodes), np.uint32), 0, -1
    for leg in legs[: first[-1]]:
        left[leg["tail"]] |= leg["lanes"]
    while count > before:
        before = count
        for node in nodes:
            if not left[node]:
                continue
            ready = np.uint32(left[node])
            for at in span(first[node], first[node + 1]):
                ready = np.uint32(ready & ~(legs[at]["lanes"] & left[legs[at]["head"]]))
            left[node] &= ~ready
            for at in span(first[node], first[node + 1]):
                if legs[at]["lanes"] & ready:
                    ordered[count] = legs[at]
                    ordered[count]["lanes"] &= ready
                    count += 1
    return count


@kernel
def _find_starts(city: City, trips: Trips, block: int, label: Rows, starts: NDArray) -> int:
    connectors, count = city.connectors, 0
    for row in span(trips.start[block], trips.start[block + 1]):
        origin, on_foot = trips.origin[row], load(trips.on_foot, row)
        cost = minimum(on_foot, from_centroid(city, origin, label))
        lanes = np.uint32(
            (splat(0) < load(trips.riders, row)) & (cost <= splat(city.cutoff)) & (cost < on_foot)
        )
        for arc in span(connectors.start[origin], connectors.start[origin + 1]):
            node = connectors.node[arc]
            taking = np.uint32(lanes & (load(label, node) + splat(connectors.cost[arc]) <= cost))
            if taking:
                start = starts[count]
                start["centroid"], start["node"], start["lanes"] = origin, node, taking
                lanes, count = np.uint32(lanes & ~taking), count + 1
    return count


@inner
def _from_zones(ends: NDArray, zone: Index, arrivals: Costs, arriving: Costs, trips: Rows) -> None:
    """Fill in the `trips` from each zone to the block, out of `arrivals` [destination, origin]."""
    for lane, end in enumerate(ends):
        for origin in range(len(trips)):
            trips[origin, lane] = arrivals[zone[end], origin] * arriving[end] if end >= 0 else 0


@kernel
def _load(
    ends: NDArray,
    starts: NDArray,
    legs: NDArray,
    zone: Index,
    arrivals: Costs,
    leaving: Costs,
    arriving: Costs,
    trips: Rows,
    riders: Rows,
    on: Sums,
    off: Sums,
) -> None:
    _from_zones(ends, zone, arrivals, arriving, trips)
    riders.fill(0)
    for start in starts:
        flow = load(trips, zone[start["centroid"]]) * splat(leaving[start["centroid"]])
        store(riders, start["node"], load(riders, start["node"]) + only(start["lanes"], flow))
    for leg in legs[::-1]:
        flow = only(leg["lanes"], load(riders, leg["tail"]) * splat(leg["share"]))
        store(riders, leg["head"], load(riders, leg["head"]) + flow)
        count = total(flow)
        on[leg["on"]] += count
        off[leg["off"]] += count


@kernel
def _carry_back(
    ends: NDArray,
    starts: NDArray,
    legs: NDArray,
    zone: Index,
    arrivals: Costs,
    leaving: Costs,
    arriving: Costs,
    trips: Rows,
    ahead: Rows,
    by_zone: Rows,
    on: Costs,
    off: Costs,
    riding: np.float32,
    by_pair: Costs,
    by_origin: Sums,
    by_destination: Sums,
) -> None:
    """`ahead` is the value that a rider at each node has yet to collect."""
    _from_zones(ends, zone, arrivals, arriving, trips)
    ahead.fill(0)
    by_zone.fill(0)
    for leg in legs:
        value = (load(ahead, leg["head"]) + splat(on[leg["on"]] + off[leg["off"]])) * splat(leg["share"])
        store(ahead, leg["tail"], load(ahead, leg["tail"]) + only(leg["lanes"], value))
    for start in starts:
        centroid, value = start["centroid"], only(start["lanes"], load(ahead, start["node"]) + splat(riding))
        by_origin[centroid] += total(value * load(trips, zone[centroid]))
        store(by_zone, zone[centroid], load(by_zone, zone[centroid]) + value * splat(leaving[centroid]))
    for lane, end in enumerate(ends):
        if end >= 0:
            summed = 0.0
            for origin in range(len(by_zone)):
                by_pair[zone[end], origin] += by_zone[origin, lane] * arriving[end]
                summed += by_zone[origin, lane] * arrivals[zone[end], origin]
            by_destination[end] += summed
