"""Which trips gain and which lose, from the cost of every trip in both networks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.lanes import Rows
from tndp.measures.evaluator import Evaluator
from tndp.model.instance import Floats

THRESHOLDS = (2, 5, 10)
"""Minutes of generalised cost by which a trip must change to count as a gain or a loss."""

TOUCHED_MINUTES = 0.1
"""A plan touches a trip if it changes its cost by more than this."""

# Costs are float32: a change of exactly two minutes must not count as over two.
_ROUNDING = 1e-3


class Shares(NamedTuple):
    """Of some trips: the shares that gain and that lose more than each threshold, and their mean change.

    `before` is their mean cost in the first network.
    """

    gain: dict[int, float]
    lose: dict[int, float]
    minutes: float
    before: float


class Touched(NamedTuple):
    """The trips that a plan makes better or worse at all, and the minutes that they gain or lose in total."""

    gaining: float
    losing: float
    minutes_gained: float
    minutes_lost: float


@dataclass(frozen=True, eq=False)
class TripChanges:
    """Sums by zone of origin. `gain` and `lose` are trips, with a row for each threshold.

    `served` are the trips within the cut-off before, and `lost` those of them that are past it after.
    """

    trips: Floats
    served: Floats
    lost: Floats
    gain: Floats
    lose: Floats
    minutes: Floats
    before: Floats
    touched: Touched

    def shares(self, weight: Floats | float = 1.0) -> Shares | None:
        """Over all trips, or with each zone's trips scaled by `weight`. None if that leaves no trip."""
        total = float((self.trips * weight).sum())
        if not total:
            return None
        gain, lose = (
            dict(zip(THRESHOLDS, ((counts * weight).sum(axis=1) / total).tolist(), strict=True))
            for counts in (self.gain, self.lose)
        )
        return Shares(
            gain, lose, *(float((sums * weight).sum()) / total for sums in (self.minutes, self.before))
        )


def count_trip_changes(evaluator: Evaluator, old: Rows, new: Rows) -> TripChanges:
    """Set the `trip_costs` of two networks against each other."""
    trips, change, centroids = evaluator.trips.riders, new - old, evaluator.centroids

    def by_origin(values: NDArray) -> Floats:
        rows = values.sum(axis=1, dtype=float)
        return np.bincount(centroids.zone[evaluator.trips.origin], rows, centroids.zones).astype(float)

    cap = np.float32(evaluator.model.unsatisfied_penalty)
    quicker, slower = change < -TOUCHED_MINUTES, change > TOUCHED_MINUTES
    counts = (float(trips.sum(where=side, dtype=float)) for side in (quicker, slower))
    minutes = (abs(float((trips * change).sum(where=side, dtype=float))) for side in (quicker, slower))
    return TripChanges(
        trips=by_origin(trips),
        served=by_origin(trips * (old != cap)),
        lost=by_origin(trips * ((old != cap) & (new == cap))),
        gain=np.array([by_origin(trips * (change < -limit - _ROUNDING)) for limit in THRESHOLDS]),
        lose=np.array([by_origin(trips * (change > limit + _ROUNDING)) for limit in THRESHOLDS]),
        minutes=by_origin(trips * change),
        before=by_origin(trips * old),
        touched=Touched(*counts, *minutes),
    )


def shares_by_group(changes: TripChanges, counts: dict[str, Floats]) -> dict[str, Shares]:
    """For each count by zone but the population: a group makes its share of the trips from each zone."""
    if "population" not in counts:
        return {}
    population = np.where(counts["population"] > 0, counts["population"], np.inf)
    groups = {name: count for name, count in counts.items() if name not in ("population", "jobs")}
    found = {name: changes.shares(count / population) for name, count in groups.items()}
    return {name: shares for name, shares in found.items() if shares}
