"""From a file's rows to one observation for each route, direction and node, in riders an hour."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tndp.errors import Fault, InputError, some
from tndp.io.counts.days import like_days
from tndp.io.counts.hours import hourly_shares, in_window, row_spans, window_of
from tndp.io.counts.matching import match_directions, named_places, why_unmatched
from tndp.io.counts.ride import is_ride, ride_table
from tndp.io.counts.table import count_table
from tndp.io.tables.table import Table
from tndp.model import Instance
from tndp.model.config import ModelSettings
from tndp.model.counts import ANY, ANY_NODE, BOARDINGS, KINDS, Counts
from tndp.model.day import Period
from tndp.model.lines import routes_of

# Boardings over the places that leave in an hour. Seats turn over along a route, but not this often.
_SUSPECT_TURNOVER, _IMPOSSIBLE_TURNOVER = 3, 20
_TRAIN_IN_BUSES = 10
# A route's rows by stop replace its total if they hold this much of it.
_COMPLETE = 0.9
_KEY = ["route", "direction", "node"]
_LIKELY_CAUSES = {
    "unknown route": "Name routes as lines.csv does, and check that the counts are of this city",
    "unknown stop": "Name stops by the feed's stop_id, and check that feed and counts are of one season",
    "no route given": "Fill in the route on every row",
    "no call there": "Check that the directions are not swapped, and that feed and counts are of one season",
}


def read_counts(
    path: Path,
    instance: Instance,
    *,
    hours: Sequence[str] = (),
    model: ModelSettings | None = None,
    periods: Sequence[Period] = (),
) -> Counts:
    """The counts for the instance's day and window. Their `notes` say what was assumed or left out.

    `hours` are those of rows that state none (`07:00-09:00` or `day`), or of a period (`AM=06:00-09:00`).
    If the instance is one of a day's `periods`, rows may name those, and one with no hours is for them all.
    """
    path, notes, window = Path(path), list[str](), window_of(instance)
    if not instance.lines:
        raise InputError(Fault(path, None, "the instance has no lines to count on", "Import today's feed"))
    weekday = dt.date.fromisoformat(instance.date).weekday() if instance.date else 1
    table, summed = ride_table(path) if is_ride(path) else (count_table(path, weekday), False)
    rows = pd.concat([_figures(table), named_places(table, instance)], axis=1)
    spans = row_spans(table, window, hours, notes, [period for period in periods if period.name])
    rows = rows.join(like_days(table, weekday, summed, notes)).join(spans)
    rows[list(KINDS)] = rows[list(KINDS)].div(rows.days, axis=0)
    rows = _without_totals(in_window(rows[rows.kept], window, table), instance)
    rows["direction"] = match_directions(rows, instance, notes)
    rows = _matched(rows, instance, table, notes).astype({"node": int})
    rows["share"] = hourly_shares(rows, instance, notes) * _day_shares(rows)
    counts = _observations(rows, notes)
    notes += _check_size(counts, instance, model or ModelSettings(), table.path)
    return replace(counts, notes=tuple(notes))


def _figures(table: Table) -> pd.DataFrame:
    """An empty cell is uncounted."""
    rows = pd.DataFrame({kind: table.numbers(kind, blank=np.nan) for kind in KINDS})
    table.raise_errors()
    if not rows.boardings.sum() > 0:
        raise InputError(
            Fault(table.path, None, "no boardings are counted", "Fill in the column `boardings`")
        )
    arriving = np.array(table.text("arriving")) == "1"
    rows.loc[arriving, "load"] = (rows.load + rows.boardings - rows.alightings).clip(lower=0)
    trips = np.where(np.array(table.text("leaves")) != "", table.text("trip_id"), "")
    return rows.assign(direction_text=table.text("direction"), trip=trips, row=table.rows)


def _without_totals(rows: pd.DataFrame, instance: Instance) -> pd.DataFrame:
    """Leave out rows that are sums of others, and routes that run only outside the window."""
    if instance.departures:
        running = {route for line in instance.lines for route in routes_of(line.name)}
        start, end = window_of(instance) or (0, 24)
        resting = rows.route.isin(set(instance.departures.routes) - running)
        rows = rows[~resting | (rows.start.ge(start) & rows.end.le(end))]
    has_route, has_stop = rows.route.ne(ANY), rows.node.ne(ANY_NODE)
    by_stop, alone = (
        rows.boardings.where(which, 0).groupby(rows.route_text).transform("sum")
        for which in (has_stop, ~has_stop)
    )
    finest = has_stop == (by_stop >= _COMPLETE * alone) & has_stop.groupby(rows.route_text).transform("any")
    stop_total = ~has_route & rows.route_text.ne("") & (has_route & has_stop).any()
    return rows[(has_route & finest) | (~has_route & has_stop & ~stop_total)].copy()


def _matched(rows: pd.DataFrame, instance: Instance, table: Table, notes: list[str]) -> pd.DataFrame:
    """The rows that match. The others are listed by cause, the busiest first."""
    total = rows.boardings.sum()
    if not total > 0:
        problem = "no boardings are counted by route or by stop on the instance's day and hours"
        raise InputError(Fault(table.path, None, problem, "Check the file, or import another --window"))
    why, listed = why_unmatched(rows, instance), {}
    for reason, own in rows[why != ""].groupby(why):
        both = (own.route_text + " at " + own.stop_text).str.removeprefix(" at ")
        names = {"unknown route": own.route_text, "unknown stop": own.stop_text}.get(reason, both)
        busiest = own.boardings.groupby(names).sum().sort_values(ascending=False, kind="stable")
        where = f"{len(own):,} rows from row" if len(own) > 1 else "row"
        listed[reason] = (
            f"{reason}: {where} {own.row.min()}, with {busiest.sum() / total:.1%} of the "
            f"boardings ({some(busiest.index.tolist(), 8)})"
        )
    lost = rows.boardings[why != ""].groupby(why).sum()
    if lost.sum() > total / 2:
        problem = f"{lost.sum() / total:.0%} of the boardings match nothing; {listed[lost.idxmax()]}"
        raise InputError(Fault(table.path, None, problem, _LIKELY_CAUSES[lost.idxmax()]))
    notes += [f"Left out, {text}." for text in listed.values()]
    return rows[why == ""].copy()


def _day_shares(rows: pd.DataFrame) -> pd.Series:
    """One over the days on which a row's route, or its trip, was counted with any riders."""
    unit = [rows.route, rows.trip]
    ran = rows.trip.ne("") | (rows.boardings.groupby([*unit, rows.day]).transform("sum") > 0)
    days = rows.day.where(ran).groupby(unit).transform("nunique").clip(lower=1)
    # A stop with no row on a date had no riders then. One with no row for a type of day is only not given so.
    own = rows.day.groupby([*unit, rows.direction_text, rows.stop_text]).transform("nunique")
    return 1 / days.where(rows.dated, np.minimum(days, own))


