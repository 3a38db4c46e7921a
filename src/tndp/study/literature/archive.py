"""The sets of routes met so far that no other beats for both riders and operator."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tndp.assignment.compiled import kernel
from tndp.study.literature.rows import hot

TIME, COST, SLOT = range(3)


class Archive(NamedTuple):
    """The first `size[0]` points are in use, by rising route time and so by falling cost to riders."""

    size: np.ndarray
    points: np.ndarray  # Route time, riders' cost, and the position of the routes in `sets`.
    sets: np.ndarray


def new_archive(capacity: int, routes: np.ndarray) -> Archive:
    """Room for `capacity` sets shaped like `routes`, and for one that waits to be judged."""
    points = np.zeros((capacity + 1, 3), np.int64)
    points[:, SLOT] = range(capacity + 1)
    return Archive(np.zeros(1, np.int64), points, np.zeros((capacity + 1, *routes.shape), routes.dtype))


@hot
def offer(archive: Archive, time: int, cost: int) -> int:
    """Enter a point. Return where in `sets` its routes belong, or -1 if it is not kept."""
    points, size = archive.points, archive.size[0]
    at, end = 0, size
    while at < end:
        middle = (at + end) // 2
        at, end = (middle + 1, end) if points[middle, TIME] <= time else (at, middle)
    if at and points[at - 1, COST] <= cost:
        return -1
    if at and points[at - 1, TIME] == time:
        at -= 1
    else:
        _move(points, size, at)
        archive.size[0] += 1
    points[at, TIME], points[at, COST] = time, cost
    slot = points[at, SLOT]
    while at + 1 < archive.size[0] and points[at + 1, COST] >= cost:
        _remove(archive, at + 1)
    return -1 if archive.size[0] == len(points) and _drop_least(archive) == at else slot


@kernel
def thin(archive: Archive, size: int) -> None:
    """Keep `size` points at most, both ends among them."""
    while archive.size[0] > size:
        _drop_least(archive)


@hot
def _drop_least(archive: Archive) -> int:
    """Remove the inner point that adds least to the hypervolume. Return its position."""
    points, least, smallest = archive.points, 1, np.inf
    for at in range(1, archive.size[0] - 1):
        area = float(points[at + 1, TIME] - points[at, TIME]) * (points[at - 1, COST] - points[at, COST])
        if area < smallest:
            least, smallest = at, area
    _remove(archive, least)
    return least


@hot
def _remove(archive: Archive, at: int) -> None:
    archive.size[0] -= 1
    _move(archive.points, at, archive.size[0])


@hot
def _move(points: np.ndarray, start: int, end: int) -> None:
    """Move a row from `start` to `end`, and shift the rows between by one."""
    step = 1 if start < end else -1
    for column in range(3):
        carried = points[start, column]
        for at in range(start, end, step):
            points[at, column] = points[at + step, column]
        points[end, column] = carried
