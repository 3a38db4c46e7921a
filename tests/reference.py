"""Spiess and Florian's algorithm as in the textbook: a heap of arcs, one destination at a time, float64.

It shares no code with the kernel, and builds the full graph with a node for each on-board state.
"""

import heapq
import math
from collections import Counter, defaultdict
from functools import lru_cache


def assign(instance, lines, model):
    """The totals, with every line at its own frequency."""
    strategy = _strategies(tuple(_arcs(instance, lines, model)))
    wanted = defaultdict(dict)
    demand = instance.demand
    for origin, destination, trips in zip(demand.origin, demand.destination, demand.trips, strict=True):
        if origin != destination and trips:
            wanted[int(destination)][int(origin)] = trips
    totals = Counter()
    for destination, origins in wanted.items():
        label, rate, chosen = strategy(destination)
        volume, afoot = Counter(), Counter()
        for origin, trips in origins.items():
            if label["from", origin] > model.unsatisfied_penalty:
                totals["unsatisfied"] += trips
            else:
                volume["from", origin] = afoot["from", origin] = trips
        for tail, head, _, arc_rate, kind, minutes in reversed(chosen):
            share = float(arc_rate == math.inf) if rate[tail] == math.inf else arc_rate / rate[tail]
            flow = share * volume[tail]
            volume[head] += flow
            if kind == "board":
                totals["boardings"] += flow
                totals["transfers"] += flow - share * afoot[tail]
                totals["waiting_hours"] += flow / rate[tail] / model.wait_weight / 60
            else:
                afoot[head] += share * afoot[tail]
                totals[kind] += flow * minutes / 60
    return totals


@lru_cache(2)
def _strategies(arcs):
    """By destination. They do not depend on the demand, and tests load one network with each zone's trips."""
    into = defaultdict(list)
    for number, arc in enumerate(arcs):
        into[arc[1]].append(number)
    return lru_cache(None)(lambda destination: _strategy(arcs, into, ("to", destination)))


def _strategy(arcs, into, destination):
    label, rate, chosen = defaultdict(lambda: math.inf), defaultdict(float), []
    label[destination] = 0.0
    heap = [(arcs[number][2], number) for number in into[destination]]
    heapq.heapify(heap)
    done = set()
    while heap:
        cost, number = heapq.heappop(heap)
        if number in done:
            continue
        done.add(number)
        tail, _, _, arc_rate, _, _ = arcs[number]
        if cost >= label[tail] - 1e-9:
            continue
        if arc_rate == math.inf:
            label[tail] = cost
        else:
            so_far = rate[tail] * label[tail] if rate[tail] else 1.0
            label[tail] = (so_far + arc_rate * cost) / (rate[tail] + arc_rate)
        rate[tail] += arc_rate
        chosen.append(arcs[number])
        for before in into[tail]:
            heapq.heappush(heap, (label[tail] + arcs[before][2], before))
    return label, rate, chosen


def _arcs(instance, lines, model):
    """(tail, head, cost, rate, kind, minutes)"""
    links, connectors, at_once = instance.links, instance.connectors, math.inf
    for tail, head, minutes in zip(links.tail, links.head, links.walk_minutes, strict=True):
        if not math.isnan(minutes):
            yield int(tail), int(head), model.walk_weight * minutes, at_once, "access_hours", minutes
    for zone, node, minutes in zip(connectors.zone, connectors.node, connectors.minutes, strict=True):
        yield ("from", int(zone)), int(node), model.walk_weight * minutes, at_once, "access_hours", minutes
        yield int(node), ("to", int(zone)), model.walk_weight * minutes, at_once, "access_hours", minutes
    for run, direction in enumerate(d for line in lines for d in line.directions if d.frequency):
        rate = direction.frequency / 60 / model.headway_fraction / model.wait_weight
        for call, minutes in enumerate(direction.minutes):
            if call not in direction.no_boarding:
                yield direction.stops[call], (run, call), model.transfer_penalty, rate, "board", 0
            yield (run, call), (run, call + 1), minutes, at_once, "in_vehicle_hours", minutes
            if call + 1 not in direction.no_alighting:
                yield (run, call + 1), direction.stops[call + 1], 0, at_once, "in_vehicle_hours", 0
