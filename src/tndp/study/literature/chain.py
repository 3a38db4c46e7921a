"""A compiled Metropolis chain: try moves on one set of routes at one temperature.

Adding a route to a table of times is cheap and taking one out is not. So the chain keeps tables without a
group of routes, without a pair of that group, and without one of the pair, and tries many moves on each.

A set of routes is an array with a row for each route: its number of nodes, then the nodes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numba
import numpy as np

from tndp.assignment.compiled import kernel
from tndp.study.literature.archive import Archive, offer
from tndp.study.literature.draws import EXPONENTIAL_UNIT, draw_exponential, shuffle
from tndp.study.literature.exchanges import DRAFTS, exchange
from tndp.study.literature.moves import append, change_route, new_route, route_time, same_route
from tndp.study.literature.network import Route
from tndp.study.literature.problem import Problem
from tndp.study.literature.rows import hot, new_tables
from tndp.study.literature.travel_times import add_route, clear, copy, cost, joins, label_parts

_EXCHANGES_PER_PAIR, _CHANGES_PER_ROUTE = 12, 18
_TRIES_PER_NEW_ROUTE = 10_000
_EMPTY, _NO_GROUP, _NO_PAIR, _NO_ROUTE, _TRIAL, _SPARE, _RIDES = _TABLES = range(7)


class Goal(NamedTuple):
    """A chain's objective: the time of all trips, if riders count, plus these penalties."""

    riders: bool = True
    price: float = 0.0  # For each tick of route time.
    cap: int = 0
    surcharge: float = 0.0  # For each tick above the cap.
    gap: float = 0.0  # For each part that is cut off, where riders do not count.


class Workspace(NamedTuple):
    """Scratch memory; nothing in it outlasts a call."""

    tables: np.ndarray
    drafts: np.ndarray
    place: np.ndarray
    labels: np.ndarray


def new_workspace(problem: Problem) -> Workspace:
    # A draft's buffer holds a route that is too long for now, and a copy of its tail.
    drafts = np.zeros((DRAFTS, 4 * problem.max_nodes + 16), np.uint16)
    place, labels = np.zeros((2, problem.nodes), np.uint16)
    return Workspace(new_tables(len(_TABLES), problem.nodes, problem.far), drafts, place, labels)


def pack_routes(problem: Problem, routes: Sequence[Sequence[int]]) -> np.ndarray:
    rows = [[len(route), *route, *[0] * (problem.max_nodes - len(route))] for route in routes]
    return np.array(rows, np.uint16)


def unpack_routes(routes: np.ndarray) -> list[Route]:
    return [tuple(row[1 : 1 + row[0]]) for row in routes.tolist()]


@kernel
def draw_routes(problem: Problem, routes: np.ndarray, place: np.ndarray, rng: np.ndarray) -> bool:
    """Fill a set with random routes. False if none is found that is long enough."""
    for row in routes:
        for _ in range(_TRIES_PER_NEW_ROUTE):
            row[0] = new_route(problem, row[1:], place, rng)
            if row[0]:
                break
        else:
            return False
    return True


@kernel
def run_chain(
    problem: Problem,
    goal: Goal,
    routes: np.ndarray,
    archive: Archive,
    temperature: float,
    evaluations: int,
    work: Workspace,
    rng: np.ndarray,
) -> float:
    """Try `evaluations` moves on `routes`, and offer what they find to the archive. Return the last score.

    The archive is given 0 for a side that does not count, so that it holds just the best set for the other.
    """
    tables, order = work.tables, np.arange(len(routes))
    group = max(2, int(math.sqrt(2 * len(routes))))
    riders, time, parts = 0, 0, label_parts(routes, order, work.labels)
    if goal.riders:
        clear(problem, tables[_EMPTY])
        _add_routes(problem, routes, order, tables[_EMPTY], tables[_TRIAL], tables)
        riders = cost(problem, tables[_TRIAL])
    if not problem.full:
        for row in routes:
            time += route_time(problem, _nodes(row))
    current = _score(goal, riders, time, parts)
    if problem.full or parts == 1:
        _keep(archive, time, riders, routes)
    while evaluations:
        shuffle(rng, order)
        if goal.riders:
            _add_routes(problem, routes, order[group:], tables[_EMPTY], tables[_NO_GROUP], tables)
        for _ in range(2 * group):
            shuffle(rng, order[:group])
            if goal.riders:
                _add_routes(problem, routes, order[2:group], tables[_NO_GROUP], tables[_NO_PAIR], tables)
            parts = 1 if problem.full else label_parts(routes, order[2:], work.labels)
            for turn in range(3):
                tries = min(evaluations, _CHANGES_PER_ROUTE if turn else _EXCHANGES_PER_PAIR)
                evaluations -= tries
                pair = (order[1], order[0]) if turn == 2 else (order[0], order[1])
                current, time = _try_moves(
                    problem, goal, routes, pair, turn == 0, parts, current, time,
                    archive, temperature, tries, work, rng,
                )  # fmt: skip
                if problem.full and turn:
                    _keep(archive, 0, int(current), routes)
    return current


