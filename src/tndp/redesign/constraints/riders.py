"""The guards on what riders meet. Only an assignment can tell whether they hold."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tndp.measures.estimates import Outcome
from tndp.measures.moves import owners
from tndp.measures.resources import Resources, resources
from tndp.model import Line
from tndp.model.config import DesignSettings
from tndp.model.instance import Floats
from tndp.redesign.constraints.base import (
    Amounts,
    Change,
    Constraint,
    Scale,
    Screened,
    Standard,
    Where,
    step_on_breach,
)
from tndp.redesign.rules import frequencies, mean


class Unsatisfied(Constraint):
    """No more unsatisfied trips than today."""

    needs_assignment = True

    def limits(self) -> Amounts:
        is_on = guarded(self.settings, resources(self.brief.rules.today))[0]
        return self.brief.today.unsatisfied if is_on else np.inf

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Amounts:
        return outcome.unsatisfied

    def added(self, change: Change, tally: None) -> Amounts:
        return change.estimate.unsatisfied

    def screened(self, moves: Screened, tally: None) -> Floats:
        return moves.estimates.unsatisfied[:, None]

    def scale(self) -> Scale:
        """One more is first charged as much as the mean trip costs."""
        trips = self.brief.trips
        return Scale(0.02 * self.limit + 1e-4 * trips + 1e-9, self.brief.minutes / max(trips, 1e-9))

    def describe(self, used: Floats) -> str:
        return (
            f"{used[0]:,.1f} unsatisfied trips, over today's {self.limit[0]:,.1f}. Turn"
            " design.guard_unsatisfied off."
        )


class Overload(Constraint):
    """No more passenger-km beyond the buses' places than today."""

    needs_assignment = needs_loads = is_rough = eased_by_fewer_buses = True
    # Estimates of overload are rough. The search would chase their errors if the penalty were high or swung.
    _RISE, _FALLS_FASTER, _FULL_STEP_WIDTHS = 0.02, 3, 1 / 40

    def limits(self) -> Amounts:
        is_on = guarded(self.settings, resources(self.brief.rules.today))[1]
        return self.brief.today.overload if is_on else np.inf

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Amounts:
        return outcome.overload

    def where(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Where:
        return Where(lines=np.flatnonzero(outcome.fullness > 1).tolist())

    def added(self, change: Change, tally: None) -> Amounts:
        return change.estimate.overload

    def screened(self, moves: Screened, tally: None) -> Floats:
        return moves.overload[:, None]

    def scale(self) -> Scale:
        """Among many lines the multiplier stays high: overload comes in leaps, and is slow to take back."""
        least = 0.8 if self.brief.lines > self.brief.search.few_lines else 0.02
        return Scale(0.2 * self.limit + 0.01 * self.brief.trips + 1e-9, first=1.5, least=least, margin=0.15)

    def step(self, over: Floats, broken: NDArray[np.bool_]) -> Floats:
        excess = np.clip(over * (1 / self._FULL_STEP_WIDTHS), -1, 1)
        return self._RISE * excess * np.where(excess > 0, 1, self._FALLS_FASTER)

    def describe(self, used: Floats) -> str:
        return (
            f"{used[0]:,.1f} overloaded passenger-km, over today's {self.limit[0]:,.1f}. Turn"
            " design.guard_overload off."
        )


class WorstZone(Constraint):
    """For each zone, the generalised cost of all the trips from it."""

    needs_assignment = True
    # Few moves touch any one zone, so its multiplier must rise at once and be remembered.
    _RISE, _FALL = 2, 0.1

    def limits(self) -> Amounts:
        today, ratio = self.brief.today.zone_minutes, self.settings.worst_zone
        return np.inf if ratio is None else np.where(today > 0, ratio * today, np.inf)

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Amounts:
        return outcome.zone_minutes

    def where(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Where:
        return Where(zones=np.flatnonzero(self.broken(outcome.zone_minutes)).tolist())

    def added(self, change: Change, tally: None) -> Amounts:
        return change.estimate.by_zone

    def screened(self, moves: Screened, tally: None) -> csr_array:
        return moves.estimates.by_zone

    def scale(self) -> Scale:
        """A small zone's minutes weigh more, or no move would notice it."""
        zones = np.maximum(self.brief.today.zone_minutes, 1e-9)
        return Scale(
            width=0.01 * zones, first=np.sqrt(self.brief.minutes / len(zones) / zones), least=1, margin=1
        )

    def step(self, over: Floats, broken: NDArray[np.bool_]) -> Floats:
        return np.where(broken, self._RISE, -self._FALL)

    def short_of_service(self, used: Floats) -> list[set[int]]:
        zones = np.flatnonzero(self.broken(used))
        worst = zones[np.argsort(self.limit[zones] / used[zones], kind="stable")]
        return [self._nodes_of(zone) for zone in worst[: self.brief.search.mending_zones]]

    def _nodes_of(self, zone: int) -> set[int]:
        city = self.brief.instance
        walks, micro = city.connectors, city.microzones or city.connectors
        return {*walks.node[walks.zone == zone].tolist(), *micro.node[micro.zone == zone].tolist()}

    def describe(self, used: Floats) -> str:
        zones = np.flatnonzero(self.broken(used))
        ratio = used[zones] / self.brief.today.zone_minutes[zones]
        return (
            f"trips from zone {self.brief.instance.zones.ids[zones[ratio.argmax()]]} at {ratio.max():.3f}"
            f" times today's cost, over {self.settings.worst_zone:g}. Raise design.worst_zone."
        )


def guarded(settings: DesignSettings, today: Resources) -> tuple[bool, bool]:
    """Whether unsatisfied trips, and overload, are held to today's. A smaller budget is not."""
    whole = settings.budget >= 1 if settings.buses is None else settings.buses >= today.buses
    # With no buses today nothing is overloaded, which is no mark to hold a first network to.
    return settings.guard_unsatisfied and whole, settings.guard_overload and whole and today.buses > 0


class Load(Standard):
    """By how much of their places the lines' fullest segments pass the standard, summed."""

    key = "load_standard"
    needs_assignment = is_rough = eased_by_fewer_buses = True

    def usual(self) -> float:
        return max(self.brief.today.fullness.max(initial=0), 1)

    def limits(self) -> Amounts:
        # Loads are float32, so today's own fullest line may come out a little fuller.
        return 1e-5

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Amounts:
        return self._excess(outcome.fullness)

    def screened(self, moves: Screened, tally: None) -> Floats:
        """At best, a move mends the lines that it replaces."""
        excess = np.maximum(moves.outcome.fullness - self.value, 0)[moves.batch.gone]
        return -np.bincount(owners(moves.batch.gone_count), excess, len(moves.overload)).astype(float)[
            :, None
        ]

    def where(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Where:
        return Where(lines=np.flatnonzero(outcome.fullness > self.value).tolist())

    def _excess(self, fullness: Floats) -> float:
        return float(np.maximum(fullness - self.value, 0).sum())

    def added(self, change: Change, tally: None) -> Amounts:
        """Unless it was assigned in full, a new line is taken to carry the riders of the one it replaces."""
        if change.estimate.fullness is not None:
            return self._excess(change.estimate.fullness) - self._excess(change.outcome.fullness)
        if not (change.gone and change.new):
            return 0.0
        fullness = [change.outcome.fullness.item(at) for at in change.estimate.move.gone]
        riders = {x.name: full * mean(frequencies(x)) for x, full in zip(change.gone, fullness, strict=True)}
        after = (
            riders.get(x.name, max(riders.values())) / (mean(frequencies(x)) or math.inf) for x in change.new
        )
        return sum(max(x - self.value, 0) for x in after) - sum(max(x - self.value, 0) for x in fullness)

    def scale(self) -> Scale:
        """Passing it by its own value is first charged a tenth of the mean line's generalised cost."""
        return Scale(
            width=self.value,
            first=0.1 * self.brief.minutes / self.brief.lines / self.value,
            least=0.2,
            margin=0,
        )

    def step(self, over: Floats, broken: NDArray[np.bool_]) -> Floats:
        return step_on_breach(broken, self.brief)

    def shortfall(self, used: Floats) -> str:
        return (
            f"lines fuller than {self.value:.0%} of their places, by {100 * used[0]:,.1f} percentage points"
            " in all"
        )
