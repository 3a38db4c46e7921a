"""Measures of a polyline on a flat map."""

from __future__ import annotations

import math

import numpy as np

from tndp.assignment.compiled import kernel
from tndp.model.instance import Floats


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
    """The most length, over stretches that do not overlap, beyond `ratio` times a stretch's chord plus `slack`."""
    run = np.zeros(len(polyline))
    worst = np.zeros(len(polyline))
    for end in range(1, len(polyline)):
        worst[end] = worst[end - 1]
        for start in range(end - 1, -1, -1):
            x, y = polyline[end, 0] - polyline[start, 0], polyline[end, 1] - polyline[start, 1]
            chord = math.sqrt(x * x + y * y)
            if start == end - 1:
                run[end] = run[start] + chord
            worst[end] = max(worst[end], worst[start] + run[end] - run[start] - ratio * chord - slack)
    return worst[-1]
