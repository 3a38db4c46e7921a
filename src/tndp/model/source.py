"""What a timetable takes from the feeds that a city was imported from. Fields have their GTFS names."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple


class Agency(NamedTuple):
    feed: str
    agency_id: str
    agency_name: str
    agency_url: str
    agency_timezone: str
    agency_lang: str
    agency_phone: str


class SourceRoute(NamedTuple):
    feed: str
    route_id: str
    agency_id: str
    route_short_name: str
    route_long_name: str
    route_type: str
    route_color: str
    route_text_color: str


class SourceStop(NamedTuple):
    """A stop or a station. Its node is the one that has its station's id, or that it was merged into."""

    feed: str
    stop_id: str
    stop_code: str
    stop_name: str
    stop_lon: float
    stop_lat: float
    parent_station: str


class StopPattern(NamedTuple):
    """The `stops` of some `trips` of a route, in order. They show which side of a street a bus calls at."""

    feed: str
    route_id: str
    trip_headsign: str
    trips: float
    stops: tuple[str, ...]


class Source(NamedTuple):
    agencies: tuple[Agency, ...] = ()
    routes: tuple[SourceRoute, ...] = ()
    stops: tuple[SourceStop, ...] = ()
    patterns: tuple[StopPattern, ...] = ()


def joined(sources: Iterable[Source]) -> Source:
    """That of a day, from those of its periods. Each id is taken once."""
    agencies, routes, stops, patterns = (sum(rows, ()) for rows in zip(Source(), *sources, strict=True))
    return Source(_once(agencies), _once(routes), _once(stops), patterns)


def _once(rows: tuple) -> tuple:
    return tuple({row[:2]: row for row in rows}.values())
