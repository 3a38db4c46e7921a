"""How a gain varies with the demand, and with slower links.

A calibrated instance has fits that the search did not see. Any other gets noise in each zone's trips, which
averages out over the zones. That is no test of the demand: a gain that is not real passes it too.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from tndp.measures.evaluator import Evaluator
from tndp.measures.resources import resources
from tndp.model import Demand, Direction, Instance, Plan
from tndp.scenario.alternative import Alternative

DRAWS, NOISE = 20, 0.5
"""Each draw scales the trips from each zone, and those to it, by up to this share either way."""

SHORT_KM, TOP_SPEED = 1.0, 35.0

# A test holds these figures to results/published/seattle.
UNCHECKED = (
    "The demand was never checked against counts, so the gain may not be real. In Seattle, a gravity model"
    " missed the counted boardings by route by 77% of their mean, where a guess from bus trips alone missed"
    " by 54%, and a design on it kept less than half of the gain that it promised. The command tndp"
    " calibrate fits the demand to your counts."
)


class Scored(NamedTuple):
    """The trip minutes of two networks, on so many `trips` an hour."""

    before: float
    after: float
    trips: float = 1.0

    @property
    def gain(self) -> float:
        """As a share."""
        return 1 - self.after / self.before if self.before else 0.0


class Robustness(NamedTuple):
    """`fits` names each `other_demand`, unless those are noise.

    `slowed_bus_hours` are of the networks before and after: slower buses also cost more.
    """

    given: Scored
    other_demand: tuple[Scored, ...]
    fits: tuple[str, ...]
    slowed: Scored
    slowed_bus_hours: tuple[float, float]

    @property
    def gain_range(self) -> tuple[float, float]:
        """The least and the greatest gain."""
        gains = [each.gain for each in (self.given, *self.other_demand, self.slowed)]
        return min(gains), max(gains)

    @property
    def alerts(self) -> tuple[str, ...]:
        """What must be said of the demand before any gain."""
        if not self.fits:
            return (UNCHECKED,)
        if losing := sum(each.gain < 0 < self.given.gain for each in self.other_demand):
            return (
                f"The gain is not firm: trips get longer on {losing} of the {len(self.fits)} other fits to"
                " the same counts.",
            )
        return ()


def unseen_fits(cities: Sequence[Instance]) -> list[str]:
    """The names of the fits that all of them have."""
    fits = [city.calibration.unseen if city.calibration else {} for city in cities]
    return [name for name in fits[0] if all(name in own for own in fits)]


def over_the_day(periods: Sequence[Robustness], hours: Sequence[float]) -> Robustness:
    """Each demand is scored on all of the day's trips."""

    def mean(scores: Sequence[Scored]) -> Scored:
        trips = np.multiply(hours, [each.trips for each in scores])
        before, after = np.average([each[:2] for each in scores], axis=0, weights=trips).tolist()
        return Scored(before, after, float(trips.sum()) / sum(hours))

    before, after = np.average([each.slowed_bus_hours for each in periods], axis=0, weights=hours).tolist()
    return Robustness(
        mean([each.given for each in periods]),
        tuple(map(mean, zip(*(each.other_demand for each in periods), strict=True))),
        periods[0].fits,
        mean([each.slowed for each in periods]),
        (before, after),
    )


def check_gain(
    before: Alternative, after: Alternative, seed: int, names: Sequence[str] | None = None
) -> Robustness:
    """Score both networks again, on the unseen fits of these `names`, or on all. `seed` is for noise."""
    unseen = before.instance.calibration.unseen if before.instance.calibration else {}
    fits = {name: unseen[name] for name in (unseen if names is None else names)}
    slow = [
        tuple(replace(x, directions=tuple(map(_slowed, x.directions))) for x in plan)
        for plan in (before.lines, after.lines)
    ]
    return Robustness(
        Scored(before.evaluation.trip_minutes, after.evaluation.trip_minutes, before.evaluation.terms.trips),
        tuple(_on_demand(before, after, fit) for fit in fits.values()) or _with_noise(before, after, seed),
        tuple(fits),
        _scored(before.evaluator, *slow),
        (resources(slow[0]).bus_hours, resources(slow[1]).bus_hours),
    )


def _scored(evaluator: Evaluator, *plans: Plan) -> Scored:
    before, after = (evaluator.evaluate(plan, keep_frequencies=True) for plan in plans)
    return Scored(before.trip_minutes, after.trip_minutes, before.terms.trips)


def _on_demand(before: Alternative, after: Alternative, demand: Demand) -> Scored:
    evaluator = Evaluator(
        replace(before.instance, demand=demand),
        before.evaluator.model,
        threads=before.evaluator.solver.threads,
    )
    return _scored(evaluator, before.lines, after.lines)


def _with_noise(before: Alternative, after: Alternative, seed: int) -> tuple[Scored, ...]:
    """A trip's cost does not depend on the demand, so one assignment of each network serves every draw."""
    evaluator = before.evaluator
    trips, zone, zones = evaluator.trips, evaluator.centroids.zone, evaluator.centroids.zones
    # Rows are summed by block and zone first, as microzones make very many.
    block = np.repeat(np.arange(len(trips.destination)), np.diff(trips.start))
    pairs, pair = np.unique(block * zones + zone[trips.origin], return_inverse=True)
    summing = csr_array((np.ones(len(pair), np.float32), (pair, np.arange(len(pair)))))
    riders, *costs = (
        summing @ (trips.riders * each) for each in (np.float32(1), before.trip_costs, after.trip_costs)
    )

    def scored(out: np.ndarray, to: np.ndarray) -> Scored:
        weights = out[pairs % zones, None] * to[zone[trips.destination]][pairs // zones]
        total = (riders * weights).sum()
        old, new = (float((cost * weights).sum() / total) for cost in costs)
        return Scored(old, new, float(total))

    factors = np.random.default_rng(seed).uniform(1 - NOISE, 1 + NOISE, (DRAWS, 2, zones))
    return tuple(scored(out, to) for out, to in factors)


def _slowed(run: Direction) -> Direction:
    """Times in whole minutes make some short hops look very fast, and a search seeks those out."""
    least = (60 * km / TOP_SPEED if km < SHORT_KM else 0.0 for km in run.km)
    return replace(run, minutes=tuple(map(max, run.minutes, least)))
