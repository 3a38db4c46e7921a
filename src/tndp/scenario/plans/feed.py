"""Another GTFS feed as a plan: its service on a like day, on the instance's nodes."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tndp.io.gtfs.calendars import parse_date
from tndp.io.gtfs.network import pair_lines
from tndp.io.gtfs.patterns import find_services
from tndp.io.gtfs.selection import select_service
from tndp.io.gtfs.timetable import Timetable
from tndp.io.gtfs.window import Window, parse_window
from tndp.io.summary import Summary
from tndp.model import Instance, Line
from tndp.network.geometry.merging import merged_stops
from tndp.scenario.plans.feed_day import like_day
from tndp.scenario.plans.feed_lines import succeed_today
from tndp.scenario.plans.feed_links import measure
from tndp.scenario.plans.feed_stops import match_stops


def read_feed(
    path: Path, instance: Instance, date: str | None, window: str | None
) -> tuple[Instance, tuple[Line, ...], list[str]]:
    """The city with whatever stops and links the feed adds, all lines that then run, and notes."""
    summary, hours = Summary(), window or instance.window
    wanted = parse_window(hours) if hours else None
    notes: list[str] = []
    day = parse_date(date) if date else like_day(path, instance, wanted, notes)
    (timetable,), span = select_service([path], day, wanted, summary, instance.keep_restricted)
    notes.insert(0, f"{path.name} is read for {day:%A} {day}, {span}.")
    if not hours:
        notes.append("The instance does not state its own window; check that it is the same.")
    elif instance.window and span != parse_window(instance.window):
        notes.append(f"The trips, and today's network, are still those of {instance.window}.")
    city, lines, courses = _on_nodes(timetable, span, instance, summary, notes)
    left_out = timetable.trips.left_out[timetable.trips.today & timetable.trips.left_out.ne("")]
    notes += [f"{n:,} of that day's trips are left out: {why}." for why, n in left_out.value_counts().items()]
    lines, kept = succeed_today(lines, instance, timetable, span, notes)
    city, lines = measure(city, lines, kept, courses, timetable, notes)
    return city, (*lines, *kept), [*notes, *summary.warnings]


def _with_stop_ids(city: Instance, stops: pd.DataFrame) -> Instance:
    """Counts that were made on the plan name its feed's stops, so the new ids become names of their nodes."""
    new = stops[stops.node.notna() & ~stops.index.isin([stop.id for stop in city.merged_stops])]
    node = new.node.to_numpy(int)
    x, y = city.nodes.coordinates[node].T
    more = merged_stops(new.assign(stop_name="", lon=x, lat=y, node=node), city.nodes)
    return replace(city, merged_stops=(*city.merged_stops, *more))


def _on_nodes(
    timetable: Timetable, window: Window, instance: Instance, summary: Summary, notes: list[str]
) -> tuple[Instance, list[Line], pd.DataFrame]:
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
    (service,) = find_services([replace(timetable, stops=stops)], window, 0, summary)
    position = np.array([int(name.removeprefix("node:")) for name in service.nodes.ids])
    ends = [position[service.courses.index.get_level_values(level)] for level in (0, 1)]
    courses = service.courses.set_axis(pd.MultiIndex.from_arrays(ends)).sort_index()
    if not city.nodes.geographic:
        # Bends are in degrees, and this city is not.
        courses["bends"] = pd.Series([np.empty((0, 2))] * len(courses), courses.index, object)
    lines = [
        replace(
            line,
            directions=tuple(
                replace(d, stops=tuple(position[list(d.stops)].tolist())) for d in line.directions
            ),
        )
        for line in pair_lines(service)
    ]
    return city, lines, courses
