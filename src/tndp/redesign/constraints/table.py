"""The budget, the wishes and the guards as one list of caps, and what a plan uses of each."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from tndp.errors import TndpError
from tndp.measures.coverage import bus_departures
from tndp.measures.estimates import Outcome
from tndp.measures.resources import Resources, resources
from tndp.model import Instance, Line
from tndp.model.config import DesignSettings
from tndp.model.instance import Floats
from tndp.network.changes import Route, route_of
from tndp.redesign.constraints.coverage import Coverage, Tally
from tndp.redesign.rules import Rules, running

# Where each limit stands in an array of them. The zones' come last.
BUDGET, CHANGES, COVERAGE, UNSATISFIED, OVERLOAD, ZONES = (
    slice(0, 3),
    slice(3, 5),
    slice(5, 9),
    9,
    10,
    slice(11, None),
)
_ROUNDING = 1e-12
_SERVICE_GUARDS = ("stops_kept", "remote_stops", "worst_zone")


class NoDesign(TndpError):
    """The wishes and guards cannot all be met, or no plan was found that meets them."""


class Limits:
    """`caps` has infinity for a limit that is off. A zone's limit is on the minutes of all its trips."""

    def __init__(self, instance: Instance, settings: DesignSettings, rules: Rules, today: Outcome) -> None:
        self.coverage, self.today, self._rules = Coverage(instance, settings), today, rules
        self._zones, self._settings = instance.zones.ids, settings
        # Of a whole city's stops, the share that may be lost could be all of a district's.
        self._stops = self.coverage.stops[::2]
        if rules.district:
            local = np.count_nonzero(bus_departures(instance, rules.today)[rules.district.inside])
            self._stops = np.minimum(self._stops, local)
        self.tied = np.array(resources(line for line in rules.today if line.name in rules.kept))
        """The part of the budget that kept lines take."""
        now, caps = resources(rules.today), np.full(ZONES.start + len(today.zone_minutes), np.inf)
        caps[BUDGET] = budget_caps(settings, now)
        if settings.max_changes is not None:
            caps[CHANGES] = settings.max_changes
        if settings.stops_kept is not None:
            caps[COVERAGE][::2] = np.floor((1 - settings.stops_kept) * self._stops + 1e-9)
        if settings.remote_stops:
            caps[COVERAGE][1::2] = 0
        if settings.worst_zone is not None:
            caps[ZONES] = np.where(today.zone_minutes > 0, settings.worst_zone * today.zone_minutes, np.inf)
        for at, is_guarded, value in zip(
            (UNSATISFIED, OVERLOAD), guarded(settings, now), (today.unsatisfied, today.overload), strict=True
        ):
            caps[at] = value if is_guarded else np.inf
        self.caps: Floats = caps

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: Tally | None = None) -> Floats:
        """What a plan uses of each limit."""
        lost = (tally or self.coverage.tally(plan)).lost
        now, today = Counter(map(route_of, plan)), self._rules.routes
        changes = (today - now).total(), (now - today).total()
        return np.concatenate(
            [resources(plan), changes, lost, [outcome.unsatisfied, outcome.overload], outcome.zone_minutes]
        )

    def more_changes(self, routes: Counter[Route], added: Counter[Route]) -> tuple[int, int]:
        """What a move adds to today's routes that are gone, and to the routes that are new."""
        missing = {route: self._rules.routes[route] - routes[route] for route in added}
        gone = sum(max(missing[route] - count, 0) - max(missing[route], 0) for route, count in added.items())
        return gone, gone + added.total()

    def broken(self, used: Floats) -> np.ndarray:
        """Which limits are."""
        return used > self.caps[: len(used)] * (1 + _ROUNDING)

    def excess(self, used: Floats) -> float:
        """How far a plan is from keeping the limits. The budget weighs most, as the planner set it."""
        over = np.where(self.broken(used), 1 - self.caps / np.maximum(used, 1e-9), 0)
        return float(over.sum() + 10 * over[BUDGET].sum())

    def out_of_reach(self) -> str:
        """Why the lines that must stay cannot, even at their lowest frequencies; empty if they can."""
        rules = self._rules
        needs = np.array(
            resources(running(x, rules.choices(x)[0]) for x in rules.today if not rules.may_reroute(x))
        )
        if not self.broken(needs).any():
            return ""
        first = (
            "The lines that must stay (design.keep, keep_stops, frequencies_only, max_changes, feeder) "
            "need at least:"
        )
        return "\n  ".join([first, *self._over_budget(needs)])

    def describe(self, used: Floats) -> list[str]:
        """Each limit that is broken, with what was reached and the setting to change."""
        broken, settings, words = self.broken(used), self._settings, self._over_budget(used)
        if words and any(getattr(settings, key) for key in _SERVICE_GUARDS):
            keys = ", ".join(f"design.{key}" for key in _SERVICE_GUARDS if getattr(settings, key))
            words.append(f"Or ease the guards that keep these buses running: {keys}.")
        if broken[CHANGES].any():
            words.append(
                f"{used[CHANGES].max():,.0f} changed routes, over {settings.max_changes:,}. "
                "Raise design.max_changes."
            )
        if broken[COVERAGE][::2].any():
            kept = 1 - (used[COVERAGE][::2] / np.maximum(self._stops, 1)).max()
            words.append(
                f"{kept:.1%} of the stops kept, under {settings.stops_kept:.1%}. Lower design.stops_kept."
            )
        if broken[COVERAGE][1::2].any():
            words.append(
                f"{used[COVERAGE][1::2].max():,.0f} remote stops with under {settings.remote_stops:.0%} of "
                "their buses. Lower design.remote_stops."
            )
        for at, name, key in (
            (UNSATISFIED, "unsatisfied trips", "unsatisfied"),
            (OVERLOAD, "overloaded passenger-km", "overload"),
        ):
            if broken[at]:
                words.append(
                    f"{used[at]:,.1f} {name}, over today's {self.caps[at]:,.1f}. Turn design.guard_{key} off."
                )
        if len(zones := np.flatnonzero(broken[ZONES])):
            ratio = used[ZONES][zones] / self.today.zone_minutes[zones]
            words.append(
                f"trips from zone {self._zones[zones[ratio.argmax()]]} at {ratio.max():.3f} times today's "
                f"cost, over {settings.worst_zone:g}. Raise design.worst_zone."
            )
        return words

    def _over_budget(self, used: Floats) -> list[str]:
        remedy = "--buses (design.buses)" if self._settings.buses else "--budget (design.budget)"
        today = resources(self._rules.today)
        return [
            f"{used[k]:,.{digits}f} {name}"
            + (f" ({used[k] / today[k]:.1%} of today's)" if today[k] else "")
            + f", over the {self.caps[k]:,.{digits}f} allowed. Raise {remedy}."
            for k, (name, digits) in enumerate([("bus-hours", 1), ("vehicle-km", 1), ("buses", 0)])
            if self.broken(used)[k]
        ]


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


def guarded(settings: DesignSettings, today: Resources) -> tuple[bool, bool]:
    """Whether unsatisfied trips, and overload, are held to today's. Less money cannot be asked to."""
    whole = settings.budget >= 1 if settings.buses is None else settings.buses >= today.buses
    # With no buses today nothing is overloaded, which is no mark to hold a first network to.
    return settings.guard_unsatisfied and whole, settings.guard_overload and whole and today.buses > 0
