"""Random changes to one route, and the tools that all moves share.

A draft is a buffer whose first `size` entries are a route in the making. Each move leaves a draft and
returns its number of nodes, or 0 if it fails.
"""

from __future__ import annotations

import numpy as np

from tndp.study.literature.draws import draw
from tndp.study.literature.network import TRANSFER_MINUTES
from tndp.study.literature.problem import Problem
from tndp.study.literature.rows import hot, signed

_MOST_TRIMMED = 3
_MOST_LINKS_OUT, _MOST_LINKS_IN = 4, 6
_TRIES = 20
ABSENT = 2**16 - 1  # In `place`, which maps each node to its position in a draft.
_NOISE_MINUTES = 12
_LOOK_BACK = 6


@hot
def new_route(problem: Problem, draft: np.ndarray, place: np.ndarray, rng: np.ndarray) -> int:
    draft[0] = draw(rng, problem.nodes)
    return fit(problem, draft, 1, problem.min_nodes, place, rng)


@hot
def change_route(
    problem: Problem, route: np.ndarray, draft: np.ndarray, place: np.ndarray, rng: np.ndarray
) -> int:
    """One of five moves, after which the route is cut or grown. Where length costs, it may also just grow."""
    size = append(draft, 0, route)
    turn_at_random(draft, size, rng)
    percent = draw(rng, 100 if problem.full else 118)
    if percent >= 115:
        return new_route(problem, draft, place, rng)
    if percent >= 100:
        return fit(problem, draft, size, size + 1 + draw(rng, 3) // 2, place, rng)
    if percent < 20:
        size -= 1 + draw(rng, min(size - 1, _MOST_TRIMMED))
    elif percent < 30:
        size = 1 + draw(rng, size - 1)
    elif percent < 65:
        size = _reroute(problem, draft, size, place, rng)
    elif percent < 90:
        size = _reverse_stretch(problem, draft, size, place, rng)
    else:
        size = _reopen(problem, draft, size, rng)
    wanted = size
    if not problem.full and draw(rng, 2):
        wanted = len(route) + (draw(rng, 3) - 1) * draw(rng, 2)
    return fit(problem, draft, size, wanted, place, rng)


@hot
def _reroute(problem: Problem, draft: np.ndarray, size: int, place: np.ndarray, rng: np.ndarray) -> int:
    """Replace a few links by a walk that tends towards their last node."""
    start = draw(rng, size - 1)
    end = min(size - 1, start + 1 + draw(rng, _MOST_LINKS_OUT))
    locate(draft, size, place)
    for node in draft[start + 1 : end + 1]:
        place[node] = ABSENT
    target, old_step = draft[end], draft[start + 1]
    tail = draft[len(draft) // 2 :]
    tail_size = append(tail, 0, draft[end:size])
    for position in range(start + 1, start + 1 + _MOST_LINKS_IN):
        here = draft[position - 1]
        best, lowest = -1, 1 << 20
        for node in problem.neighbours[here, : problem.degree[here]]:
            minutes = (
                signed(problem.minutes[here, node]) + problem.quickest[node, target] + noise(problem, rng)
            )
            if (place[node] == ABSENT) & ((position > start + 1) | (node != old_step)) & (minutes < lowest):
                best, lowest = node, minutes
        if best < 0:
            return 0
        if best == target:
            return append(draft, position, tail[:tail_size])
        draft[position] = best
        place[best] = position
    return 0


@hot
def _reverse_stretch(
    problem: Problem, draft: np.ndarray, size: int, place: np.ndarray, rng: np.ndarray
) -> int:
    """Take a link to a later node of the route, and run the nodes that it passes by backwards."""
    locate(draft, size, place)
    for _ in range(_TRIES):
        start = draw(rng, size)
        here = draft[start]
        end = signed(place[problem.neighbours[here, draw(rng, problem.degree[here])]])
        if start + 1 < end < size and (end == size - 1 or problem.minutes[draft[start + 1], draft[end + 1]]):
            reverse(draft, start + 1, end + 1)
            return size
    return 0


@hot
def _reopen(problem: Problem, draft: np.ndarray, size: int, rng: np.ndarray) -> int:
    """Close the route into a ring, if need be without its last node, and open it elsewhere."""
    if problem.minutes[draft[0], draft[size - 1]] == 0:
        size -= 1
        if problem.minutes[draft[0], draft[size - 1]] == 0:
            return 0
    cut = 1 + draw(rng, size - 1)
    reverse(draft, 0, cut)
    reverse(draft, cut, size)
    return size


@hot
def noise(problem: Problem, rng: np.ndarray) -> int:
    """Random time added to each candidate for the next node, so that any may be chosen."""
    return draw(rng, problem.transfer * _NOISE_MINUTES // TRANSFER_MINUTES)


@hot
def fit(
    problem: Problem, draft: np.ndarray, size: int, wanted: int, place: np.ndarray, rng: np.ndarray
) -> int:
    """Cut or grow a draft to `wanted` nodes within the limits, from a random end. 0 if it stays too short.

    Another stop at a route's end never lengthens a trip, so for riders alone routes are kept full.
    """
    wanted = problem.max_nodes if problem.full else min(max(wanted, problem.min_nodes), problem.max_nodes)
    if size == 0 or size == wanted:
        return size
    turn_at_random(draft, size, rng)
    if size > wanted:
        return wanted
    locate(draft, size, place)
    thrifty = not problem.full and draw(rng, 2) == 0
    size = _grow(problem, draft, size, wanted, thrifty, place, rng)
    if size < wanted:
        reverse(draft, 0, size)
        size = _grow(problem, draft, size, wanted, thrifty, place, rng)
    return size if size >= problem.min_nodes else 0


@hot
def _grow(
    problem: Problem,
    draft: np.ndarray,
    size: int,
    wanted: int,
    thrifty: bool,
    place: np.ndarray,
    rng: np.ndarray,
) -> int:
    """Add nodes at the end. Prefer short links if `thrifty`, or else the most direct way onward."""
    while size < wanted:
        here, origin = draft[size - 1], draft[max(0, size - 2 - draw(rng, _LOOK_BACK))]
        best, lowest = -1, 1 << 20
        for node in problem.neighbours[here, : problem.degree[here]]:
            link = signed(problem.minutes[here, node])
            price = (3 * link if thrifty else link - problem.quickest[origin, node]) + noise(problem, rng)
            if (place[node] == ABSENT) & (price < lowest):
                best, lowest = node, price
        if best < 0:
            break
        draft[size] = best
        place[best] = size
        size += 1
    return size


@hot
def route_time(problem: Problem, route: np.ndarray) -> int:
    ticks = 0
    for position in range(1, len(route)):
        ticks += problem.minutes[route[position - 1], route[position]]
    return ticks


@hot
def same_route(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether the nodes are the same, in either direction."""
    if len(one) != len(other):
        return False
    forward = one[0] == other[0]
    for position in range(len(one)):
        if one[position] != other[position if forward else len(one) - 1 - position]:
            return False
    return True


@hot
def locate(draft: np.ndarray, size: int, place: np.ndarray) -> None:
    for node in range(len(place)):
        place[node] = ABSENT
    for position in range(size):
        place[draft[position]] = position


@hot
def append(draft: np.ndarray, size: int, nodes: np.ndarray) -> int:
    free = draft[size:]
    for position in range(len(nodes)):
        free[position] = nodes[position]
    return size + len(nodes)


@hot
def reverse(draft: np.ndarray, start: int, end: int) -> None:
    for step in range((end - start) // 2):
        left, right = np.uint64(start + step), np.uint64(end - 1 - step)
        draft[left], draft[right] = draft[right], draft[left]


@hot
def turn_at_random(draft: np.ndarray, size: int, rng: np.ndarray) -> None:
    if draw(rng, 2):
        reverse(draft, 0, size)
