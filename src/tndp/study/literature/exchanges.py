"""Random trades between two routes. Each leaves two drafts and returns their sizes, with a 0 if it fails."""

from __future__ import annotations

import numpy as np

from tndp.study.literature.draws import draw
from tndp.study.literature.moves import (
    ABSENT,
    append,
    change_route,
    fit,
    locate,
    noise,
    reverse,
    turn_at_random,
)
from tndp.study.literature.problem import Problem
from tndp.study.literature.rows import hot, signed

DRAFTS = 5  # The two results, the two routes as they were, and the positions of their shared nodes.
_TRIES = 12
_MOST_LOST = 5


@hot
def exchange(
    problem: Problem,
    first: np.ndarray,
    second: np.ndarray,
    drafts: np.ndarray,
    place: np.ndarray,
    rng: np.ndarray,
) -> tuple[int, int]:
    """One of three trades, after which both routes are cut or grown.

    Where length costs, a node may have one route only, so there are three more that alter both at once.
    """
    one, other = drafts[2, : len(first)], drafts[3, : len(second)]
    turn_at_random(one, append(one, 0, first), rng)
    turn_at_random(other, append(other, 0, second), rng)
    percent = 50 * draw(rng, 2) if problem.full else draw(rng, 150)
    if percent < 50:
        size, other_size = _swap_at_shared_nodes(one, other, drafts, place, rng)
    elif percent < 70:
        size, other_size = _swap_ends(problem, one, other, drafts, place, rng)
    elif percent < 110:
        size, other_size = _hand_over(problem, one, other, drafts, place, rng)
    elif percent < 145:
        size = change_route(problem, one, drafts[0], place, rng)
        other_size = change_route(problem, other, drafts[1], place, rng)
    else:
        size, other_size = append(drafts[0], 0, other), append(drafts[1], 0, other)
    if size == 0 or other_size == 0:
        return 0, 0
    size = fit(problem, drafts[0], size, size, place, rng)
    return size, fit(problem, drafts[1], other_size, other_size, place, rng)


@hot
def _hand_over(
    problem: Problem,
    one: np.ndarray,
    other: np.ndarray,
    drafts: np.ndarray,
    place: np.ndarray,
    rng: np.ndarray,
) -> tuple[int, int]:
    """Take a node out of one route, and put it into the other where it adds little time."""
    locate(other, len(other), place)
    for _ in range(_TRIES):
        out = draw(rng, len(one))
        node = one[out]
        if place[node] != ABSENT or (
            0 < out < len(one) - 1 and not problem.minutes[one[out - 1], one[out + 1]]
        ):
            continue
        best, lowest = -1, 1 << 20
        for neighbour in problem.neighbours[node, : problem.degree[node]]:
            after = signed(place[neighbour]) + 1
            if after > len(other) or (after < len(other) and not problem.minutes[node, other[after]]):
                continue
            added = signed(problem.minutes[neighbour, node]) + noise(problem, rng)
            if after < len(other):
                added += (
                    signed(problem.minutes[node, other[after]]) - problem.minutes[neighbour, other[after]]
                )
            if added < lowest:
                best, lowest = after, added
        if best > 0:
            drafts[1, append(drafts[1], 0, other[:best])] = node
            return append(drafts[0], append(drafts[0], 0, one[:out]), one[out + 1 :]), append(
                drafts[1], best + 1, other[best:]
            )
    return 0, 0


@hot
def _swap_ends(
    problem: Problem,
    one: np.ndarray,
    other: np.ndarray,
    drafts: np.ndarray,
    place: np.ndarray,
    rng: np.ndarray,
) -> tuple[int, int]:
    """Cut both routes where links join them, and swap the tails. Full routes are cut equally far along."""
    for _ in range(_TRIES):
        cut = 1 + draw(rng, len(one) - 1)
        other_cut = cut - 1 + draw(rng, 3) if problem.full else draw(rng, len(other))
        if (
            0 < other_cut < len(other)
            and problem.minutes[one[cut - 1], other[other_cut]]
            and problem.minutes[other[other_cut - 1], one[cut]]
        ):
            size = _join(problem, one[:cut], other[other_cut:], drafts[0], place)
            other_size = _join(problem, other[:other_cut], one[cut:], drafts[1], place)
            if size + other_size >= len(one) + len(other) - _MOST_LOST:
                return size, other_size
    return 0, 0


@hot
def _join(problem: Problem, head: np.ndarray, tail: np.ndarray, draft: np.ndarray, place: np.ndarray) -> int:
    """The head, then those of the tail's nodes that are new to it, for as long as links lead on."""
    size = append(draft, 0, head)
    locate(draft, size, place)
    for node in tail:
        if place[node] == ABSENT:
            if problem.minutes[draft[size - 1], node] == 0:
                break
            draft[size] = node
            size += 1
    return size


@hot
def _swap_at_shared_nodes(
    one: np.ndarray, other: np.ndarray, drafts: np.ndarray, place: np.ndarray, rng: np.ndarray
) -> tuple[int, int]:
    """Swap the tails from a node that the routes share, or the stretches between two such nodes."""
    locate(other, len(other), place)
    shared, count = drafts[4], 0
    for position in range(len(one)):
        shared[count] = position
        count += place[one[position]] != ABSENT
    if count == 0:
        return 0, 0
    pick = draw(rng, count)
    start, end = signed(shared[pick]), len(one)
    other_start, other_end = signed(place[one[start]]), len(other)
    if pick < count - 1 and draw(rng, 2):
        end = signed(shared[pick + 1 + draw(rng, count - pick - 1)])
        other_end = signed(place[one[end]])
        if other_end < other_start:
            reverse(other, 0, len(other))
            other_start, other_end = len(other) - 1 - other_start, len(other) - 1 - other_end
    return (
        _splice(one, start, end, other[other_start:other_end], drafts[0], place),
        _splice(other, other_start, other_end, one[start:end], drafts[1], place),
    )


@hot
def _splice(
    route: np.ndarray, start: int, end: int, stretch: np.ndarray, draft: np.ndarray, place: np.ndarray
) -> int:
    """Put `stretch` in the place of `route[start:end]`. Fails if a node would come twice."""
    size = append(draft, append(draft, append(draft, 0, route[:start]), stretch), route[end:])
    locate(draft, 0, place)
    for node in draft[:size]:
        if place[node] != ABSENT:
            return 0
        place[node] = 0
    return size
