"""Tools for the moves. A draft is a buffer whose first `size` entries are a route in the making."""

from __future__ import annotations

import numpy as np

from tndp.literature.byte_rows import FAR, WIDTH, filled, hot, signed, store
from tndp.literature.draws import draw
from tndp.literature.problem import Problem

DRAFT_NODES = 4 * WIDTH  # Room for a draft that is too long, and for a piece set aside behind it.
ABSENT = FAR  # In `place`, which maps each node to its position in a draft.
NOISE = 12  # Minutes added at random to each option of a walk, so that any may be taken.
_LOOK_BACK = 6


@hot
def fit(problem: Problem, draft: np.ndarray, size: int, place: np.ndarray, rng: np.ndarray) -> int:
    """Cut or grow a draft to the most nodes allowed, starting at a random end. 0 if it stays too short.

    Another stop at a route's end never lengthens a trip, so nothing is lost by keeping routes full.
    """
    if size == 0 or size == problem.max_nodes:
        return size
    turn_at_random(draft, size, rng)
    if size > problem.max_nodes:
        return problem.max_nodes
    locate(draft, size, place)
    size = _grow(problem, draft, size, place, rng)
    if size < problem.max_nodes:
        reverse(draft, 0, size)
        size = _grow(problem, draft, size, place, rng)
    return size if size >= problem.min_nodes else 0


@hot
def _grow(problem: Problem, draft: np.ndarray, size: int, place: np.ndarray, rng: np.ndarray) -> int:
    """Add nodes at the end, leaning to those that a rider from a few stops back reaches with no detour."""
    while size < problem.max_nodes:
        here, origin = draft[size - 1], draft[max(0, size - 2 - draw(rng, _LOOK_BACK))]
        best, lowest = -1, 1 << 20
        for node in problem.neighbours[here, : problem.degree[here]]:
            detour = signed(problem.minutes[here, node]) - problem.quickest[origin, node] + draw(rng, NOISE)
            if (place[node] == ABSENT) & (detour < lowest):
                best, lowest = node, detour
        if best < 0:
            break
        draft[size] = best
        place[best] = size
        size += 1
    return size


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
    store(place, 0, filled(ABSENT))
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
