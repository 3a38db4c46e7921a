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
from tndp.literature.byte_rows import WIDTH, hot, new_tables
from tndp.literature.drafts import DRAFT_NODES, append, same_route
from tndp.literature.draws import EXPONENTIAL_UNIT, draw_exponential, shuffle
from tndp.literature.exchanges import DRAFTS, exchange
from tndp.literature.moves import change_route, new_route
from tndp.literature.problem import Problem, Route
from tndp.literature.travel_times import add_route, clear, copy, cost

_EXCHANGES_PER_PAIR, _CHANGES_PER_ROUTE = 12, 18
_TRIES_PER_NEW_ROUTE = 10_000
_EMPTY, _NO_GROUP, _NO_PAIR, _NO_ROUTE, _TRIAL, _SPARE, _RIDES = _TABLES = range(7)


class Workspace(NamedTuple):
    """Scratch memory; nothing in it outlasts a call."""

    tables: np.ndarray
    drafts: np.ndarray
    place: np.ndarray


def new_workspace() -> Workspace:
    return Workspace(
        new_tables(len(_TABLES)), np.zeros((DRAFTS, DRAFT_NODES), np.uint8), np.zeros(WIDTH, np.uint8)
    )


def pack_routes(routes: Sequence[Sequence[int]]) -> np.ndarray:
    return np.array([[len(route), *route, *[0] * (WIDTH - len(route))] for route in routes], np.uint8)


def unpack_routes(routes: np.ndarray) -> list[Route]:
    return [tuple(row[1 : 1 + row[0]]) for row in routes.tolist()]


@kernel
def draw_routes(problem: Problem, routes: np.ndarray, work: Workspace, rng: np.ndarray) -> bool:
    """Fill a set with random routes. False if none is found that is long enough."""
    for row in routes:
        for _ in range(_TRIES_PER_NEW_ROUTE):
            row[0] = new_route(problem, row[1:], work.place, rng)
            if row[0]:
                break
        else:
            return False
    return True


@kernel
def run_chain(
    problem: Problem,
    routes: np.ndarray,
    best: np.ndarray,
    record: int,
    temperature: float,
    evaluations: int,
    work: Workspace,
    rng: np.ndarray,
) -> tuple[int, int]:
    """Try `evaluations` moves on `routes`. Return their last cost, and the record: the cost of `best`."""
    tables, order = work.tables, np.arange(len(routes))
    group = max(2, int(math.sqrt(2 * len(routes))))
    clear(problem.nodes, tables[_EMPTY])
    _add_routes(problem, routes, order, tables[_EMPTY], tables[_TRIAL], tables)
    current = cost(problem, tables[_TRIAL])
    record = _keep_if_best(routes, current, best, record)
    while evaluations:
        shuffle(rng, order)
        _add_routes(problem, routes, order[group:], tables[_EMPTY], tables[_NO_GROUP], tables)
        for _ in range(2 * group):
            shuffle(rng, order[:group])
            _add_routes(problem, routes, order[2:group], tables[_NO_GROUP], tables[_NO_PAIR], tables)
            tries = min(evaluations, _EXCHANGES_PER_PAIR)
            evaluations -= tries
            current = _try_exchanges(
                problem, routes[order[0]], routes[order[1]], current, temperature, tries, work, rng
            )
            for side in range(2):
                tries = min(evaluations, _CHANGES_PER_ROUTE)
                evaluations -= tries
                changed, kept = routes[order[side]], routes[order[1 - side]]
                current = _try_changes(problem, changed, kept, current, temperature, tries, work, rng)
                record = _keep_if_best(routes, current, best, record)
    return current, record


@hot
def _try_changes(
    problem: Problem,
    row: np.ndarray,
    kept: np.ndarray,
    current: int,
    temperature: float,
    tries: int,
    work: Workspace,
    rng: np.ndarray,
) -> int:
    tables, draft = work.tables, work.drafts[0]
    add_route(problem, _nodes(kept), tables[_NO_PAIR], tables[_NO_ROUTE], tables[_RIDES])
    for _ in range(tries):
        route = draft[: change_route(problem, _nodes(row), draft, work.place, rng)]
        if len(route) == 0 or same_route(route, _nodes(row)):
            continue
        add_route(problem, route, tables[_NO_ROUTE], tables[_TRIAL], tables[_RIDES])
        trial = cost(problem, tables[_TRIAL])
        if _accepts(trial - current, temperature, rng):
            current = trial
            row[0] = append(row[1:], 0, route)
    return current


@hot
def _try_exchanges(
    problem: Problem,
    row: np.ndarray,
    other_row: np.ndarray,
    current: int,
    temperature: float,
    tries: int,
    work: Workspace,
    rng: np.ndarray,
) -> int:
    tables = work.tables
    for _ in range(tries):
        size, other_size = exchange(problem, _nodes(row), _nodes(other_row), work.drafts, work.place, rng)
        one, other = work.drafts[0, :size], work.drafts[1, :other_size]
        if size == 0 or other_size == 0 or same_route(one, _nodes(row)) or same_route(one, _nodes(other_row)):
            continue
        add_route(problem, one, tables[_NO_PAIR], tables[_SPARE], tables[_RIDES])
        add_route(problem, other, tables[_SPARE], tables[_TRIAL], tables[_RIDES])
        trial = cost(problem, tables[_TRIAL])
        if _accepts(trial - current, temperature, rng):
            current = trial
            row[0], other_row[0] = append(row[1:], 0, one), append(other_row[1:], 0, other)
    return current


@hot
def _accepts(rise: int, temperature: float, rng: np.ndarray) -> bool:
    """True with probability exp(-rise / temperature)."""
    return rise * EXPONENTIAL_UNIT <= temperature * draw_exponential(rng)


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


@hot
def _keep_if_best(routes: np.ndarray, current: int, best: np.ndarray, record: int) -> int:
    if current < record:
        for route in range(len(routes)):
            append(best[route], 0, routes[route])
    return min(current, record)


@numba.njit(inline="always")  # A `hot` function may not return a slice.
def _nodes(row: np.ndarray) -> np.ndarray:
    return row[1 : 1 + row[0]]
