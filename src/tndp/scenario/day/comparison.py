"""Two networks over a whole day, and what they cost in a year."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tndp.measures.coverage import worst_zone
from tndp.model.day import Day
from tndp.model.instance import Floats
from tndp.network.changes import count_changes
from tndp.scenario.alternative import Side
from tndp.scenario.comparison import Comparison
from tndp.scenario.day.lines import day_lines
from tndp.scenario.day.mean_hour import MeanSide, mean_side, weighted
from tndp.scenario.day.nodes import with_all_nodes
from tndp.scenario.forecast import Forecast, LineRiders
from tndp.scenario.losses import Losses, PeopleLosses, find_losses
from tndp.scenario.periods import by_period
from tndp.scenario.places import counts_by_zone, stop_table, zone_table
from tndp.scenario.trips import Touched, TripChanges, shares_by_group

UNIT_COSTS = ("cost_per_hour", "cost_per_km")


class Totals(NamedTuple):
    """What a network runs and carries in some days. `cost` is of its bus-hours, with layover, and its km."""

    bus_hours: float
    vehicle_km: float
    cost: float
    trips: float


@dataclass(frozen=True, eq=False, kw_only=True)
class DayComparison(Comparison):
    """Its own figures are for the day's mean hour. `periods` has the comparison of each, by name.

    Buses are those of the period that needs most, and `stops_kept` is the least of any period.
    """

    day: Day
    periods: dict[str, Comparison]

    def totals(self, side: Side, days: float = 1) -> Totals:
        """Of `before` or `after`."""
        hours, model = days * sum(self.day.hours), self.config.model
        cost = model.cost_per_hour * side.bus_hours + model.cost_per_km * side.vehicle_km
        return Totals(
            *(hours * x for x in (side.bus_hours, side.vehicle_km, cost, side.evaluation.terms.trips))
        )

    @property
    def year(self) -> tuple[Totals, Totals]:
        """Before and after, for `days_a_year`."""
        return self.totals(self.before, self.day.days_a_year), self.totals(self.after, self.day.days_a_year)

    @property
    def placeholders(self) -> list[str]:
        """The unit costs that the user has not set."""
        return [key for key in UNIT_COSTS if key not in self.config.model.model_fields_set]

    @cached_property
    def losses(self) -> Losses:
        """People count if they lose their service in any one period."""
        found = find_losses(self.before, self.after, self.zones, self.stops, self.lines)
        people = self.instance.people
        near = [(x.before.access.near, x.after.access.near) for x in self.periods.values()]
        gone = [old & ~new for old, new in near if old is not None and new is not None]
        if not people or len({each.shape for each in gone}) != 1:
            return found
        counts = {"residents": people.counts.get("population"), **people.counts}
        lost = np.any(gone, axis=0)
        groups = (group.name for group in self.after.access.groups)
        return found._replace(
            people={name: PeopleLosses(*np.dot(lost, np.asarray(counts[name])).tolist()) for name in groups}
        )


def compare_day(day: Day, found: Sequence[Comparison]) -> Comparison:
    """The whole day, from the comparison of each period. That of a lone instance is its own."""
    if day.plain:
        return found[0]
    shares = np.array(day.hours) / sum(day.hours)
    warnings = dict.fromkeys(warning for each in found for warning in each.instance.warnings)
    city = replace(with_all_nodes([each.instance for each in found]), warnings=tuple(warnings))
    zone_trips = [each.trip_changes.trips for each in found]
    old, new = (
        mean_side([getattr(x, side) for x in found], shares, zone_trips, city) for side in ("before", "after")
    )
    before, after, counts = old.side, new.side, counts_by_zone(city)
    trips = _mean_changes([each.trip_changes for each in found], shares)
    lines, line_changes = day_lines(old, new, day.periods, found)
    forecast = _mean_forecast([each.forecast for each in found], old, new, shares)

    def said(kind: str) -> tuple[str, ...]:
        return tuple(by_period(day.periods, [getattr(each, kind) for each in found]))

    return DayComparison(
        config=found[0].config,
        before=before,
        after=after,
        stops_kept=min(each.stops_kept for each in found),
        worst_zone=worst_zone(before.evaluation, after.evaluation),
        changed_routes=count_changes(before.evaluation.lines, after.evaluation.lines),
        shares=trips.shares(),
        touched=trips.touched,
        trip_changes=trips,
        group_shares=shares_by_group(trips, counts),
        zones=zone_table(before, after, trips, counts),
        stops=stop_table(before, after),
        lines=lines.assign(**forecast.columns(line_changes)) if forecast else lines,
        line_changes=line_changes,
        warnings=said("warnings"),
        missing=said("missing"),
        notes=said("notes"),
        alerts=said("alerts"),
        forecast=forecast,
        day=day,
        periods={period.name: each for period, each in zip(day.periods, found, strict=True)},
    )


def _mean_changes(periods: Sequence[TripChanges], shares: Floats) -> TripChanges:
    mean = {
        field.name: weighted((np.array(getattr(each, field.name)) for each in periods), shares)
        for field in fields(TripChanges)
    }
    return TripChanges(touched=Touched(*mean.pop("touched").tolist()), **mean)


def _mean_forecast(
    periods: Sequence[Forecast | None], before: MeanSide, after: MeanSide, shares: Floats
) -> Forecast | None:
    """Only if every period has counts."""
    found = [each for each in periods if each]
    if len(found) < len(periods):
        return None

    def by_line(side: MeanSide, values: Sequence[np.ndarray]) -> Floats:
        return np.array([sum(shares[p] * values[p][at] for p, at in calls) for calls in side.calls], float)

    def riders(side: MeanSide, own: Sequence[LineRiders]) -> LineRiders:
        return LineRiders(
            by_line(side, [x.boardings for x in own]), by_line(side, [x.counted for x in own]) > 0
        )

    riding, won, lost = weighted((np.array([x.riding, x.won, x.lost]) for x in found), shares).tolist()
    return Forecast(
        riders(before, [each.before for each in found]),
        riders(after, [each.after for each in found]),
        found[0].elasticity,
        riding,
        won,
        lost,
        by_line(after, [each.induced for each in found]),
    )
