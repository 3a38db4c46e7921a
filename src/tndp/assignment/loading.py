"""Send one block's riders along their strategies.

Choices follow from the labels, and ties fall by a fixed rule: end the trip, else take the first walk that is
good enough, else wait; on board, stay on. Every move leads to a strictly lower label, so no rider loops.
"""

from __future__ import annotations

import numpy as np

from tndp.assignment.arrays import Costs, Flows, Network, Scratch, Walks
from tndp.assignment.compiled import inner
from tndp.assignment.lanes import load, splat, store, total, where

_NONE = np.uint64(0)


@inner
def load_block(
    walks: Walks, network: Network, rate: Costs, zones: np.ndarray, scratch: Scratch, flows: Flows
) -> None:
    """Move the riders pending at the nodes flagged in `scratch.changed` to their destinations."""
    connectors = walks.connectors
    for lane, zone in enumerate(zones):
        if zone >= 0:
            for arc in range(connectors.start[zone], connectors.start[zone + 1]):
                node = connectors.node[arc]
                if connectors.cost[arc] <= scratch.label[node, lane]:
                    scratch.arrived[node] |= np.uint64(1) << np.uint64(lane)
    while _leave_nodes(walks, network, rate, scratch, flows):
        _ride(network, rate, scratch, flows)
        scratch.waiting.fill(0)
    for lane, zone in enumerate(zones):
        if zone >= 0:
            for arc in range(connectors.start[zone], connectors.start[zone + 1]):
                node = connectors.node[arc]
                if connectors.cost[arc] <= scratch.label[node, lane]:
                    flows.egress[arc] += scratch.pending[node, lane]
                    scratch.pending[node, lane] = 0
    scratch.arrived.fill(0)


@inner
def _leave_nodes(walks: Walks, network: Network, rate: Costs, scratch: Scratch, flows: Flows) -> bool:
    """Walk all pending riders to where they wait or arrive; return whether there were any."""
    label, pending, changed, out = scratch.label, scratch.pending, scratch.changed, walks.out
    count, zero = len(changed), splat(0)
    sweeps, moved = 0, True
    while moved:
        moved = False
        for step in range(count):
            node = np.uint32(count - 1 - step if sweeps % 2 else step)
            if not changed[node]:
                continue
            changed[node], moved = 0, True
            riders, here = load(pending, node), load(label, node)
            lanes = (zero < riders) & ~scratch.arrived[node]
            store(pending, node, where(lanes, zero, riders))
            for arc in range(out.start[node], out.start[node + 1]):
                head = out.node[arc]
                there = load(label, head)
                walking = lanes & (there + splat(out.cost[arc]) <= here)
                if walking:
                    walking &= there < here
                    flow = where(walking, riders, zero)
                    store(pending, head, load(pending, head) + flow)
                    flows.walking[arc] += total(flow)
                    changed[head] = 1
                    lanes &= ~walking
            if lanes:
                first = network.first_slot[node]
                rates = zero
                for slot in range(first, first + network.slot_count[node]):
                    attractive = lanes & scratch.attractive[slot]
                    rates = where(attractive, rates + splat(rate[slot]), rates)
                    scratch.boards[slot] |= attractive
                    scratch.boarded[network.direction[slot]] |= attractive != 0
                share = where(lanes, riders / rates, zero)
                flows.waiting_cost[0] += total(share)
                if scratch.waiting[node]:
                    share = share + load(scratch.share, node)
                store(scratch.share, node, share)
                scratch.waiting[node] |= lanes
        sweeps += 1
    return sweeps > 1


@inner
def _ride(network: Network, rate: Costs, scratch: Scratch, flows: Flows) -> None:
    """Run each line that riders wait for, and leave them pending where they get off."""
    zero = splat(0)
    for direction in range(len(network.start) - 1):
        if not scratch.boarded[direction]:
            continue
        first, last = np.int64(network.start[direction]), np.int64(network.start[direction + 1]) - 1
        scratch.boarded[direction], scratch.alights[last] = 0, ~_NONE
        riders, lanes = zero, _NONE
        for step in range(last - first):
            call = np.uint32(first + step)
            slot = network.slot[call]
            if scratch.boards[slot]:
                share = load(scratch.share, network.node[call])
                boarding = where(scratch.boards[slot], share * splat(rate[slot]), zero)
                flows.boardings[call] += total(boarding)
                riders = riders + boarding
                lanes |= scratch.boards[slot]
                scratch.boards[slot] = 0
            if lanes:
                flows.load[call] += total(riders)
                leaving = lanes & scratch.alights[call + 1]
                if leaving:
                    node = network.node[call + 1]
                    store(scratch.pending, node, load(scratch.pending, node) + where(leaving, riders, zero))
                    scratch.changed[node] = 1
                    riders = where(leaving, zero, riders)
                    lanes &= ~leaving
