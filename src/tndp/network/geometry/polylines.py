"""Polylines: the course of a line between its stops, and where stops lie along a given path."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from tndp.model import Instance, Line, Nodes
from tndp.model.instance import Floats

# Bends smaller than this, about a lane and a half, do not show on a map of a network.
_TOLERANCE_KM = 0.005
# Of two passes that fit an end stop equally, the one that gives the shorter trip wins.
_COST_OF_LENGTH = 0.01


def polyline(instance: Instance, stops: Sequence[int]) -> Floats:
    """The stops and the bends between them, in the nodes' coordinates."""
    at = instance.nodes.coordinates
    points = [at[stops[0]]]
    for pair in pairwise(stops):
        points += [*instance.bends.get(pair, ()), at[pair[1]]]
    return np.array(points)


def used_bends(instance: Instance, lines: Iterable[Line]) -> dict[tuple[int, int], Floats]:
    """The bends on which `lines` run."""
    pairs = (pair for line in lines for run in line.directions for pair in pairwise(run.stops))
    return {pair: instance.bends[pair] for pair in pairs if pair in instance.bends}


def bends_between(nodes: Nodes, tail: int, head: int, street: Floats) -> Floats:
    """The few points of `street` that lead from one node to the other. Nodes may stand beside it."""
    points = np.vstack([nodes.coordinates[tail], street, nodes.coordinates[head]])
    flat = nodes.to_km(points) @ (1, 1j)
    first, last = _clear_of(flat[0], flat[1:-1]), len(street) - _clear_of(flat[-1], flat[-2:0:-1])
    kept = np.array([0, *range(first + 1, last + 1), len(points) - 1])
    return points[kept[_corners(flat[kept])]].round(6)


def _clear_of(node: complex, street: np.ndarray) -> int:
    """How many points to skip, so that a line passes through a node with no spur out to it and back."""
    km = np.abs(street - node)
    if not len(km):
        return 0
    nearest = int(np.argmax(np.append(np.diff(km), 1) > 0))
    return nearest + int(np.argmax(np.append(km[nearest:], np.inf) > 2 * km[nearest]))


def _corners(points: np.ndarray) -> list[int]:
    """The inner points that Douglas and Peucker's method keeps. Points are x + iy."""
    kept, spans = [], [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        inner, chord = points[first + 1 : last] - points[first], points[last] - points[first]
        off = np.abs(inner - chord * (inner / (chord or 1)).real.clip(0, 1))
        if off.max() > _TOLERANCE_KM:
            kept.append(corner := first + 1 + int(off.argmax()))
            spans += [(first, corner), (corner, last)]
    return sorted(kept)


def place_in_order(stops: Floats, path: Floats, along: Floats, reach: float) -> Floats:
    """Each stop's position along the path, such that they are in order and as near to it as can be.

    Points are on a flat map, and `along` is the position of each of the path's. A stop that is over `reach`
    from its place gets NaN, and does not pull the others away from theirs.
    """
    corners = path @ (1, 1j)
    steps, offsets = np.diff(corners), (stops @ (1, 1j))[:, None] - corners[:-1]
    share = (offsets / np.where(steps == 0, 1, steps)).real.clip(0, 1)
    gap, position = np.abs(offsets - share * steps), along[:-1] + share * np.diff(along)
    # cost[i, j] becomes that of the stops up to i, with stop i on segment j.
    cost = np.where(gap <= reach, gap, 2 * reach)
    cost[0] -= _COST_OF_LENGTH * np.where(gap[0] <= reach, position[0], 0)
    cost[-1] += _COST_OF_LENGTH * np.where(gap[-1] <= reach, position[-1], along[-1])
    back = np.where(gap[1:] <= reach, position[:-1] - position[1:], 0).clip(min=0) * (gap[:-1] <= reach)
    for stop in range(1, len(stops)):
        before = cost[stop - 1] + back[stop - 1]
        before[1:] = np.minimum(before[1:], np.minimum.accumulate(cost[stop - 1, :-1]))
        cost[stop] += before
    segments = [int(cost[-1].argmin())]
    for stop in range(len(stops) - 2, -1, -1):
        options = cost[stop, : segments[-1] + 1].copy()
        options[-1] += back[stop, segments[-1]]
        segments.append(int(options.argmin()))
    chosen = np.arange(len(stops)), segments[::-1]
    return np.where(gap[chosen] <= reach, position[chosen], np.nan)
