"""One feed's service around a date, and the part of it that falls in a window."""

from __future__ import annotations

import datetime as dt
import zoneinfo
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
import pandas as pd

from tndp.io.gtfs.calendars import Calendar
from tndp.io.gtfs.feed import Feed
from tndp.io.gtfs.frequencies import read_frequencies
from tndp.io.gtfs.shapes import Shape
from tndp.io.gtfs.stop_times import read_calls, read_stops
from tndp.io.gtfs.through import ENDS, continuations
from tndp.io.gtfs.window import DAY, Window
from tndp.io.summary import Summary

# Service days whose trips can leave within a window of the date: times run past 24:00, and so may the window.
_DAYS_AROUND = (-2, -1, 0, 1)


@dataclass(frozen=True, eq=False)
class Timetable:
    """`runs` has a row for each departure of a trip, or each period of a headway, in the window's clock.

    A run with a `fault` spans all the time in which it might leave. `through` pairs a `trip` with the
    `next`, on which its riders may stay seated: see `continuations`.
    """

    feed: Feed
    stops: pd.DataFrame
    trips: pd.DataFrame
    calls: pd.DataFrame
    runs: pd.DataFrame
    through: pd.DataFrame
    date: dt.date
    trips_by_day: pd.Series
    shapes: dict[str, Shape] = field(default_factory=dict)

    def counts(self, window: Window) -> pd.Series:
        """How often each run leaves its first stop within the window. A headway may give a fraction."""
        if window.periods:
            return reduce(pd.Series.add, map(self.counts, window.periods))
        first, last, headway = (self.runs[name].to_numpy(float) for name in ("start", "end", "headway"))
        start, end = first.clip(window.start, window.end), last.clip(window.start, window.end)
        by_count = np.ceil((end - first) / headway) - np.ceil((start - first) / headway)
        partial = (first > window.start) | (last < window.end)
        counts = np.where(self.runs.exact.to_numpy(bool) & partial, by_count, (end - start) / headway)
        single = (first < window.end) & (last >= window.start)
        return pd.Series(np.where(np.isnan(counts), single, counts), index=self.runs.index)

    def departures(self, window: Window) -> pd.Series:
        """The window's departures of each trip."""
        return self.counts(window).groupby(self.runs.trip).sum().reindex(self.trips.index, fill_value=0.0)


def read_timetable(
    feed: Feed,
    trips: pd.DataFrame,
    calendar: Calendar,
    trips_by_day: pd.Series,
    date: dt.date,
    zone: str,
    keep_restricted: bool,
    summary: Summary,
) -> Timetable:
    """`trips` gains `today`, and `left_out`: why a trip cannot be used, if so. `zone` is the window's."""
    days = {offset: calendar.services(date.toordinal() + offset) for offset in _DAYS_AROUND}
    running = {offset: trips.trip_id[trips.service_id.isin(services)] for offset, services in days.items()}
    trips = trips[trips.trip_id.isin(pd.concat(running.values()))]
    trips = trips.drop_duplicates("trip_id").reset_index(drop=True)
    runs_on = {offset: trips.trip_id.isin(ids) for offset, ids in running.items()}
    stops, stop_faults = read_stops(feed)
    calls, about = read_calls(feed, pd.Index(trips.trip_id), stops, stop_faults, feed.is_export)
    through = continuations(feed, trips.join(about[ENDS]), list(runs_on.values()), calls, stops, summary)
    trips["today"], trips["fault"] = runs_on[0], trips.fault.where(trips.fault.notna(), about.fault)
    trips["left_out"] = _reasons(trips, about, calls, through, keep_restricted)

    daily = _daily_runs(trips, about, calls, read_frequencies(feed, pd.Index(trips.trip_id), summary))
    runs = []
    for offset, services in days.items():
        day = daily[runs_on[offset].to_numpy()[daily.trip]]
        own = trips.loc[day.trip, ["zone", "service_id"]].set_axis(day.index)
        behind = {name: _behind(name, zone, date, offset) for name in own.zone.unique()}
        shift = offset * DAY + own.zone.map(behind).astype(float)
        fault = day.fault.where(day.fault.notna(), own.service_id.map(services))
        runs.append(day.assign(start=day.start + shift, end=day.end + shift, fault=fault))
    return Timetable(
        feed, stops, trips, calls, pd.concat(runs, ignore_index=True), through, date, trips_by_day
    )


def find_zone(name: str) -> zoneinfo.ZoneInfo | None:
    """The time zone of this name, if there is one."""
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return None


def _behind(name: str, other: str, date: dt.date, offset: int) -> float:
    """Seconds by which one zone's clocks are behind another's. GTFS counts a day's times from its noon."""
    zones = find_zone(name), find_zone(other)
    if name == other or None in zones:
        return 0.0
    noons = [dt.datetime.combine(date + dt.timedelta(offset), dt.time(12), zone) for zone in zones]
    return noons[0].timestamp() - noons[1].timestamp()


def _reasons(
    trips: pd.DataFrame,
    about: pd.DataFrame,
    calls: pd.DataFrame,
    through: pd.DataFrame,
    keep_restricted: bool,
) -> pd.Series:
    on_board = calls.board.groupby(calls.trip).cumsum() > calls.board
    carries = trips.index.isin([*calls.trip[on_board & calls.alight].unique(), *through.trip, *through.next])
    reasons = about.unusable.mask(trips.index.isin(calls.trip) & ~carries, "closed to riders")
    if not keep_restricted:
        kind = trips.restricted.mask(about.booked & trips.restricted.eq(""), "service booked by phone")
        reasons = reasons.mask(kind.ne(""), kind + ", which --keep-restricted keeps")
    other = "route type " + trips.route_type.fillna("") + ", neither bus nor a fixed mode"
    return reasons.mask(trips["mode"].eq(""), other)


def _daily_runs(
    trips: pd.DataFrame, about: pd.DataFrame, calls: pd.DataFrame, periods: pd.DataFrame
) -> pd.DataFrame:
    first = calls.groupby("trip").time.first().reindex(trips.index)
    single = pd.DataFrame({"start": first.fillna(about.earliest), "end": first.fillna(about.latest)})
    single = single.assign(trip=trips.index, exact=False)[~trips.index.isin(periods.trip)]
    # A period gives the times at which buses leave the trip's first row, which may be the garage.
    empty_run = (first - about.latest).fillna(0).to_numpy()[periods.trip]
    periods = periods.assign(start=periods.start + empty_run, end=periods.end + empty_run)
    runs = pd.concat([periods, single], ignore_index=True)
    runs["fault"] = runs.fault.where(runs.fault.notna(), trips.fault.to_numpy()[runs.trip])
    return runs[trips.left_out.eq("").to_numpy()[runs.trip]]
