"""The kernel's entry point: it takes the blocks of destinations one after another."""

from __future__ import annotations

import numpy as np

from tndp.assignment.arrays import City, Flows, Network, Origins, Scratch, Service, Trace, Trips
from tndp.assignment.compiled import inner, kernel, span, uncounted
from tndp.assignment.labels import read_choices, settle
from tndp.assignment.lanes import Lanes, Rows, load, minimum, only, splat, store, total, where
from tndp.assignment.loading import load_block, put_down


@kernel
def assign_blocks(
    city: City,
    trips: Trips,
    first: int,
    end: int,
    network: Network,
    service: Service,
    tolerance: float,
    settled: bool,
    scratch: Scratch,
    origins: Origins,
    flows: Flows,
    trace: Trace,
) -> int:
    """Add up `origins`, and `flows` unless they are empty, for some blocks; return the visits to tiles.

    If `settled`, the scratch already holds the labels of the one block.
    """
    visits = 0
    for block in range(first, end):
        visits += _assign(
            city, trips, block, network, service, tolerance, settled, scratch, origins, flows, trace
        )
    return visits


@uncounted
def _assign(
    city: City,
    trips: Trips,
    block: int,
    network: Network,
    service: Service,
    tolerance: float,
    settled: bool,
    scratch: Scratch,
    origins: Origins,
    flows: Flows,
    trace: Trace,
) -> int:
    zones, loading, zero, queued = trips.destination[block], len(flows.waiting_cost) > 0, splat(0), 0
    visits = 0 if settled else settle(city, zones, trips.tiles[block], network, service, tolerance, scratch)
    uncut = spent = walked = riders = lost = zero
    for row in span(trips.start[block], trips.start[block + 1]):
        origin, count, on_foot = trips.origin[row], load(trips.riders, row), load(trips.on_foot, row)
        cost = minimum(on_foot, from_centroid(city, origin, scratch.label))
        satisfied = where(cost <= splat(city.cutoff), count, zero)
        riding = where(cost < on_foot, satisfied, zero)
        uncut = uncut + count * paid(city, cost, on_foot, city.horizon)
        spent, walked = spent + satisfied * cost, walked + (satisfied - riding) * cost
        riders, lost = riders + riding, lost + (count - satisfied)
        # Adding up lanes is slow, so it waits for a zone's last microzone.
        zone, after = city.zone[origin], np.int64(row) + 1
        if after == trips.start[block + 1] or city.zone[trips.origin[after]] != zone:
            origins.uncut[zone] += total(uncut)
            origins.cost[zone] += total(spent)
            origins.on_foot_cost[zone] += total(walked)
            origins.riding[zone] += total(riders)
            origins.unsatisfied[zone] += total(lost)
            uncut = spent = walked = riders = lost = zero
        if len(trace.cost):
            store(trace.cost, row, cost)
        if loading:
            queued = _set_out(city, origin, riding, cost, queued, scratch, flows)
    if loading:
        read_choices(city, network, len(trace.load) > 0, scratch)
        load_block(city, zones, network, service.rate, queued, scratch, flows, trace)
    return visits


@inner
def from_centroid(city: City, centroid: int, label: Rows) -> Lanes:
    """The cost by the best of its connectors."""
    connectors, cost = city.connectors, splat(city.ceiling)
    for arc in span(connectors.start[centroid], connectors.start[centroid + 1]):
        cost = minimum(load(label, connectors.node[arc]) + splat(connectors.cost[arc]), cost)
    return cost


@inner
def paid(city: City, cost: Lanes, on_foot: Lanes, most: np.float32) -> Lanes:
    """What a trip counts for: its cost less the first boarding's penalty, or `most` if it costs more."""
    return where(cost < minimum(on_foot, splat(most)), cost - splat(city.penalty), minimum(cost, splat(most)))


@inner
def _set_out(
    city: City, centroid: int, riders: Lanes, cost: Lanes, queued: int, scratch: Scratch, flows: Flows
) -> int:
    connectors, lanes = city.connectors, splat(0) < riders
    for arc in span(connectors.start[centroid], connectors.start[centroid + 1]):
        node = connectors.node[arc]
        taking = np.uint32(lanes & (load(scratch.label, node) + splat(connectors.cost[arc]) <= cost))
        if taking:
            flow = only(taking, riders)
            queued = put_down(node, flow, queued, scratch)
            flows.access[arc] += total(flow)
            lanes = np.uint32(lanes & ~taking)
    return queued
