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
    for row in span(trips.start[block], trips.start[block + 1]):
        zone, count, on_foot = trips.origin[row], load(trips.riders, row), load(trips.on_foot, row)
        cost = minimum(on_foot, from_zone(city, zone, scratch.label))
        satisfied = where(cost <= splat(city.cutoff), count, zero)
        riding = where(cost < on_foot, satisfied, zero)
        origins.cost[zone] += total(satisfied * cost)
        origins.on_foot_cost[zone] += total((satisfied - riding) * cost)
        origins.riding[zone] += total(riding)
        origins.unsatisfied[zone] += total(count - satisfied)
        if len(trace.cost):
            store(trace.cost, row, cost)
        if loading:
            queued = _set_out(city, zone, riding, cost, queued, scratch, flows)
    if loading:
        read_choices(city, network, len(trace.load) > 0, scratch)
        load_block(city, zones, network, service.rate, queued, scratch, flows, trace)
    return visits


@inner
def from_zone(city: City, zone: int, label: Rows) -> Lanes:
    """The cost by the best of a zone's connectors."""
    connectors, cost = city.connectors, splat(city.ceiling)
    for arc in span(connectors.start[zone], connectors.start[zone + 1]):
        cost = minimum(load(label, connectors.node[arc]) + splat(connectors.cost[arc]), cost)
    return cost


@inner
def _set_out(
    city: City, zone: int, riders: Lanes, cost: Lanes, queued: int, scratch: Scratch, flows: Flows
) -> int:
    connectors, lanes = city.connectors, splat(0) < riders
    for arc in span(connectors.start[zone], connectors.start[zone + 1]):
        node = connectors.node[arc]
        taking = np.uint32(lanes & (load(scratch.label, node) + splat(connectors.cost[arc]) <= cost))
        if taking:
            flow = only(taking, riders)
            queued = put_down(node, flow, queued, scratch)
            flows.access[arc] += total(flow)
            lanes = np.uint32(lanes & ~taking)
    return queued
