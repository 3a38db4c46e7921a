"""The checks of `kernels.shape`, for a route that is given as tuples of stops."""

from __future__ import annotations

import numpy as np

from tndp.network.graph import Stops
from tndp.network.kernels import shape
from tndp.network.streets import Streets

Paths = tuple[Stops, ...]
"""The stops of each direction of a route."""


def doubling_back(streets: Streets, paths: Paths) -> float:
    """Kilometres in spurs, hooks and hairpins."""
    return sum(shape.doubling_back(streets.roads, np.array(stops, np.int32)) for stops in paths)


def is_direct(streets: Streets, paths: Paths, max_detour: float) -> bool:
    """Whether each direction keeps the limit on detour."""
    return shape.is_direct(streets.roads, as_arrays(paths), as_arrays(((), ())), float(max_detour))


def is_tidy(streets: Streets, paths: Paths, leeway: float = 0.0) -> bool:
    """Whether a two-way route doubles back and splits by at most `leeway` km."""
    return shape.is_tidy(streets.roads, as_arrays(paths), as_arrays(((), ())), float(leeway))


def joints(paths: Paths) -> list[tuple[int, int]]:
    """Where a two-way route can be cut: the positions, out and back, of stops that both directions share."""
    return [(out, back) for out, back in shape.joints(as_arrays(paths)).tolist()]


def between(paths: Paths, first: tuple[int, int], last: tuple[int, int]) -> Paths:
    """The part of a two-way route from one joint to a later one."""
    return paths[0][first[0] : last[0] + 1], paths[1][last[1] : first[1] + 1]


def as_arrays(paths: Paths) -> shape.Paths:
    """For compiled code."""
    return np.array(paths[0], np.int32), np.array(paths[1], np.int32)
