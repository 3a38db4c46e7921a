"""Whether a gain rests on the details of the data: try other demand, and slower links."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tndp.measures.resources import resources
from tndp.model import Direction
from tndp.scenario.alternative import Alternative

DRAWS, NOISE = 20, 0.5
"""Each draw scales the trips from each zone, and those to it, by up to this share either way."""

SHORT_KM, TOP_SPEED = 1.0, 35.0


class Scored(NamedTuple):
    """The trip minutes of two networks."""

    before: float
    after: float

    @property
    def gain(self) -> float:
        """As a share."""
        return 1 - self.after / self.before if self.before else 0.0


class Robustness(NamedTuple):
    """`slowed_bus_hours` are of the networks before and after: slower buses also cost more."""

    given: Scored
    other_demand: tuple[Scored, ...]
    slowed: Scored
    slowed_bus_hours: tuple[float, float]

    @property
    def gain_range(self) -> tuple[float, float]:
        """The least and the greatest gain."""
        gains = [each.gain for each in (self.given, *self.other_demand, self.slowed)]
        return min(gains), max(gains)


def check_gain(before: Alternative, after: Alternative, seed: int) -> Robustness:
    """A trip's cost does not depend on the demand, so one assignment of each network serves every draw."""
    instance, evaluator, costs = before.instance, before.evaluator, (before.trip_costs, after.trip_costs)
    demand = instance.demand
    trips = demand.trips * (demand.origin != demand.destination)

    def scored(weights: np.ndarray) -> Scored:
        return Scored(*(float((cost * weights).sum() / weights.sum()) for cost in costs))

    factors = np.random.default_rng(seed).uniform(1 - NOISE, 1 + NOISE, (DRAWS, 2, len(instance.zones.ids)))
    slow = [
        tuple(replace(x, directions=tuple(map(_slowed, x.directions))) for x in plan)
        for plan in (before.lines, after.lines)
    ]
    return Robustness(
        scored(trips),
        tuple(scored(trips * out[demand.origin] * to[demand.destination]) for out, to in factors),
        Scored(*(evaluator.evaluate(plan, keep_frequencies=True).trip_minutes for plan in slow)),
        (resources(slow[0]).bus_hours, resources(slow[1]).bus_hours),
    )


def _slowed(run: Direction) -> Direction:
    """Times in whole minutes make some short hops look very fast, and a search seeks those out."""
    least = (60 * km / TOP_SPEED if km < SHORT_KM else 0.0 for km in run.km)
    return replace(run, minutes=tuple(map(max, run.minutes, least)))