def _observations(rows: pd.DataFrame, notes: list[str]) -> Counts:
    values = rows[list(KINDS)].mul(rows.share, axis=0)
    if (zeros := _no_alightings(rows)).any():
        routes = some(list(dict.fromkeys(filter(None, rows.route[zeros]))))
        notes.append(f"Alightings are all 0{routes and ' on route '}{routes}, so are taken as not counted.")
        values.loc[zeros, "alightings"] = np.nan
    values["load"] = values.load.where(rows.route.ne(ANY) & rows.node.ne(ANY_NODE))
    if values.load.sum() < values.boardings[values.load.notna()].sum() / 1.5:
        notes.append(
            "The loads are left out: they are below the boardings, so seem to be for one bus and not all."
        )
        values["load"] = np.nan
    # Where successive stops are one node, the same riders are in the load of each.
    stops = rows.stop_text.groupby([rows.direction_text, *(rows[key] for key in _KEY)]).transform("nunique")
    values["load"] /= stops
    sums = values.groupby([rows[key] for key in _KEY]).sum(min_count=1).set_axis(range(len(KINDS)), axis=1)
    found = sums.reset_index().melt(_KEY, var_name="kind").dropna()
    return Counts(
        found.kind.to_numpy(np.int8),
        found.value.to_numpy(float),
        found.route.to_numpy(str),
        found.direction.to_numpy(str),
        found.node.to_numpy(np.int32),
    )


def _no_alightings(rows: pd.DataFrame) -> pd.Series:
    """Fareboxes see only boardings, and their reports say 0 for the rest. At a stop or two, 0 may be true."""
    own = rows.groupby("route")
    whole = rows.node.eq(ANY_NODE) | (own.node.transform("nunique") > 2) | (rows.alightings.sum() == 0)
    empty = own.alightings.transform("sum").eq(0) & own.boardings.transform("sum").gt(0)
    return rows.alightings.notna() & empty & whole


def _check_size(counts: Counts, instance: Instance, model: ModelSettings, path: Path) -> tuple[str, ...]:
    """Refuse more riders than the vehicles could carry, or give a note if they come near."""
    named = set(counts.route.tolist())
    lines = [line for line in instance.lines if ANY in named or named & set(routes_of(line.name))]
    places = sum(
        run.frequency * model.vehicle_capacity * (_TRAIN_IN_BUSES if line.fixed else 1)
        for line in lines
        for run in line.directions
    )
    boardings = counts.riders[counts.kind == BOARDINGS]
    riders = np.bincount(counts.route[counts.kind == BOARDINGS] == ANY, boardings).max()
    if not places or riders < _SUSPECT_TURNOVER * places:
        return ()
    problem = f"{riders:,.0f} boardings an hour are {riders / places:,.0f} times the places on the buses"
    remedy = (
        "They may be totals of a day, month or year. Give one mean day, and its hours with --counts-hours"
    )
    if riders >= _IMPOSSIBLE_TURNOVER * places:
        raise InputError(Fault(path, None, problem, remedy))
    return (f"{problem}. {remedy}.",)
