"""Shapes for zones, of which an instance knows only a point."""

from __future__ import annotations

import numpy as np
from scipy.spatial import HalfspaceIntersection

from tndp.model.instance import Floats

_ANGLES = np.linspace(0, 2 * np.pi, 16, endpoint=False)
_COMPASS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_SAME_PLACE_KM = 1e-6
_LONE_REACH_KM = 1.0


def voronoi_cells(points: Floats) -> list[Floats]:
    """For each point, the corners of the area nearest to it, cut off about as far out as its neighbours lie.

    Points in one place share a cell; a point that is not finite gets none.
    """
    return [
        _cell(points - point) + point if np.isfinite(point).all() else np.empty((0, 2)) for point in points
    ]


def _cell(others: Floats) -> Floats:
    """The cell of a point at the origin. Half-planes, unlike a triangulation, allow points in a row."""
    distance = np.hypot(*others.T)
    apart = distance > _SAME_PLACE_KM
    nearest = np.sort(distance[apart])[:3]
    reach = float(nearest.mean()) if len(nearest) else _LONE_REACH_KM
    near = apart & (distance < 2.1 * reach)
    normals = np.vstack([_COMPASS, others[near] / distance[near, None]])
    offsets = np.concatenate([np.full(len(_COMPASS), reach), distance[near] / 2])
    corners = HalfspaceIntersection(np.column_stack([normals, -offsets]), np.zeros(2)).intersections
    return corners[np.argsort(np.arctan2(corners[:, 1], corners[:, 0]))]
