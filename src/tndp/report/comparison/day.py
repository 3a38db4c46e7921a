"""What a day's page says beside the figures of its mean hour: its periods, and its year."""

from __future__ import annotations

from collections.abc import Callable

from tndp.report.comparison.measures import HEADER, Row, Table, figure_row
from tndp.report.comparison.words import Finding, differs, more_or_less, percent, relative
from tndp.scenario.comparison import Comparison
from tndp.scenario.day import DayComparison

_UNITS = {"cost_per_hour": "a bus-hour", "cost_per_km": "a km"}


def day_span(found: DayComparison) -> str:
    """Which hours the figures are for."""
    periods = ", ".join(f"{period.name} {period.window}" for period in found.day.periods)
    date = f" on {found.instance.date}" if found.instance.date else ""
    return f"The figures are for the whole day{date} ({periods}). Those for an hour are for its average hour."


def worst_period(found: DayComparison) -> list[Finding]:
    """The day's average can hide a period that pays for the others."""
    periods = found.periods
    change = {name: x.after.trip_minutes / x.before.trip_minutes - 1 for name, x in periods.items()}
    said: dict[str, list[str]] = {name: [] for name in periods}
    for name, by in change.items():
        if by >= 0.0005:
            said[name].append(f"the average trip takes {percent(by)} longer")
    name = max(periods, key=lambda name: periods[name].worst_zone)
    if (worst := periods[name].worst_zone) > max(found.worst_zone, 1) + 0.005:
        said[name].append(f"trips from one area take {percent(worst - 1)} longer")
    name = max(periods, key=lambda name: _stops_lost(periods[name]))
    if (stops := _stops_lost(periods[name])) > _stops_lost(found):
        said[name].append(f"{stops:,} {'stop loses its' if stops == 1 else 'stops lose their'} bus")
    text = " ".join(f"In {name}, {'; '.join(parts)}." for name, parts in said.items() if parts)
    most = max(change.values())
    return [Finding(relative(1, 1 + most), "trip time, worst period", text, "loss" * (most > 0))] * bool(text)


def _stops_lost(found: Comparison) -> int:
    return int(found.stops.change.str.startswith("lost").sum())


def year_finding(found: DayComparison) -> Finding:
    """Bus-hours, km and money."""
    (old, new), days = found.year, found.day.days_a_year

    def amount(was: float, now: float, unit: str = "") -> str:
        change = "the same" if not differs(was, now) else more_or_less(was, now) if was else "none before"
        return f"{now:,.0f}{unit} ({change})"

    text = (
        f"In a year of {days:g} such days the buses run {amount(old.bus_hours, new.bus_hours, ' hours')} and "
        f"{amount(old.vehicle_km, new.vehicle_km, ' km')}, "
        f"which cost {amount(old.cost, new.cost)} at {_unit_costs(found)}."
    )
    return Finding(relative(old.cost, new.cost), "cost a year", text)


def _unit_costs(found: DayComparison) -> str:
    costs = {key: f"{getattr(found.config.model, key):,g} {unit}" for key, unit in _UNITS.items()}
    if len(found.placeholders) == len(costs):
        return f"{' and '.join(costs.values())}, which are placeholders"
    return " and ".join(
        text + " (a placeholder)" * (key in found.placeholders) for key, text in costs.items()
    )


def placeholder_notes(found: Comparison) -> list[str]:
    """How to set the unit costs, while any is unset."""
    keys = [f"`model.{key}`" for key in found.placeholders] if isinstance(found, DayComparison) else []
    return [f"The cost of a year rests on placeholders. For your own, set {' and '.join(keys)}."] * bool(keys)


def day_tables(found: DayComparison) -> list[Table]:
    """The periods side by side, and the day's and the year's totals."""
    periods = found.periods.values()

    def across(label: str, cell: Callable[[Comparison], str]) -> Row:
        return Row(label, tuple(map(cell, periods)))

    rows = [
        across("Trips an hour", lambda x: f"{x.before.evaluation.terms.trips:,.0f}"),
        across("Average trip before, minutes", lambda x: f"{x.before.trip_minutes:,.1f}"),
        across("Its change", lambda x: relative(x.before.trip_minutes, x.after.trip_minutes)),
        across("In the worst area", lambda x: relative(1, x.worst_zone)),
        across("Stops that lose their bus", lambda x: f"{_stops_lost(x):,}"),
        across("Buses before", lambda x: f"{x.before.buses:,}"),
        across("Buses after", lambda x: f"{x.after.buses:,}"),
        across("Change in bus-hours", lambda x: relative(x.before.bus_hours, x.after.bus_hours)),
    ]
    totals = []
    for name, days in (("day", 1), ("year", found.day.days_a_year)):
        old, new = found.totals(found.before, days), found.totals(found.after, days)
        labels = {"bus_hours": "Bus-hours", "vehicle_km": "Kilometres", "cost": "Cost"}
        totals += [
            figure_row(f"{label} a {name}", getattr(old, key), getattr(new, key))
            for key, label in labels.items()
        ]
    note = f"A year is {found.day.days_a_year:g} such days. Costs are at {_unit_costs(found)}."
    note += " Runs to and from the depot are left out."
    return [
        Table("Period by period", tuple(found.periods), rows),
        Table("The day and the year", HEADER, totals, note),
    ]
