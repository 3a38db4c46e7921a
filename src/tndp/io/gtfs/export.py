"""Lines as a GTFS feed: a trip for each direction, repeated by frequencies.txt."""

from __future__ import annotations

import csv
import io
import zipfile
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

from tndp.errors import TndpError
from tndp.io.atomic import atomic_path
from tndp.io.gtfs.feed import AGENCY_ID, Feed
from tndp.io.gtfs.frequencies import UNROUNDED_HEADWAY
from tndp.io.gtfs.shapes import km_along
from tndp.io.gtfs.window import DAY, parse_window
from tndp.model import Direction, Instance, Line
from tndp.model.lines import distinct_names
from tndp.network.geometry.polylines import polyline

# A plan is for one hour and has no dates. The feed repeats that hour all day, every day, in fixed years, so
# that a trip planner finds service whenever it looks and the same plan always gives the same bytes.
FIRST_DAY, LAST_DAY = "20200101", "20491231"
FIRST_SECOND, LAST_SECOND = 5 * 3600, 24 * 3600
ROUTE_TYPES = {
    "tram": 0,
    "metro": 1,
    "subway": 1,
    "rail": 2,
    "bus": 3,
    "ferry": 4,
    "cable": 6,
    "funicular": 7,
    "trolleybus": 11,
    "monorail": 12,
}
# Columns of routes.txt that other programs ignore, for the lines that a route type does not describe.
_MODE, _FIXED = "tndp_mode", "tndp_fixed"
_FIXED_MODES = ("tram", "metro", "rail", "ferry", "cable", "funicular")
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_URL = "https://example.org/"  # The format demands an address; this one is reserved for examples.

_Rows = list[dict[str, object]]


def write_gtfs(instance: Instance, lines: Sequence[Line], path: Path, timezone: str = "UTC") -> None:
    """Write a zipped feed for an instance in lon, lat. Directions with no departures are left out."""
    running = [line for line in lines if any(run.frequency for run in line.directions)]
    if not running:
        raise TndpError("no line has a frequency above 0, so a GTFS feed would be empty. Give the lines one.")
    tables = _about(instance, timezone) | {"stops": _stops(instance, running)} | _service(instance, running)
    with atomic_path(path) as scratch, zipfile.ZipFile(scratch, "w") as feed:
        for name, rows in tables.items():
            entry = zipfile.ZipInfo(f"{name}.txt")
            entry.external_attr = 0o644 << 16
            feed.writestr(entry, _csv(rows), zipfile.ZIP_DEFLATED)


def agency_name(instance: Instance) -> str:
    return _one_line(instance.name) or "Bus network"


def is_road_vehicle(line: Line) -> bool:
    """Whether a feed has it as a bus."""
    return _route_type(line) in (ROUTE_TYPES["bus"], ROUTE_TYPES["trolleybus"])


def stated_kinds(feed: Feed) -> dict[str, dict[str, Any]]:
    """By name, the `mode` and `fixed` of an export's lines, if it states them."""
    rows = feed.table("routes.txt", [], ["route_short_name", _MODE, _FIXED])
    columns = zip(rows.route_short_name, rows[_MODE], rows[_FIXED], strict=True)
    return {name: {"mode": mode, "fixed": fixed == "1"} for name, mode, fixed in columns if mode}


def _route_type(line: Line) -> int:
    return ROUTE_TYPES.get(line.mode, ROUTE_TYPES["rail" if line.fixed else "bus"])


def _about(instance: Instance, timezone: str) -> dict[str, _Rows]:
    name = agency_name(instance)
    days = {"service_id": "daily", **dict.fromkeys(_DAYS, 1), "start_date": FIRST_DAY, "end_date": LAST_DAY}
    tables: dict[str, _Rows] = {
        "agency": [
            {"agency_id": AGENCY_ID, "agency_name": name, "agency_url": _URL, "agency_timezone": timezone}
        ],
        "calendar": [days],
    }
    if instance.credits:
        tables["attributions"] = [{"organization_name": text, "is_producer": 1} for text in instance.credits]
    return tables


