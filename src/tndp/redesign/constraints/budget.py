"""What the planner allows a design to spend, and to change."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from tndp.measures.estimates import Outcome
from tndp.measures.resources import Resources, resources
from tndp.model import Line
from tndp.model.config import DesignSettings
from tndp.model.instance import Floats
from tndp.network.changes import Route, route_of, routes_added
from tndp.redesign.constraints.base import Amounts, Change, Constraint, NoDesign, Scale
from tndp.redesign.rules import frequencies, running


class Budget(Constraint):
    """Bus-hours, km and buses."""

    eased_by_fewer_buses, is_guard, weight = True, False, 11

    def limits(self) -> Amounts:
        return budget_caps(self.settings, resources(self.brief.rules.today))

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Amounts:
        return resources(plan)

    def scale(self) -> Scale:
        """A width is two lines' share of the free budget, or 2%. The gradient says what a bus is worth."""
        brief, size = self.brief, np.nan_to_num(self.limit, posinf=1)
        tied = resources(line for line in brief.rules.today if line.name in brief.rules.kept)
        return Scale(
            width=np.maximum(size - tied, 1e-9) * max(0.02, 2 / max(brief.lines, 2)),
            first=0.8 * max(brief.today.saving.sum(), 0.02 * brief.minutes) / np.maximum(size, 1e-9),
        )

    def describe(self, used: Floats) -> str:
        guards = [
            f"design.{key}"
            for key in ("stops_kept", "remote_stops", "worst_zone")
            if getattr(self.settings, key)
        ]
        ease = [f"Or ease the guards that keep these buses running: {', '.join(guards)}."] * bool(guards)
        return "\n  ".join([*self._overruns(used), *ease])

    def check_reach(self) -> None:
        """Refuse a budget that the lines which must stay pass even at their lowest frequencies."""
        rules = self.brief.rules
        least = resources(running(x, rules.choices(x)[0]) for x in rules.today if not rules.may_reroute(x))
        if overruns := self._overruns(np.array(least)):
            first = (
                "The lines that must stay (design.keep, keep_stops, protect, frequencies_only, max_changes,"
                " feeder) need at least:"
            )
            raise NoDesign("\n  ".join([first, *overruns]))

    def _overruns(self, used: Floats) -> list[str]:
        remedy = "--buses (design.buses)" if self.settings.buses else "--budget (design.budget)"
        today = resources(self.brief.rules.today)
        return [
            f"{used[k]:,.{digits}f} {name}"
            + (f" ({used[k] / today[k]:.1%} of today's)" if today[k] else "")
            + f", over the {self.limit[k]:,.{digits}f} allowed. Raise {remedy}."
            for k, (name, digits) in enumerate([("bus-hours", 1), ("vehicle-km", 1), ("buses", 0)])
            if self.broken(used)[k]
        ]


class ChangedRoutes(Constraint):
    """Today's routes that are gone, and the routes that are new."""

    is_guard = False

    def limits(self) -> Amounts:
        return [np.inf if self.settings.max_changes is None else self.settings.max_changes] * 2

    def tally(self, plan: Sequence[Line]) -> Counter[Route]:
        return Counter(map(route_of, plan))

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: Counter[Route]) -> Amounts:
        today = self.brief.rules.routes
        return (today - tally).total(), (tally - today).total()

    def added(self, change: Change, tally: Counter[Route]) -> Amounts:
        added = routes_added(change.gone, change.new)
        missing = {route: self.brief.rules.routes[route] - tally[route] for route in added}
        gone = sum(max(missing[route] - count, 0) - max(missing[route], 0) for route, count in added.items())
        return gone, gone + added.total()

    def make(self, change: Change, tally: Counter[Route]) -> None:
        tally.update(routes_added(change.gone, change.new))

    def scale(self) -> Scale:
        """All the changes allowed are first taken to gain 2%."""
        return Scale(np.maximum(2, 0.1 * self.limit), 0.02 * self.brief.minutes / np.maximum(self.limit, 5))

    def describe(self, used: Floats) -> str:
        return f"{used.max():,.0f} changed routes, over {self.limit[0]:,.0f}. Raise design.max_changes."


class ChangedHeadways(Constraint):
    """The lines on today's stops that run at another frequency."""

    is_guard = False

    def limits(self) -> Amounts:
        return np.inf if self.settings.max_headway_changes is None else self.settings.max_headway_changes

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Amounts:
        pairs = ((line, self.brief.rules.original(line)) for line in plan)
        return sum(today is not None and frequencies(today) != frequencies(line) for line, today in pairs)

    def scale(self) -> Scale:
        """All the changes allowed are first taken to gain 1%."""
        return Scale(np.maximum(2, 0.1 * self.limit), 0.01 * self.brief.minutes / np.maximum(self.limit, 5))

    def describe(self, used: Floats) -> str:
        return f"{used[0]:,.0f} new headways, over {self.limit[0]:,.0f}. Raise design.max_headway_changes."


def budget_caps(settings: DesignSettings, today: Resources) -> tuple[float, float, int]:
    """The bus-hours, km and buses that a design may use."""
    if settings.buses is not None:
        return math.inf, math.inf, settings.buses
    if not today.buses:
        raise NoDesign(
            "The city has no buses today, so there is no budget to share. Give --buses N (design.buses)."
        )
    share = settings.budget
    return share * today.bus_hours, share * today.vehicle_km, math.floor(share * today.buses + 1e-9)
