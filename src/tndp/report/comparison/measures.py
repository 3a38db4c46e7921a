"""The page's tables of measures for the whole city, as rows of text."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from tndp.report.comparison.words import group_label, percent, relative, signed
from tndp.scenario.alternative import Side
from tndp.scenario.comparison import Comparison
from tndp.scenario.day import DayComparison
from tndp.scenario.places import NEARBY_METRES
from tndp.scenario.trips import THRESHOLDS

HEADER = ("Before", "After", "Change")
_PARTS = {
    "walking": "walking",
    "waiting": "waiting",
    "riding": "on board",
    "transfers": "changing lines",
    "unserved": "trips that cannot be made",
}


class Row(NamedTuple):
    """A `part` belongs to the row above it."""

    label: str
    cells: tuple[str, ...]
    part: bool = False


class Table(NamedTuple):
    """`header` names the cells; `note` stands below."""

    title: str
    header: tuple[str, ...]
    rows: list[Row]
    note: str = ""


def measure_tables(comparison: Comparison) -> list[Table]:
    """The tables that the data allow."""
    tables = [_riders(comparison)] if comparison.shares else []
    return [*tables, _operator(comparison), *_crowding(comparison), *_access(comparison)]


def share_table(comparison: Comparison) -> Table | None:
    """Trips that gain and lose, for everyone and for each group."""
    if not comparison.shares:
        return None
    groups = [("All trips", comparison.shares)]
    groups += [(group_label(name), shares) for name, shares in comparison.group_shares.items()]
    rows = [
        Row(
            f"{verb} more than {limit} minutes",
            tuple(percent(getattr(s, verb.lower())[limit]) for _, s in groups),
        )
        for verb, limits in (("Gain", THRESHOLDS[::-1]), ("Lose", THRESHOLDS))
        for limit in limits
    ]
    rows += [
        Row("Average trip before, minutes", tuple(f"{shares.before:,.1f}" for _, shares in groups)),
        Row("Average change, minutes", tuple(signed(shares.minutes, 2) for _, shares in groups)),
    ]
    note = "A group is taken to make its share of the trips that start in each area." * (len(groups) > 1)
    return Table("Who gains and who loses", tuple(name for name, _ in groups), rows, note)


def figure_row(
    label: str, old: float, new: float, digits: int = 0, *, part: bool = False, plain: bool = False
) -> Row:
    """The change is a percentage, but for a `part` or a `plain` count."""
    cells = ["–" if math.isnan(value) else f"{value:,.{digits}f}" for value in (old, new)]
    if math.isnan(old + new):
        return Row(label, (*cells, "–"), part)
    return Row(
        label, (*cells, ("" if part or plain else relative(old, new)) or signed(new - old, digits)), part
    )


def _of(comparison: Comparison, figure: Callable[[Side], float]) -> tuple[float, float]:
    return figure(comparison.before), figure(comparison.after)


def _hour(comparison: Comparison) -> str:
    return "the average hour" if isinstance(comparison, DayComparison) else "one hour"


def _riders(comparison: Comparison) -> Table:
    before, after, model = comparison.before, comparison.after, comparison.config.model
    old, new = before.evaluation.terms, after.evaluation.terms
    rows = [figure_row("Average trip, minutes as felt", before.trip_minutes, after.trip_minutes, 1)]
    rows += [
        figure_row(label, getattr(before.parts, name), getattr(after.parts, name), 1, part=True)
        for name, label in _PARTS.items()
    ]
    rows += [
        figure_row("Average trip, minutes by the clock", before.real_minutes, after.real_minutes, 1),
        figure_row(
            "Changes of line in 100 trips", 100 * old.transfers / old.trips, 100 * new.transfers / new.trips
        ),
        figure_row(f"Trips that cannot be made, of {new.trips:,.0f}", old.unsatisfied, new.unsatisfied),
        figure_row(
            "Rider-km beyond the buses' places", old.overloaded_passenger_km, new.overloaded_passenger_km
        ),
    ]
    note = (
        f"A trip that would feel longer than {model.unsatisfied_penalty:g} minutes cannot be made. It counts "
        "as that many felt minutes, and is left out of those by the clock."
    )
    return Table(f"Riders, in {_hour(comparison)}", HEADER, rows, note)


def _operator(comparison: Comparison) -> Table:
    stops = comparison.stops
    rows = [
        figure_row(
            "Buses" + ", at most" * isinstance(comparison, DayComparison),
            *_of(comparison, lambda side: side.buses),
        ),
        figure_row("Bus-hours", *_of(comparison, lambda side: side.bus_hours), 1),
        figure_row("Kilometres run", *_of(comparison, lambda side: side.vehicle_km)),
        figure_row("Bus lines", *_of(comparison, lambda side: len(side.evaluation.lines)), plain=True),
        figure_row(
            "Stops with a bus", (stops.buses_an_hour_before > 0).sum(), (stops.buses_an_hour_after > 0).sum()
        ),
        Row(
            f"Stops that keep a service, there or within {NEARBY_METRES} m",
            ("", f"{comparison.stops_kept:.1%}", ""),
        ),
    ]
    note = (
        "Bus-hours include layover, and buses are counted line by line. A stop that loses its bus still"
        f" keeps a service if another within {NEARBY_METRES} m has 2 departures an hour, or as many as it had"
        " if that was fewer. Stops that lie close together may count as one."
    )
    return Table(f"Service, in {_hour(comparison)}", HEADER, rows, note)


def _crowding(comparison: Comparison) -> list[Table]:
    old, new = comparison.before.crowded, comparison.after.crowded
    if not (old and new):
        return []
    first, second, places = old.evaluation, new.evaluation, comparison.config.model.vehicle_capacity
    rows = [
        figure_row("Average trip, minutes as felt", first.trip_minutes, second.trip_minutes, 1),
        figure_row("Trips that cannot be made", first.terms.unsatisfied, second.terms.unsatisfied),
        Row("Gap left by the calculation", (f"{old.gap:.2%}", f"{new.gap:.2%}", "")),
        Row("Average trip, steady within", (f"{old.drift:.2%}", f"{new.drift:.2%}", "")),
    ]
    note = (
        f"Riders wait longer, or go another way, as a bus of {places:g} places fills. The gap is 0 "
        "once nobody could do better by another way. All other figures here leave crowding out."
    )
    return [Table("With crowding", HEADER, rows, note)]


def _access(comparison: Comparison) -> list[Table]:
    tables: list[Table] = []
    for old, new in zip(comparison.before.access.groups, comparison.after.access.groups, strict=True):
        rows = [
            figure_row(f"Within {NEARBY_METRES} m of any service", old.near_any, new.near_any, plain=True),
            figure_row(
                f"Within {NEARBY_METRES} m of frequent service",
                old.near_frequent,
                new.near_frequent,
                plain=True,
            ),
        ]
        if old.jobs_reached is not None and new.jobs_reached is not None:
            rows.append(figure_row("Jobs within 45 minutes, on average", old.jobs_reached, new.jobs_reached))
        note = (
            "" if tables else "Distances are straight lines. The 45 minutes are by the clock, door to door."
        )
        tables.append(Table(f"{group_label(new.name)}: {new.people:,.0f}", HEADER, rows, note))
    return tables
