"""The search's scorer: a table of quickest times between all nodes, updated one route at a time.

A table charges the transfer penalty for every boarding, the first too, so that its entries simply add up.
"""

from __future__ import annotations

import numpy as np

from tndp.literature import byte_rows as rows
from tndp.literature.byte_rows import CHUNK, FAR, WIDTH, add, filled, hot, least, load, store
from tndp.literature.problem import TRANSFER_MINUTES, Problem


@hot
def clear(nodes: int, table: np.ndarray) -> None:
    """The times with no routes."""
    for node in range(nodes):
        store(table, node, filled(FAR))
        table[node, node] = 0


@hot
def copy(nodes: int, source: np.ndarray, table: np.ndarray) -> None:
    for node in range(nodes):
        store(table, node, load(source, node))


@hot
def add_route(
    problem: Problem, route: np.ndarray, before: np.ndarray, after: np.ndarray, rides: np.ndarray
) -> None:
    """Fill `after` with the exact times once `route` joins the routes of `before`. `rides` is scratch.

    A path that gains leaves the route at some stop, which it now reaches sooner, and goes on as before. Few
    pairs of origin and stop gain, so few rows change. Each further pass lets paths board the route once more.
    """
    copy(problem.nodes, before, after)
    while _find_rides(problem.minutes, route, after, rides):
        for position in range(len(route)):
            onward = load(before, route[position])
            arrival = rides[position]
            low, high = rows.below(load(rides, position), filled(FAR))
            while low:
                origin = np.uint64(rows.lowest_bit(low))
                store(after, origin, least(load(after, origin), add(onward, filled(arrival[origin]))))
                low &= low - 1
            while high:
                origin = np.uint64(64 + rows.lowest_bit(high))
                store(after, origin, least(load(after, origin), add(onward, filled(arrival[origin]))))
                high &= high - 1


@hot
def _find_rides(minutes: np.ndarray, route: np.ndarray, table: np.ndarray, rides: np.ndarray) -> bool:
    """For each stop, the time from every origin that arrives sooner by this route, else FAR. Is there any?"""
    last = len(route) - 1
    aboard = load(table, route[0])
    store(rides, 0, aboard)
    for position in range(1, last + 1):
        stop = route[position]
        aboard = least(add(aboard, filled(minutes[route[position - 1], stop])), load(table, stop))
        store(rides, position, aboard)
    found = 0
    aboard = filled(FAR)
    previous = route[last]
    for position in range(last, -1, -1):
        stop = route[position]
        known = load(table, stop)
        aboard = least(add(aboard, filled(minutes[previous, stop])), known)
        ride = add(least(aboard, load(rides, position)), filled(TRANSFER_MINUTES))
        low, high = rows.below(ride, known)
        found |= low | high
        store(rides, position, rows.if_below(ride, known))
        previous = stop
    return found != 0


@hot
def cost(problem: Problem, table: np.ndarray) -> int:
    """Minutes of all trips. Each node cut off from the first costs more than any connected set of routes."""
    sums = rows.no_sums()
    weight_chunk = 0
    for chunks in range(1, WIDTH // CHUNK + 1):
        for row in range((chunks - 1) * CHUNK, min(chunks * CHUNK, problem.nodes)):
            for chunk in range(chunks):
                sums = rows.add_products(
                    sums, table, row * (WIDTH // CHUNK) + chunk, problem.weights, weight_chunk
                )
                weight_chunk += 1
    low, high = rows.below(load(table, 0), filled(FAR))
    cut_off = problem.nodes - rows.count_bits(low) - rows.count_bits(high)
    return rows.total(sums) + (cut_off * FAR - TRANSFER_MINUTES) * problem.trips
