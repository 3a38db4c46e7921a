"""Lines as a GTFS feed: a trip for each direction, repeated by frequencies.txt."""

from __future__ import annotations

import csv
import io
import zipfile
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

from tndp.errors import TndpError
from tndp.io.atomic import atomic_path
from tndp.io.gtfs.feed import AGENCY_ID, Feed
from tndp.io.gtfs.frequencies import UNROUNDED_HEADWAY
from tndp.io.gtfs.shapes import km_along
from tndp.io.gtfs.trips import LINE
from tndp.io.gtfs.window import DAY, parse_window
from tndp.model import Direction, Instance, Line
from tndp.model.instance import Floats
from tndp.model.lines import distinct_names
from tndp.network.geometry.polylines import polyline

# A plan is for one hour and has no dates. The feed repeats that hour all day, every day, in fixed years, so
# that a trip planner finds service whenever it looks and the same plan always gives the same bytes.
FIRST_DAY, LAST_DAY = "2020-01-01", "2049-12-31"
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
# Columns that other programs ignore, for the lines that a route type does not describe.
_MODE, _FIXED = "tndp_mode", "tndp_fixed"
_FIXED_MODES = ("tram", "metro", "rail", "ferry", "cable", "funicular")
DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
EXAMPLE_URL = "https://example.org/"  # The format demands an address; this one is reserved for examples.

Rows = list[dict[str, object]]


def write_gtfs(instance: Instance, lines: Sequence[Line], path: Path, timezone: str = "UTC") -> None:
    """Write a zipped feed for an instance in lon, lat. Directions with no departures are left out."""
    check_running(lines)
    running = [line for line in lines if any(run.frequency for run in line.directions)]
    tables = _about(instance, timezone) | {"stops": _stops(instance, running)} | _service(instance, running)
    write_tables(tables, path)


def check_running(lines: Sequence[Line]) -> None:
    if not any(run.frequency for line in lines for run in line.directions):
        raise TndpError("no line has a frequency above 0, so a GTFS feed would be empty. Give the lines one.")


def write_tables(tables: Mapping[str, Rows], path: Path) -> None:
    with atomic_path(path) as scratch, zipfile.ZipFile(scratch, "w") as feed:
        for name, rows in tables.items():
            entry = zipfile.ZipInfo(f"{name}.txt")
            entry.external_attr = 0o644 << 16
            feed.writestr(entry, _csv(rows), zipfile.ZIP_DEFLATED)


def agency_name(instance: Instance) -> str:
    return _one_line(instance.name) or "Bus network"


def is_road_vehicle(line: Line) -> bool:
    """Whether a feed has it as a bus."""
    return route_type(line) in (ROUTE_TYPES["bus"], ROUTE_TYPES["trolleybus"])


def kinds_stated(lines: Sequence[Line]) -> Callable[[Line], dict[str, object]]:
    """The extra columns of a line. There are none if route types describe all of `lines`."""
    usual = all(line.mode in (_FIXED_MODES if line.fixed else ("bus",)) for line in lines)
    return lambda line: {} if usual else {_MODE: line.mode, _FIXED: int(line.fixed)}


def stated_kinds(feed: Feed) -> dict[str, dict[str, Any]]:
    """By name, the `mode` and `fixed` of an export's lines, if it states them."""
    return {
        name: {"mode": mode, "fixed": fixed == "1"}
        for table, column in (("routes.txt", "route_short_name"), ("trips.txt", LINE))
        for name, mode, fixed in feed.table(table, [], [column, _MODE, _FIXED]).itertuples(index=False)
        if mode
    }


def route_type(line: Line) -> int:
    return ROUTE_TYPES.get(line.mode, ROUTE_TYPES["rail" if line.fixed else "bus"])


def _about(instance: Instance, timezone: str) -> dict[str, Rows]:
    name = agency_name(instance)
    span = {"start_date": FIRST_DAY.replace("-", ""), "end_date": LAST_DAY.replace("-", "")}
    tables: dict[str, Rows] = {
        "agency": [
            {
                "agency_id": AGENCY_ID,
                "agency_name": name,
                "agency_url": EXAMPLE_URL,
                "agency_timezone": timezone,
            }
        ],
        "calendar": [{"service_id": "daily", **dict.fromkeys(DAYS, 1), **span}],
    }
    return tables | attributions(instance)


def attributions(instance: Instance) -> dict[str, Rows]:
    rows: Rows = [{"organization_name": text, "is_producer": 1} for text in instance.credits]
    return {"attributions": rows} if rows else {}


def _stops(instance: Instance, lines: Sequence[Line]) -> Rows:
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


def _service(instance: Instance, lines: Sequence[Line]) -> dict[str, Rows]:
    tables: dict[str, Rows] = defaultdict(list)
    hours = parse_window(instance.window or "7-9")
    # A plan for the night runs round the clock, so that the feed holds the hours that the plan is for.
    by_day = hours.start >= FIRST_SECOND and hours.end <= LAST_SECOND
    start, end = (FIRST_SECOND, LAST_SECOND) if by_day else (0, DAY)
    window = {"start_time": clock(start), "end_time": clock(end)}
    kinds = kinds_stated([*lines, *instance.lines])
    for line, route in zip(lines, distinct_names(_one_line(line.name) for line in lines), strict=True):
        kind = {"route_type": route_type(line), **kinds(line)}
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


def _stop_times(instance: Instance, trip: str, run: Direction) -> Rows:
    # Rounding the running total keeps the errors of single segments from adding up.
    times = [clock(FIRST_SECOND + round(60 * minutes)) for minutes in accumulate(run.minutes, initial=0.0)]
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


def _shape(instance: Instance, trip: str, run: Direction, calls: Rows) -> Rows:
    """The rows of shapes.txt. Each of `calls` gets its distance along them, to settle it on a loop."""
    rows = shape_rows(trip, polyline(instance, run.stops))
    steps = (len(instance.bends.get(pair, ())) + 1 for pair in pairwise(run.stops))
    for call, at in zip(calls, accumulate(steps, initial=0), strict=True):
        call["shape_dist_traveled"] = rows[at]["shape_dist_traveled"]
    return rows


def shape_rows(shape: str, points: Floats) -> Rows:
    return [
        {
            "shape_id": shape,
            "shape_pt_lat": f"{lat:.7f}",
            "shape_pt_lon": f"{lon:.7f}",
            "shape_pt_sequence": at + 1,
            # GTFS wants the distance to grow, even between two stops at one spot.
            "shape_dist_traveled": f"{1000 * km + at / 100:.2f}",
        }
        for at, ((lon, lat), km) in enumerate(zip(points.tolist(), km_along(points).tolist(), strict=True))
    ]


def clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _one_line(value: object) -> str:
    """GTFS allows no tab or line break in a value."""
    return " ".join(str(value).split())


def _csv(rows: Rows) -> str:
    out = io.StringIO()
    writer, header = csv.writer(out, lineterminator="\n"), {key: None for row in rows for key in row}
    writer.writerow(header)
    writer.writerows([_one_line(row.get(key, "")) for key in header] for row in rows)
    return out.getvalue()
