"""Another GTFS feed as a plan: its service on a like day, on the instance's nodes."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tndp.errors import TndpError, some
from tndp.io.gtfs.calendars import read_calendar, typical_day
from tndp.io.gtfs.feed import open_feeds
from tndp.io.gtfs.network import pair_lines
from tndp.io.gtfs.patterns import find_service
from tndp.io.gtfs.selection import select_service
from tndp.io.gtfs.timetable import Timetable
from tndp.io.gtfs.trips import read_trips
from tndp.io.gtfs.window import Window, parse_window
from tndp.io.summary import Summary
from tndp.model import Instance, Line
from tndp.model.lines import distinct_names
from tndp.network.geometry.merging import merged_stops
from tndp.scenario.plans.feed_stops import add_links, match_stops

_KINDS_OF_DAY = ("weekday",) * 5 + ("Saturday", "Sunday")


def read_feed(
    path: Path, instance: Instance, date: str | None, window: str | None
) -> tuple[Instance, tuple[Line, ...], list[str]]:
    """The city with whatever stops and links the feed adds, all lines that then run, and notes."""
    summary, hours = Summary(), window or instance.window
    day = _parse_date(date) if date else _like_day(path, instance)
    wanted = parse_window(hours) if hours else None
    (timetable,), span = select_service([path], day, wanted, summary, instance.keep_restricted)
    notes = [f"{path.name} is read for {day:%A} {day}, {span}."]
    if not hours:
        notes.append("The instance does not state its own window; check that it is the same.")
    elif instance.window and span != parse_window(instance.window):
        notes.append(f"The trips, and today's network, are still those of {instance.window}.")
    city, lines = _on_nodes(timetable, span, instance, summary, notes)
    left_out = timetable.trips.left_out[timetable.trips.today & timetable.trips.left_out.ne("")]
    notes += [f"{n:,} of that day's trips are left out: {why}." for why, n in left_out.value_counts().items()]
    city, running = add_links(city, _with_todays_lines(lines, instance, notes))
    return city, running, [*notes, *summary.warnings]


def _parse_date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise TndpError(f"{text!r} is not a date. Write it as 2019-05-15.") from None


def _like_day(path: Path, instance: Instance) -> dt.date:
    """The import's date if the feed is in force then, or else a typical day of the same kind."""
    (feed,) = open_feeds([path])
    trips = read_calendar(feed).trips_by_day(read_trips(feed).service_id.value_counts())
    if trips.empty:
        raise feed.error("calendar.txt", None, "no trip runs on any date", "Give a feed with a calendar")
    if instance.date:
        own = _parse_date(instance.date)
        kind = _KINDS_OF_DAY[own.weekday()]
        trips = trips[[_KINDS_OF_DAY[dt.date.fromordinal(day).weekday()] == kind for day in trips.index]]
        if trips.empty:
            raise TndpError(f"The instance is of a {kind}, and {path} runs on none. Choose a --date.")
        if trips.get(own.toordinal(), 0) >= trips.max() / 2:
            return own
    return dt.date.fromordinal(typical_day([trips]) or 1)


def _with_stop_ids(city: Instance, stops: pd.DataFrame) -> Instance:
    """Counts that were made on the plan name its feed's stops, so the new ids become names of their nodes."""
    new = stops[stops.node.notna() & ~stops.index.isin([stop.id for stop in city.merged_stops])]
    node = new.node.to_numpy(int)
    x, y = city.nodes.coordinates[node].T
    more = merged_stops(new.assign(stop_name="", lon=x, lat=y, node=node), city.nodes)
    return replace(city, merged_stops=(*city.merged_stops, *more))


def _on_nodes(
    timetable: Timetable, window: Window, instance: Instance, summary: Summary, notes: list[str]
) -> tuple[Instance, list[Line]]:
    """Each node becomes the station of the stops that match it; the import's code then finds the lines."""
    stops, calls = timetable.stops, timetable.calls
    departures = timetable.departures(window).to_numpy()[calls.trip]
    busy = pd.Series(departures).groupby(stops.station.to_numpy()[calls.stop]).sum().loc[lambda n: n > 0]
    served = stops.loc[busy.index].assign(busy=busy)
    city, node = match_stops(served, instance, timetable.feed.path, notes)
    city = _with_stop_ids(city, stops.assign(node=stops.station.map(pd.Series(node, served.index))))
    station = pd.Series([f"node:{number:07}" for number in node.tolist()], index=served.index)
    stations = served.set_axis(station.to_numpy()).assign(station=station.to_numpy())
    if city.nodes.geographic:
        stations[["lon", "lat"]] = city.nodes.coordinates[node]
    stops = pd.concat([stops.assign(station=stops.station.map(station)), stations.drop_duplicates("station")])
    service = find_service([replace(timetable, stops=stops)], window, 0, summary)
    position = np.array([int(name.removeprefix("node:")) for name in service.nodes.ids])
    # A link of the instance keeps its course, as it keeps its length.
    courses = {(int(position[a]), int(position[b])): bends for (a, b), bends in service.courses.bends.items()}
    new = {pair: bends for pair, bends in courses.items() if len(bends) and pair not in city.links.index}
    return replace(city, bends={**new, **city.bends}), [
        replace(
            line,
            directions=tuple(
                replace(d, stops=tuple(position[list(d.stops)].tolist())) for d in line.directions
            ),
        )
        for line in pair_lines(service)
    ]


def _with_todays_lines(lines: Sequence[Line], instance: Instance, notes: list[str]) -> list[Line]:
    """A feed is often one operator's. What it says nothing about stays as it is today."""
    today = {line.name: line for line in instance.lines}
    lines = [_like_namesake(line, today.get(line.name)) for line in lines]
    fixed = [line for line in lines if line.fixed]
    kept = [line for line in instance.fixed_lines if not _is_replaced(line, fixed)]
    if fixed:
        notes.append(
            f"The feed's {_modes(fixed)} lines replace {len(instance.fixed_lines) - len(kept)} of today's "
            f"{len(instance.fixed_lines)} fixed lines. A change in them counts for riders, but has no cost."
        )
    if kept:
        listed = some([line.name for line in kept])
        notes.append(f"The feed has nothing for {_modes(kept)} lines {listed}, so they run as today.")
    if len(fixed) == len(lines) and instance.existing:
        notes.append("The feed has no buses, so today's stay as they are.")
        kept += instance.existing
    names = distinct_names(line.name for line in (*lines, *kept))
    return [replace(line, name=name) for line, name in zip((*lines, *kept), names, strict=True)]


def _like_namesake(line: Line, today: Line | None) -> Line:
    """GTFS does not say whether a line is fixed, nor how large its vehicles are."""
    if today is None or (today.mode == "bus") != (line.mode == "bus") or not _runs_along(today, [line]):
        return line
    return replace(today, directions=line.directions)


def _is_replaced(today: Line, fixed: Sequence[Line]) -> bool:
    return _runs_along(today, [line for line in fixed if line.mode == today.mode or line.name == today.name])


def _runs_along(line: Line, others: Sequence[Line]) -> bool:
    """Whether they call at most of its stops. One shared stop is a crossing."""
    own, theirs = (
        {s for one in group for d in one.directions for s in d.stops} for group in ([line], others)
    )
    return len(own & theirs) > len(own) / 2


def _modes(lines: Sequence[Line]) -> str:
    *others, last = sorted({line.mode for line in lines})
    return f"{', '.join(others)} and {last}" if others else last
