"""What a bus network takes to run for an hour, as a planner counts it: with layovers and whole buses."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.model import Direction, Line
from tndp.model.lines import FLEET_SLACK

LAYOVER_SHARE, LEAST_LAYOVER_MINUTES = 0.1, 3.0


class Resources(NamedTuple):
    """`buses` rounds each line up, so no bus is shared between lines."""

    bus_hours: float
    vehicle_km: float
    buses: int


def resources(plan: Iterable[Line]) -> Resources:
    """The totals of bus lines at their own frequencies."""
    lines = list(plan)
    hours = [math.fsum(bus_minutes(d) * d.frequency for d in line.directions) / 60 for line in lines]
    buses = sum(math.ceil(each - FLEET_SLACK) for each in hours)
    return Resources(math.fsum(hours), math.fsum(line.vehicle_km for line in lines), buses)


def resources_by_line(
    directions: NDArray, calls: NDArray, frequency: NDArray, minutes: NDArray, km: NDArray
) -> NDArray:
    """A row of the same for each line, from its count of directions, theirs of calls, and values by call."""
    duration, length = (np.add.reduceat(each, np.cumsum(calls) - calls) for each in (minutes, km))
    busy = duration + np.maximum(LAYOVER_SHARE * duration, LEAST_LAYOVER_MINUTES)
    hours, run = (
        np.add.reduceat(x * frequency, np.cumsum(directions) - directions) for x in (busy / 60, length)
    )
    return np.column_stack([hours, run, np.ceil(hours - FLEET_SLACK)])


def bus_minutes(direction: Direction) -> float:
    """How long one departure keeps a bus: its running time and the layover."""
    return direction.duration + max(LAYOVER_SHARE * direction.duration, LEAST_LAYOVER_MINUTES)
