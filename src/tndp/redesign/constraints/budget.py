"""What the planner allows a design to spend, and to change."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from tndp.measures.estimates import Outcome
from tndp.measures.resources import Resources, resources, resources_by_line
from tndp.model import Line
from tndp.model.config import DesignSettings
from tndp.model.instance import Floats
from tndp.network.changes import Route, route_of, routes_added
from tndp.redesign.constraints.base import Amounts, Brief, Change, Constraint, NoDesign, Scale, Screened
from tndp.redesign.rules import Rules, frequencies, running


class Budget(Constraint):
    """The day's bus-hours and km, and each period's buses. Each period's `Budget` adds its share to these."""

    eased_by_fewer_buses, weight, hours = True, 11, 1.0

    def __init__(self, day: Sequence[Brief], period: int) -> None:
        self._day = day
        self._shares = np.zeros((len(day), 3, 2 + len(day)))
        for number, brief in enumerate(day):
            self._shares[number, [0, 1, 2], [0, 1, 2 + number]] = brief.hours, brief.hours, 1
        self._period, self._today = period, self._total(lambda rules: rules.today)
        super().__init__(day[period])

    def share(self, amounts: Amounts) -> Floats:
        """The entries for this period's bus-hours, km and buses, or for each row of them."""
        return (np.asarray(amounts)[..., None] * self._shares[self._period]).sum(axis=-2)

    def unit_costs(self, marginal: Floats) -> Floats:
        """What one more bus-hour, km and bus in this period costs for each of its hours."""
        return (self._shares[self._period] * marginal).sum(axis=1) / self.brief.hours

    def limits(self) -> Amounts:
        hours, km, buses = budget_caps(
            self.settings, Resources(self._today[0], self._today[1], int(self._today[2:].max()))
        )
        return hours, km, *[buses] * len(self._day)

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Amounts:
        return self.share(resources(plan))

    def screened(self, moves: Screened, tally: None) -> Floats:
        return self.share(
            moves.added(
                lambda x: resources_by_line(x.direction_count, x.call_count, x.frequency, x.minutes, x.km)
            )
        )

    def scale(self) -> Scale:
        """A width is two lines' share of the free budget, or 2%. The gradient says what a bus is worth."""
        size = np.nan_to_num(self.limit, posinf=1)
        tied = self._total(lambda rules: (line for line in rules.start if line.name in rules.kept))
        # Hours and km mostly bind together, so each starts with a part of the worth.
        part = 0.8 if self.settings.buses else 0.5
        worth = [part * x.hours * max(x.today.saving.sum(), 0.02 * x.minutes) for x in self._day]
        return Scale(
            width=np.maximum(size - tied, 1e-9) * max(0.02, 2 / max(self.brief.lines, 2)),
            first=np.array([sum(worth), sum(worth), *worth]) / np.maximum(size, 1e-9),
            margin=0.1,
        )

    def _total(self, lines: Callable[[Rules], Iterable[Line]]) -> Floats:
        return (np.array([resources(lines(x.rules)) for x in self._day])[..., None] * self._shares).sum(
            axis=(0, 1)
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
        least = self._total(
            lambda rules: (running(x, rules.choices(x)[0]) for x in rules.start if not rules.may_reroute(x))
        )
        if overruns := self._overruns(least):
            first = (
                "The lines that must stay (design.keep, keep_stops, protect, frequencies_only, max_changes,"
                " feeder) need at least:"
            )
            raise NoDesign("\n  ".join([first, *overruns]))

    def _overruns(self, used: Floats) -> list[str]:
        remedy = "--buses (design.buses)" if self.settings.buses else "--budget (design.budget)"
        entries = [(0, "bus-hours", 1), (1, "vehicle-km", 1), (2 + int(used[2:].argmax()), "buses", 0)]
        today = *self._today[:2], self._today[2:].max()
        return [
            f"{used[k]:,.{digits}f} {name}"
            + (f" ({used[k] / was:.1%} of today's)" if was else "")
            + f", over the {self.limit[k]:,.{digits}f} allowed. Raise {remedy}."
            for (k, name, digits), was in zip(entries, today, strict=True)
            if self.broken(used)[k]
        ]


class ChangedRoutes(Constraint):
    """Today's routes that are gone, and the routes that are new."""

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
