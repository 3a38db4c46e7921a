"""A second score for a city without microzones: the same trips, spread over each zone's stops."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from tndp.assignment.threads import Threads
from tndp.demand.microzones import refine
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Plan
from tndp.model.config import ModelSettings

# `refine` merges destinations to stay below this, but never those of two zones.
_MOST_PAIRS = 40_000_000
# Two changes in the mean trip agree if they are within 0.2 points, or within a tenth of the first.
_SAME_POINTS, _SAME_SHARE = 0.002, 0.1


class Spreading:
    """Scores any plan on one city, at the cost of one assignment."""

    def __init__(self, instance: Instance, model: ModelSettings, threads: Threads | None = None) -> None:
        self._instance, self._model, self._threads = instance, model, threads

    @cached_property
    def _refined(self) -> Instance | None:
        """None if the trips are spread already, or if no zone has two stops to spread them over."""
        if self._instance.microzones is not None or not self._instance.demand.trips.any():
            return None
        city = refine(self._instance)
        return city if city.microzones is not None and np.bincount(city.microzones.zone).max() > 1 else None

    @property
    def too_large(self) -> bool:
        """Whether the spread trips would take too much memory for a second opinion."""
        micro = self._refined.microzones if self._refined else None
        if micro is None:
            return False
        return int(np.count_nonzero(micro.origins)) * int(np.count_nonzero(micro.destinations)) > _MOST_PAIRS

    @cached_property
    def _evaluator(self) -> Evaluator | None:
        return (
            None
            if self._refined is None or self.too_large
            else Evaluator(self._refined, self._model, threads=self._threads)
        )

    def trip_minutes(self, plan: Plan, fixed: Plan) -> float | None:
        """The mean generalised cost, as on the instance that `tndp refine` writes."""
        if self._evaluator is None:
            return None
        return self._evaluator.beside(fixed).evaluate(plan, keep_frequencies=True).trip_minutes or None


def disagree(change: float, spread_change: float) -> bool:
    """Whether spreading the trips materially alters a relative change in the mean trip."""
    return abs(spread_change - change) > max(_SAME_POINTS, _SAME_SHARE * abs(change))
