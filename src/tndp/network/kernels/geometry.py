"""Measures of a polyline on a flat map."""

from __future__ import annotations

import math

import numpy as np

from tndp.assignment.compiled import inner, kernel, routine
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
        least, x, y = np.inf, points[point, 0], points[point, 1]
        for k in range(len(polyline) - 1):
            least = min(least, _squared_distance(x, y, polyline, k))
        result[point] = min(math.sqrt(least), cap)
    return result


@routine
def excess_gap(points: Floats, polyline: Floats, gap: float) -> float:
    """The distance from the polyline beyond `gap`, summed over points that run along it the other way."""
    excess, segments, k = 0.0, len(polyline) - 1, len(polyline) - 2
    for point in range(len(points)):
        least = np.inf
        # A segment that is near enough is nearly always close to the one that the last point found.
        for _ in range(segments):
            least = min(least, _squared_distance(points[point, 0], points[point, 1], polyline, k))
            if least <= gap * gap:
                break
            k = k - 1 if k else segments - 1
        excess += max(math.sqrt(least) - gap, 0.0)
    return excess


@inner
def _squared_distance(east: float, north: float, polyline: Floats, k: int) -> float:
    x, y = east - polyline[k, 0], north - polyline[k, 1]
    dx, dy = polyline[k + 1, 0] - polyline[k, 0], polyline[k + 1, 1] - polyline[k, 1]
    span = dx * dx + dy * dy
    along = min(max((x * dx + y * dy) / span, 0.0), 1.0) if span > 0 else 0.0
    x, y = x - along * dx, y - along * dy
    return x * x + y * y


@kernel
def excess_winding(polyline: Floats, ratio: float, slack: float) -> float:
    """The most length, in stretches that do not overlap, beyond `ratio` times their chord plus `slack`."""
    # With corners alone, a hairpin between two long segments would go unseen.
    points = _subdivided(polyline, slack)
    run = np.zeros(len(points))
    worst = np.zeros(len(points))
    for end in range(1, len(points)):
        run[end] = run[end - 1] + chord(points, end - 1, end)
        worst[end] = worst[end - 1]
        passed = 0.0
        for start in range(end):
            if run[start] >= passed:
                excess = run[end] - run[start] - ratio * chord(points, start, end) - slack
                worst[end] = max(worst[end], worst[start] + excess)
                # A later start gains at most `ratio` - 1 for each km that it lies further on.
                passed = run[start] - excess / ratio
    return worst[-1]


@inner
def _subdivided(polyline: Floats, step: float) -> Floats:
    points = np.empty((len(polyline) * _MOST_PIECES, 2))
    points[0, 0], points[0, 1] = polyline[0, 0], polyline[0, 1]
    count = 1
    for k in range(len(polyline) - 1):
        pieces = int(min(chord(polyline, k, k + 1) / step + 1, _MOST_PIECES))
        for piece in range(1, pieces + 1):
            for axis in range(2):
                points[count, axis] = (
                    polyline[k, axis] + (polyline[k + 1, axis] - polyline[k, axis]) * piece / pieces
                )
            count += 1
    return points[:count]


@inner
def chord(points: Floats, one: int, other: int) -> float:
    """The distance between two of the points."""
    x, y = points[other, 0] - points[one, 0], points[other, 1] - points[one, 1]
    return math.sqrt(x * x + y * y)
