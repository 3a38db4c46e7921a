"""Which trips gain and which lose, from the cost of every trip in both networks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tndp.assignment.lanes import Rows
from tndp.measures.evaluator import Evaluator
from tndp.measures.kernels.trips import add_changes
from tndp.model.instance import Floats

THRESHOLDS = (2, 5, 10)
"""Minutes of generalised cost by which a trip must change to count as a gain or a loss."""

TOUCHED_MINUTES = 0.1
"""A plan touches a trip if it changes its cost by more than this."""

# Costs are float32: a change of exactly two minutes must not count as over two.
_ROUNDING = 1e-3
_LIMITS = np.array([TOUCHED_MINUTES, *(limit + _ROUNDING for limit in THRESHOLDS)], np.float32)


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
    return changes_of(
        evaluator.solver.by_share(evaluator.trips, lambda blocks: sum_changes(evaluator, old, new, blocks))
    )


def sum_changes(evaluator: Evaluator, old: Rows, new: Rows, blocks: range) -> Floats:
    """The sums by zone of the trips to some blocks of destinations, for `changes_of`."""
    trips, city, sums = evaluator.trips, evaluator.solver.city, np.zeros((15, evaluator.centroids.zones))
    rows, cap = rows_of(evaluator, blocks), np.float32(evaluator.model.unsatisfied_penalty)
    add_changes(trips.riders[rows], old[rows], new[rows], city.zone[trips.origin[rows]], cap, _LIMITS, sums)
    return sums


def rows_of(evaluator: Evaluator, blocks: range) -> slice:
    """Those of the evaluator's `trips` that go to these blocks."""
    return slice(evaluator.trips.start[blocks.start], evaluator.trips.start[blocks.stop])


def changes_of(parts: Sequence[Floats]) -> TripChanges:
    """From the sums of all blocks, in their order."""
    sums = np.sum(parts, axis=0)
    trips, served, lost, minutes, before, gained, given = sums[:7]
    (gaining, losing), (gain, lose) = sums[[7, 11]], (sums[8:11], sums[12:15])
    touched = Touched(*(float(each.sum()) for each in (gaining, losing, gained, given)))
    return TripChanges(trips, served, lost, gain, lose, minutes, before, touched)


def shares_by_group(changes: TripChanges, counts: dict[str, Floats]) -> dict[str, Shares]:
    """For each count by zone but the population: a group makes its share of the trips from each zone."""
    if "population" not in counts:
        return {}
    population = np.where(counts["population"] > 0, counts["population"], np.inf)
    groups = {name: count for name, count in counts.items() if name not in ("population", "jobs")}
    found = {name: changes.shares(count / population) for name, count in groups.items()}
    return {name: shares for name, shares in found.items() if shares}
