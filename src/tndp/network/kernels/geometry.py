"""Measures of a polyline on a flat map."""

from __future__ import annotations

import math

import numpy as np

from tndp.assignment.compiled import inner, kernel
from tndp.model.instance import Floats

_MOST_PIECES = 8


@kernel
def distances(points: Floats, polyline: Floats, cap: float) -> Floats:
    """How far each point is from the polyline, or `cap` if that is less."""
    west = south = np.inf
    east = north = -np.inf
    for k in range(len(polyline)):
        west, east = min(west, polyline[k, 0] - cap), max(east, polyline[k, 0] + cap)
        south, north = min(south, polyline[k, 1] - cap), max(north, polyline[k, 1] + cap)
    result = np.full(len(points), cap)
    for point in range(len(points)):
        if not (west <= points[point, 0] <= east and south <= points[point, 1] <= north):
            continue
        least = np.inf
        for k in range(len(polyline) - 1):
            x, y = points[point, 0] - polyline[k, 0], points[point, 1] - polyline[k, 1]
            dx, dy = polyline[k + 1, 0] - polyline[k, 0], polyline[k + 1, 1] - polyline[k, 1]
            span = dx * dx + dy * dy
            along = min(max((x * dx + y * dy) / span, 0.0), 1.0) if span > 0 else 0.0
            x, y = x - along * dx, y - along * dy
            least = min(least, x * x + y * y)
        result[point] = min(math.sqrt(least), cap)
    return result


@kernel
def excess_winding(polyline: Floats, ratio: float, slack: float) -> float:
    """The most length, in stretches that do not overlap, beyond `ratio` times their chord plus `slack`."""
    # With corners alone, a hairpin between two long segments would go unseen.
    points = _subdivided(polyline, slack)
    run = np.zeros(len(points))
    worst = np.zeros(len(points))
    for end in range(1, len(points)):
        run[end] = run[end - 1] + _chord(points, end - 1, end)
        worst[end] = worst[end - 1]
        for start in range(end):
            excess = run[end] - run[start] - ratio * _chord(points, start, end) - slack
            worst[end] = max(worst[end], worst[start] + excess)
    return worst[-1]


@inner
def _subdivided(polyline: Floats, step: float) -> Floats:
    points = np.empty((len(polyline) * _MOST_PIECES, 2))
    points[0, 0], points[0, 1] = polyline[0, 0], polyline[0, 1]
    count = 1
    for k in range(len(polyline) - 1):
        pieces = int(min(_chord(polyline, k, k + 1) / step + 1, _MOST_PIECES))
        for piece in range(1, pieces + 1):
            for axis in range(2):
                points[count, axis] = (
                    polyline[k, axis] + (polyline[k + 1, axis] - polyline[k, axis]) * piece / pieces
                )
            count += 1
    return points[:count]


@inner
def _chord(points: Floats, one: int, other: int) -> float:
    x, y = points[other, 0] - points[one, 0], points[other, 1] - points[one, 1]
    return math.sqrt(x * x + y * y)
