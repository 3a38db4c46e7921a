"""What an evaluation gives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.model import Plan


class Score(NamedTuple):
    """All that a search needs to know of a plan."""

    objective: float
    fleet: int


@dataclass(frozen=True)
class Terms:
    """The objective and its parts, for one hour. Costs are weighted; hours are not."""

    objective: float
    operator_cost: float
    user_cost: float
    unsatisfied_cost: float
    overload_cost: float
    vehicle_km: float
    vehicle_hours: float
    fleet: int
    unsatisfied: float
    boardings: float
    transfers: float
    access_hours: float
    waiting_hours: float
    in_vehicle_hours: float
    overloaded_passenger_km: float
    trips: float
    intrazonal_trips: float


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A scored plan.

    `lines` are its bus lines at the frequencies that were assigned. `loads[line][direction][segment]` is
    riders an hour on them, and `fixed_loads` the same on the instance's fixed lines. `zone_minutes` is the
    mean cost of a trip from each zone in weighted minutes, an unsatisfied one at its penalty; NaN if none.
    `trip_minutes` is that mean over all trips. `boardings` are at the start of each segment.
    """

    terms: Terms
    lines: Plan
    loads: tuple[tuple[NDArray[np.float64], ...], ...]
    fixed_loads: tuple[tuple[NDArray[np.float64], ...], ...]
    boardings: tuple[tuple[NDArray[np.float64], ...], ...]
    fixed_boardings: tuple[tuple[NDArray[np.float64], ...], ...]
    trip_minutes: float
    zone_minutes: NDArray[np.float64]
    assignments: int
    _zone_uncut_minutes: NDArray[np.float64]  # as `zone_minutes`, with no cut-off if the evaluator had none
