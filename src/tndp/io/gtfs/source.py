"""The agencies, routes, stops and stop patterns of a window's trips, kept for an exported timetable."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from tndp.io.gtfs.faults import tidy
from tndp.io.gtfs.timetable import Timetable
from tndp.io.gtfs.window import Window
from tndp.model.source import Agency, Source, SourceRoute, SourceStop, StopPattern, joined


def source_of(timetables: Sequence[Timetable], window: Window) -> Source:
    """Of the trips that leave in the window."""
    return joined(_of_feed(timetable, window) for timetable in timetables)


def _of_feed(timetable: Timetable, window: Window) -> Source:
    feed, stops, patterns = timetable.feed, timetable.stops, _patterns(timetable, window)
    called = stops.index.isin([stop for pattern in patterns for stop in pattern.stops])
    stops = stops[called | stops.index.isin(stops.station[called])]
    stops = stops.assign(
        stop_id=stops.index,
        stop_name=stops.stop_name.map(tidy),
        stop_lon=stops.lon,
        stop_lat=stops.lat,
        parent_station=stops.station.where(stops.station != stops.index, ""),
    )
    routes = feed.table("routes.txt", [], SourceRoute._fields[1:])
    routes = routes[routes.route_id.isin([pattern.route_id for pattern in patterns])]
    agencies = feed.table("agency.txt", [], Agency._fields[1:])

    def rows(kind: Any, table: pd.DataFrame) -> tuple:
        table = table[list(kind._fields[1:])].replace("\0", "", regex=True)
        return tuple(kind(feed.label, *row) for row in table.itertuples(index=False))

    return Source(rows(Agency, agencies), rows(SourceRoute, routes), rows(SourceStop, stops), patterns)


def _patterns(timetable: Timetable, window: Window) -> tuple[StopPattern, ...]:
    """Each has the headsign that most of its trips show."""
    departures, ids = timetable.departures(window).to_numpy(), timetable.stops.index.to_numpy()
    calls = timetable.calls[departures[timetable.calls.trip] > 0]
    stop = calls.stop.to_numpy()
    routes, signs = timetable.trips[["route_id", "trip_headsign"]].to_numpy().T
    shown: dict[tuple[str, tuple[str, ...]], Counter[str]] = defaultdict(Counter)
    for trip, rows in calls.groupby("trip").indices.items():
        shown[routes[trip], tuple(ids[stop[rows]])][tidy(signs[trip])] += departures[trip]
    return tuple(
        StopPattern(timetable.feed.label, route, trips.most_common(1)[0][0], round(trips.total(), 3), stops)
        for (route, stops), trips in sorted(shown.items())
    )
