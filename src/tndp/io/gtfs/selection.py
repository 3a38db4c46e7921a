"""Choose the date and the window, and read the feeds' service for them, counting each departure once."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tndp.errors import Fault, InputError, TndpError, some
from tndp.io.gtfs.calendars import Calendar, describe_days, read_calendar, typical_day
from tndp.io.gtfs.courses import follow_shapes
from tndp.io.gtfs.feed import Feed, open_feeds
from tndp.io.gtfs.through import warn_of_forbidden_transfers
from tndp.io.gtfs.timetable import Timetable, find_zone, read_timetable
from tndp.io.gtfs.trips import read_trips, time_zones
from tndp.io.gtfs.window import HOUR, LATEST, Window
from tndp.io.summary import Summary
from tndp.io.tables.findings import Findings
from tndp.network.geometry.distance import km_between

_MORNING_PEAK = Window(7 * HOUR, 9 * HOUR)
# Two publishers do not put a stop at quite the same spot.
_SAME_STOP_KM = 0.1
_KEY = ["name", "mode", "calls", "start", "end", "headway"]


def select_service(
    paths: Sequence[Path],
    date: dt.date | None,
    window: Window | None,
    summary: Summary,
    keep_restricted: bool = False,
) -> tuple[list[Timetable], Window]:
    """Read the feeds, choosing what the user left open, and tell `summary` what became of every trip."""
    feeds = open_feeds(paths)
    trips = [read_trips(feed) for feed in feeds]
    calendars = [read_calendar(feed) for feed in feeds]
    days = [c.trips_by_day(t.service_id.value_counts()) for c, t in zip(calendars, trips, strict=True)]
    for parts in zip(feeds, trips, calendars, days, strict=True):
        _check_services(*parts, summary)
    chosen = date or _typical_date(feeds, days)
    zone = _choose_zone(feeds, summary)
    timetables = [
        read_timetable(*parts, chosen, zone, keep_restricted, summary)
        for parts in zip(feeds, trips, calendars, days, strict=True)
    ]
    for timetable, counts in zip(timetables, days, strict=True):
        if not timetable.trips.today.any() and not timetable.departures(window or _MORNING_PEAK).any():
            remedy = f"Choose a --date on which it runs: {describe_days(counts.index)}"
            raise InputError(Fault(timetable.feed.path, None, f"no service on {chosen:%A} {chosen}", remedy))
    typical = "weekday" if chosen.weekday() < 5 else "day"
    summary.kept(
        f"Date: {chosen:%A} {chosen}" + ("" if date else f", a typical {typical}; --date sets another.")
    )
    window = _choose_window(timetables, window, chosen, summary)
    _judge_faults(timetables, window, summary)
    timetables = without_duplicates(timetables, window, summary)
    for timetable, all_trips in zip(timetables, trips, strict=True):
        _account_for_trips(timetable, len(all_trips), window, summary)
    return [follow_shapes(timetable, window, summary) for timetable in timetables], window


def _check_services(
    feed: Feed, trips: pd.DataFrame, calendar: Calendar, days: pd.Series, summary: Summary
) -> None:
    if days.empty:
        problem, remedy = "no trip runs on any date", "Check each service_id against the calendar"
        faults = calendar.exceptions.fault.dropna().tolist()
        raise InputError(faults[0] if faults else Fault(feed.file("trips.txt"), None, problem, remedy))
    listed = pd.concat([calendar.weekly.service_id, calendar.exceptions.service_id])
    if len(unknown := trips.service_id[~trips.service_id.isin(listed)]):
        summary.warn(
            f"{len(unknown):,} trips of {feed.label} never run: "
            f"service_id {some(unknown.unique().tolist())} is in no calendar."
        )


def _typical_date(feeds: Sequence[Feed], days: Sequence[pd.Series]) -> dt.date:
    day = typical_day(days)
    if day is None:
        remedy = "Give feeds that have a date of service in common"
        raise InputError(
            Fault(feed.path, None, f"it runs on {describe_days(counts.index)}", remedy)
            for feed, counts in zip(feeds, days, strict=True)
        )
    return dt.date.fromordinal(day)


def _choose_zone(feeds: Sequence[Feed], summary: Summary) -> str:
    """The first feed's time zone. It matters only if there are others."""
    names = list(dict.fromkeys(zone for feed in feeds for zone in time_zones(feed).values()))
    known = [name for name in names if find_zone(name)]
    if len(names) > max(len(known), 1):
        unknown = some([name for name in names if name not in known])
        summary.warn(f"Time zone {unknown} is unknown, so its times are taken as they stand. See agency.txt.")
    if len(known) > 1 and names[0] in known:
        summary.warn(f"The window is in {names[0]} time; times in {', '.join(known[1:])} are moved to it.")
    return names[0] if names else ""


def _judge_faults(timetables: Sequence[Timetable], window: Window, summary: Summary) -> None:
    """Raise the faults of trips that may leave in the window, and warn of the other faults."""
    findings = Findings()
    for timetable in timetables:
        faults, used = timetable.runs.fault, timetable.counts(window) > 0
        for fault in dict.fromkeys(faults[used].dropna()):
            findings.errors.add(fault.file, fault.row, fault.problem, fault.remedy)
        if unused := list(dict.fromkeys(faults[~used].dropna())):
            first, feed = unused[0], timetable.feed
            summary.warn(
                f"{feed.label} has {len(unused):,} faulty rows that the window does not use, such as "
                f"{Path(first.file).name}, row {first.row}: {first.problem}."
            )
    findings.raise_errors()


def _has_buses(timetables: Sequence[Timetable]) -> bool:
    return any((t.trips["mode"].eq("bus") & t.trips.today).any() for t in timetables)


