"""The search's scorer: a table of quickest times between all nodes, updated one route at a time.

A table charges the transfer penalty for every boarding, the first too, so that its entries simply add up.
Where only the operator's cost counts, it is enough, and far quicker, to count the connected components.
"""

from __future__ import annotations

import numpy as np

from tndp.study.literature import rows
from tndp.study.literature.problem import Problem
from tndp.study.literature.rows import CHUNK, WIDTH, add, blocks, filled, hot, least, load, store


@hot
def clear(problem: Problem, table: np.ndarray) -> None:
    """The times with no routes."""
    for block in range(problem.nodes * blocks(table)):
        store(table, block, filled(table, problem.far))
    for node in range(problem.nodes):
        table[node, node] = 0


@hot
def copy(nodes: int, source: np.ndarray, table: np.ndarray) -> None:
    for block in range(nodes * blocks(table)):
        store(table, block, load(source, block))


@hot
def add_route(
    problem: Problem, route: np.ndarray, before: np.ndarray, after: np.ndarray, rides: np.ndarray
) -> None:
    """Fill `after` with the exact times once `route` joins the routes of `before`. `rides` is scratch.

    A path that gains leaves the route at some stop, which it now reaches sooner, and goes on as before. Few
    pairs of origin and stop gain, so few rows change. Each further pass lets paths board the route once more.
    """
    copy(problem.nodes, before, after)
    count = blocks(after)
    while _find_rides(problem, route, after, rides):
        for position in range(len(route)):
            arrival = rides[position]
            for origins in range(count):
                halves = rows.below(load(rides, position * count + origins), filled(rides, problem.far))
                for block in range(count):
                    onward = load(before, route[position] * count + block)
                    for half in range(2):
                        bits = halves[half]
                        while bits:
                            origin = origins * WIDTH + 64 * half + rows.lowest_bit(bits)
                            through = add(onward, filled(after, arrival[np.uint64(origin)]))
                            at = origin * count + block
                            store(after, at, least(load(after, at), through))
                            bits &= bits - 1


@hot
def _find_rides(problem: Problem, route: np.ndarray, table: np.ndarray, rides: np.ndarray) -> bool:
    """For each stop, the time from every origin that arrives sooner by this route, else far. Is there any?"""
    last, count, found = len(route) - 1, blocks(table), 0
    for origins in range(count):
        aboard = load(table, route[0] * count + origins)
        store(rides, origins, aboard)
        for position in range(1, last + 1):
            stop = route[position]
            link = filled(table, problem.minutes[route[position - 1], stop])
            aboard = least(add(aboard, link), load(table, stop * count + origins))
            store(rides, position * count + origins, aboard)
        aboard = filled(table, problem.far)
        previous = route[last]
        for position in range(last, -1, -1):
            stop, at = route[position], position * count + origins
            known = load(table, stop * count + origins)
            aboard = least(add(aboard, filled(table, problem.minutes[previous, stop])), known)
            ride = add(least(aboard, load(rides, at)), filled(table, problem.transfer))
            low, high = rows.below(ride, known)
            found |= low | high
            store(rides, at, rows.if_below(ride, known))
            previous = stop
    return found != 0


@hot
def cost(problem: Problem, table: np.ndarray) -> int:
    """Minutes of all trips. Each node cut off from the first costs more than any connected set of routes."""
    sums, count = rows.no_sums(table), blocks(table)
    weight_chunk = 0
    for chunks in range(1, count * WIDTH // CHUNK + 1):
        for row in range((chunks - 1) * CHUNK, min(chunks * CHUNK, problem.nodes)):
            for chunk in range(chunks):
                at = row * count * (WIDTH // CHUNK) + chunk
                sums = rows.add_products(sums, table, at, problem.weights, weight_chunk)
                weight_chunk += 1
    cut_off = problem.nodes
    for block in range(count):
        low, high = rows.below(load(table, block), filled(table, problem.far))
        cut_off -= rows.count_bits(low) + rows.count_bits(high)
    return rows.total(sums) + (cut_off * problem.far - problem.transfer) * problem.trips


@hot
def label_parts(routes: np.ndarray, chosen: np.ndarray, labels: np.ndarray) -> int:
    """Label each node with the lowest node of its connected component. Return how many there are."""
    for node in range(len(labels)):
        labels[node] = node
    for route in chosen:
        root = _root(labels, routes[route, 1])
        for position in range(2, routes[route, 0] + 1):
            other = _root(labels, routes[route, position])
            labels[max(root, other)] = root = min(root, other)
    parts = 0
    for node in range(len(labels)):
        labels[node] = labels[labels[node]]
        parts += labels[node] == node
    return parts


@hot
def _root(labels: np.ndarray, node: int) -> int:
    while labels[node] != node:
        labels[node] = labels[labels[node]]
        node = labels[node]
    return node


@hot
def joins(labels: np.ndarray, one: np.ndarray, other: np.ndarray, seen: np.ndarray) -> int:
    """By how many the connected components fall when two routes are added. `seen` is scratch."""
    for node in range(len(seen)):
        seen[node] = 0
    touched, meet = 0, False
    for node in one:
        touched += seen[labels[node]] == 0
        seen[labels[node]] = 1
    for node in other:
        touched += seen[labels[node]] == 0
        meet |= seen[labels[node]] == 1
        seen[labels[node]] |= 2
    return touched - 2 + meet