def _stops(instance: Instance, lines: Sequence[Line]) -> _Rows:
    nodes = instance.nodes
    used = {stop for line in lines for run in line.directions if run.frequency for stop in run.stops}
    return [
        {
            "stop_id": nodes.ids[stop],
            "stop_name": nodes.names[stop] or nodes.ids[stop],
            "stop_lat": f"{nodes.coordinates[stop, 1]:.7f}",
            "stop_lon": f"{nodes.coordinates[stop, 0]:.7f}",
        }
        for stop in sorted(used)
    ]


def _service(instance: Instance, lines: Sequence[Line]) -> dict[str, _Rows]:
    tables: dict[str, _Rows] = defaultdict(list)
    hours = parse_window(instance.window or "7-9")
    # A plan for the night runs round the clock, so that the feed holds the hours that the plan is for.
    by_day = hours.start >= FIRST_SECOND and hours.end <= LAST_SECOND
    start, end = (FIRST_SECOND, LAST_SECOND) if by_day else (0, DAY)
    window = {"start_time": _clock(start), "end_time": _clock(end)}
    usual = all(x.mode in (_FIXED_MODES if x.fixed else ("bus",)) for x in (*lines, *instance.lines))
    for line, route in zip(lines, distinct_names(_one_line(line.name) for line in lines), strict=True):
        kind = {
            "route_type": _route_type(line),
            **({} if usual else {_MODE: line.mode, _FIXED: int(line.fixed)}),
        }
        tables["routes"].append(
            {"route_id": route, "agency_id": AGENCY_ID, "route_short_name": route, **kind}
        )
        for number, run in enumerate(line.directions):
            if not run.frequency:
                continue
            trip = f"{route}_{number}"
            about = {"route_id": route, "service_id": "daily", "trip_id": trip, "direction_id": number % 2}
            calls = _stop_times(instance, trip, run)
            if instance.bends:
                about["shape_id"] = trip
                tables["shapes"] += _shape(instance, trip, run, calls)
            tables["trips"].append(about)
            tables["stop_times"] += calls
            headway = 3600 / run.frequency
            seconds = {"headway_secs": max(1, round(headway)), "exact_times": 0, UNROUNDED_HEADWAY: headway}
            tables["frequencies"].append({"trip_id": trip, **window, **seconds})
    return tables


def _stop_times(instance: Instance, trip: str, run: Direction) -> _Rows:
    # Rounding the running total keeps the errors of single segments from adding up.
    times = [_clock(FIRST_SECOND + round(60 * minutes)) for minutes in accumulate(run.minutes, initial=0.0)]
    return [
        {
            "trip_id": trip,
            "arrival_time": time,
            "departure_time": time,
            "stop_id": instance.nodes.ids[stop],
            "stop_sequence": call + 1,
            "pickup_type": int(call in run.no_boarding),
            "drop_off_type": int(call in run.no_alighting),
        }
        for call, (stop, time) in enumerate(zip(run.stops, times, strict=True))
    ]


def _shape(instance: Instance, trip: str, run: Direction, calls: _Rows) -> _Rows:
    """The rows of shapes.txt. Each of `calls` gets its distance along them, to settle it on a loop."""
    points = polyline(instance, run.stops)
    # GTFS wants the distance to grow, even between two stops at one spot.
    metres = [f"{1000 * km + at / 100:.2f}" for at, km in enumerate(km_along(points).tolist())]
    steps = (len(instance.bends.get(pair, ())) + 1 for pair in pairwise(run.stops))
    for call, at in zip(calls, accumulate(steps, initial=0), strict=True):
        call["shape_dist_traveled"] = metres[at]
    return [
        {
            "shape_id": trip,
            "shape_pt_lat": f"{lat:.7f}",
            "shape_pt_lon": f"{lon:.7f}",
            "shape_pt_sequence": at + 1,
            "shape_dist_traveled": metres[at],
        }
        for at, (lon, lat) in enumerate(points.tolist())
    ]


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _one_line(value: object) -> str:
    """GTFS allows no tab or line break in a value."""
    return " ".join(str(value).split())


def _csv(rows: _Rows) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows(map(_one_line, row.values()) for row in rows)
    return out.getvalue()