@hot
def _try_moves(
    problem: Problem,
    goal: Goal,
    routes: np.ndarray,
    pair: tuple[int, int],
    both: bool,
    other_parts: int,
    current: float,
    time: int,
    archive: Archive,
    temperature: float,
    tries: int,
    work: Workspace,
    rng: np.ndarray,
) -> tuple[float, int]:
    """Alter the first route of the pair, or both. Return the score and the route time after it."""
    tables, drafts, row, other_row = work.tables, work.drafts, routes[pair[0]], routes[pair[1]]
    other_time = 0
    if not problem.full:
        other_time = time - route_time(problem, _nodes(row)) - route_time(problem, _nodes(other_row))
    other_size = append(drafts[1], 0, _nodes(other_row))
    stale = True  # Whether the table without the first route is still to be made.
    for _ in range(tries):
        if both:
            size, other_size = exchange(problem, _nodes(row), _nodes(other_row), drafts, work.place, rng)
        else:
            size = change_route(problem, _nodes(row), drafts[0], work.place, rng)
        one, other = drafts[0, :size], drafts[1, :other_size]
        if size == 0 or other_size == 0 or same_route(one, _nodes(row)):
            continue
        if both and same_route(one, _nodes(other_row)) and (problem.full or same_route(other, _nodes(row))):
            continue
        riders, new_time, parts = 0, 0, 1
        if not problem.full:
            new_time = other_time + route_time(problem, one) + route_time(problem, other)
            if other_parts > 1:
                parts = other_parts - joins(work.labels, one, other, work.place)
        if goal.riders:
            if parts > 1:
                continue
            if both or stale:
                add_route(problem, other, tables[_NO_PAIR], tables[_NO_ROUTE], tables[_RIDES])
                stale = False
            add_route(problem, one, tables[_NO_ROUTE], tables[_TRIAL], tables[_RIDES])
            riders = cost(problem, tables[_TRIAL])
        slot = _keep(archive, new_time, riders, routes) if parts == 1 and not problem.full else -1
        if slot >= 0:
            _put(archive.sets[slot], pair, one, other)
        trial = _score(goal, riders, new_time, parts)
        if (trial - current) * EXPONENTIAL_UNIT <= temperature * draw_exponential(rng):
            current, time = trial, new_time
            _put(routes, pair, one, other)
    return current, time


@hot
def _score(goal: Goal, riders: int, time: int, parts: int) -> float:
    return riders + goal.price * time + goal.surcharge * max(0, time - goal.cap) + goal.gap * (parts - 1)


@hot
def _put(routes: np.ndarray, pair: tuple[int, int], one: np.ndarray, other: np.ndarray) -> None:
    routes[pair[0], 0] = append(routes[pair[0], 1:], 0, one)
    routes[pair[1], 0] = append(routes[pair[1], 1:], 0, other)


@hot
def _keep(archive: Archive, time: int, riders: int, routes: np.ndarray) -> int:
    """Offer a set to the archive. Return its slot there, or -1."""
    slot = offer(archive, time, riders)
    if slot >= 0:
        for route in range(len(routes)):
            append(archive.sets[slot, route], 0, routes[route])
    return slot


@hot
def _add_routes(
    problem: Problem,
    routes: np.ndarray,
    chosen: np.ndarray,
    base: np.ndarray,
    result: np.ndarray,
    tables: np.ndarray,
) -> None:
    """Fill `result` with the times once the chosen routes join those of `base`."""
    before, after = result, tables[_SPARE]
    if len(chosen) % 2:
        before, after = after, before
    copy(problem.nodes, base, before)
    for route in chosen:
        add_route(problem, _nodes(routes[route]), before, after, tables[_RIDES])
        before, after = after, before


@numba.njit(inline="always")  # A `hot` function may not return a slice.
def _nodes(row: np.ndarray) -> np.ndarray:
    return row[1 : 1 + row[0]]