def bus_trips(timetables: Sequence[Timetable], window: Window) -> float:
    """The window's departures of buses or, in a city that has none, of all vehicles."""
    others = not _has_buses(timetables)
    return sum(t.departures(window)[t.trips["mode"].eq("bus") | others].sum() for t in timetables)


def _choose_window(
    timetables: Sequence[Timetable], given: Window | None, date: dt.date, summary: Summary
) -> Window:
    vehicle = "bus" if _has_buses(timetables) else "vehicle"
    departures = partial(bus_trips, timetables)
    window = given or _MORNING_PEAK
    # The import of a day names any period that has no service.
    if departures(window) or window.periods:
        summary.kept(f"Window: {window}" + ("" if given else "; --window sets another."))
        return window
    hourly = np.array([departures(Window(hour * HOUR, (hour + 1) * HOUR)) for hour in range(LATEST // HOUR)])
    if not hourly.any():
        reasons = sorted({reason for t in timetables for reason in t.trips.left_out if reason})
        raise TndpError(f"No {vehicle} trip of {date} can be used: {'; '.join(reasons)}. Check the feed.")
    if given:
        hours = np.flatnonzero(hourly)
        spans = np.split(hours, np.flatnonzero(np.diff(hours) > 1) + 1)
        served = ", ".join(str(Window(span[0] * HOUR, (span[-1] + 1) * HOUR)) for span in spans)
        raise TndpError(f"No {vehicle} leaves in {given} on {date}. Choose a --window within {served}.")
    start = int(np.argmax(hourly[:-1] + hourly[1:])) * HOUR
    window = Window(start, start + 2 * HOUR)
    summary.kept(
        f"Window: {window}, the busiest, as no {vehicle} leaves in {_MORNING_PEAK}; --window sets another."
    )
    return window


def _account_for_trips(timetable: Timetable, in_feed: int, window: Window, summary: Summary) -> None:
    trips, label = timetable.trips, timetable.feed.label
    departures = timetable.departures(window)
    used = departures > 0
    summary.kept(f"{label}: {used.sum():,} of {in_feed:,} trips, making {departures.sum():,.0f} departures")
    summary.left_out((in_feed - (trips.today | used).sum()), f"trips of {label}: they run on other dates")
    for reason, group in trips[trips.today & ~used].groupby("left_out"):
        example, routes = group.trip_id.iloc[0], some(group.name.unique().tolist())
        why = (
            f"{reason} (such as {example}), on route {routes}" if reason else "they leave outside the window"
        )
        summary.left_out(len(group), f"trips of {label}: {why}")
    served = timetable.calls.stop[used.to_numpy()[timetable.calls.trip]].unique()
    warn_of_forbidden_transfers(timetable.feed, timetable.stops.iloc[served], summary)
    if not used.any():
        summary.warn(f"Nothing of {label} runs in the window.")
    if page := timetable.feed.code_page:
        summary.warn(f"{label} is not UTF-8. Its names were read as code page {page}, which may be wrong.")


def without_duplicates(timetables: Sequence[Timetable], window: Window, summary: Summary) -> list[Timetable]:
    """Of the window's runs with one route name, the same stops and the same start, only the first stays."""
    runs = pd.concat([_runs(t, window).assign(feed=at) for at, t in enumerate(timetables)])
    runs = runs[runs.duplicated(_KEY, keep=False)]
    if runs.empty:
        return list(timetables)
    stops = [
        t.calls[t.calls.trip.isin(runs.trip[runs.feed == at])].groupby("trip").stop.agg(list).to_dict()
        for at, t in enumerate(timetables)
    ]
    places = [t.stops.loc[t.stops.station, ["lon", "lat"]].to_numpy() for t in timetables]

    def same(one: Any, other: Any) -> bool:
        # Trips of one service in different blocks are two vehicles, such as a relief bus.
        blocks = {one.block_id, other.block_id} - {""}
        if (one.feed, one.service_id) == (other.feed, other.service_id) and len(blocks) == 2:
            return False
        km = km_between(*(places[run.feed][stops[run.feed][run.trip]] for run in (one, other)))
        return bool(km.max() <= (0 if one.feed == other.feed else _SAME_STOP_KM))

    kept: dict[tuple[object, ...], list[Any]] = {}
    copies: list[list[Any]] = [[] for _ in timetables]
    for key, run in zip(runs[_KEY].itertuples(index=False), runs.itertuples(), strict=True):
        if original := next((other for other in kept.setdefault(key, []) if same(run, other)), None):
            copies[run.feed].append((run, original))
        else:
            kept[key].append(run)
    for timetable, found in zip(timetables, copies, strict=True):
        for copy, original in found[:1]:
            summary.warn(
                f"{len({run.trip for run, _ in found}):,} trips of {timetable.feed.label} are duplicates, "
                f"and count once: {copy.trip_id} has the route, stops and departure of {original.trip_id} "
                f"in {timetables[original.feed].feed.label}."
            )
    return [_without(t, [run for run, _ in found]) for t, found in zip(timetables, copies, strict=True)]


def _runs(timetable: Timetable, window: Window) -> pd.DataFrame:
    runs = timetable.runs[timetable.counts(window) > 0].fillna({"headway": 0})
    trips = timetable.trips[["trip_id", "service_id", "block_id", "name", "mode"]]
    return runs.join(trips.assign(calls=timetable.calls.trip.value_counts()), on="trip")


def _without(timetable: Timetable, copies: Sequence[Any]) -> Timetable:
    trips = timetable.trips
    left_out = trips.left_out.mask(trips.index.isin([run.trip for run in copies]), "duplicates")
    runs = timetable.runs.drop([run.Index for run in copies])
    return replace(timetable, runs=runs, trips=trips.assign(left_out=left_out))
