"""Put a timetable's tables together, and say what a scheduler should check."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tndp.errors import some
from tndp.io.gtfs.export import (
    DAYS,
    FIRST_SECOND,
    LAST_SECOND,
    Rows,
    attributions,
    check_running,
    clock,
    kinds_stated,
    shape_rows,
    write_tables,
)
from tndp.io.gtfs.schedule.dates import Dates
from tndp.io.gtfs.schedule.departures import Run, departures
from tndp.io.gtfs.schedule.routes import Routes
from tndp.io.gtfs.schedule.stops import Stops, Visit
from tndp.io.gtfs.shapes import km_along
from tndp.io.gtfs.trips import LINE
from tndp.io.gtfs.window import Window, parse_window
from tndp.model import Instance, Line
from tndp.model.day import Day
from tndp.model.instance import Floats, flat_map
from tndp.model.source import joined
from tndp.network.geometry.distance import km_between
from tndp.network.geometry.polylines import place_in_order, polyline

_SERVICE = "plan"
# No stop is further than this from its line's course through the nodes.
_REACH_KM = 1.0


class _Course(NamedTuple):
    """What the trips of a direction share all day. `node` has, for each of `stops`, its place in the line."""

    name: str
    stops: list[str]
    node: list[int]
    km: Floats
    metres: list[str]
    about: dict[str, object]


def write_timetable(
    day: Day, lines: Sequence[Sequence[Line]], path: Path, dates: Dates, timezone: str
) -> list[str]:
    """Write the `lines` of each period as a zipped feed, for a day in lon, lat. Returns notes on it."""
    check_running([line for plan in lines for line in plan])
    source = joined(instance.source for instance in day.instances)
    stops, routes, runs = Stops(day.instances, source), Routes(day.instances[0], source), _runs(day, lines)
    kinds = kinds_stated([*(run.line for run in runs), *(x for city in day.instances for x in city.lines)])
    tables: dict[str, Rows] = defaultdict(list)
    courses: dict[tuple[object, ...], _Course] = {}
    leaving = departures(runs)
    for run, starts in zip(runs, leaving, strict=True):
        if (key := (run.line.name, run.nodes)) not in courses:
            number = str(len(courses) + 1)
            courses[key] = _course(number, run, day.instances[run.period], stops, routes, tables)
        course = courses[key]
        calls = _calls(run, course)
        about = {**course.about, "direction_id": _direction_id(run), LINE: run.line.name, **kinds(run.line)}
        for start in starts:
            trip = {"trip_id": f"{course.about['route_id']}_{len(tables['trips']) + 1}"}
            tables["trips"].append({**trip, "service_id": _SERVICE, **about})
            for seconds, call in calls:
                time = clock(start + seconds)
                tables["stop_times"].append({**trip, "arrival_time": time, "departure_time": time, **call})
    weekdays = {name: int(number in dates.weekdays) for number, name in enumerate(DAYS)}
    span = {"start_date": f"{dates.first:%Y%m%d}", "end_date": f"{dates.last:%Y%m%d}"}
    tables["calendar"] = [{"service_id": _SERVICE, **weekdays, **span}]
    tables["stops"] = stops.table({stop for course in courses.values() for stop in course.stops})
    write_tables(routes.tables(timezone) | attributions(day.instances[0]) | tables, path)
    return [
        f"The timetable has {len(tables['trips']):,} trips a day: {dates}, {timezone} time.",
        *_rounding(runs, leaving),
        *(_novelties(list(courses.values()), stops) if source.patterns else [_NO_SOURCE]),
    ]


_NO_SOURCE = (
    "The instance has no stops of a feed, so both directions call at its nodes. "
    "`tndp import gtfs` keeps those stops, and the feed's agencies and colours."
)


def _runs(day: Day, lines: Sequence[Sequence[Line]]) -> list[Run]:
    runs = []
    for number, (period, instance, plan) in enumerate(zip(day.periods, day.instances, lines, strict=True)):
        window = parse_window(period.window) if period.window else Window(FIRST_SECOND, LAST_SECOND)
        runs += [
            Run(line, direction, tuple(instance.nodes.ids[stop] for stop in direction.stops), number, window)
            for line in plan
            for direction in line.directions
            if direction.frequency
        ]
    return runs


def _direction_id(run: Run) -> int:
    labels = [direction.label for direction in run.line.directions]
    return (
        int(run.direction.label) if {"0", "1"}.issuperset(labels) else labels.index(run.direction.label) % 2
    )


def _course(
    name: str, run: Run, instance: Instance, stops: Stops, routes: Routes, tables: dict[str, Rows]
) -> _Course:
    """Choose a direction's stops and route, and add its shape to `tables`."""
    own = routes.of(run.line)
    visits: list[Visit] = stops.visits(run.nodes, run.line.mode, own)
    called = [stop for visit in visits for stop in visit.stops]
    node = [at for at, visit in enumerate(visits) for _ in visit.stops]
    first, last, end = stops.name(called[0]), stops.name(called[-1]), visits[-1]
    about: dict[str, object] = {
        "route_id": routes.add(run.line, visits, first if first == last else f"{first} - {last}"),
        "trip_headsign": end.headsign if end.last and end.route in own and end.headsign else last,
    }
    points = np.array([(stops.rows[stop].stop_lon, stops.rows[stop].stop_lat) for stop in called])
    metres = []
    if instance.bends:
        shape, at = _shape(instance, run.direction.stops, points, node)
        rows = shape_rows(name, shape)
        tables["shapes"] += rows
        about["shape_id"], metres = name, [str(rows[point]["shape_dist_traveled"]) for point in at]
    return _Course(name, called, node, km_along(points), metres, about)


def _shape(
    instance: Instance, nodes: Sequence[int], stops: Floats, node: list[int]
) -> tuple[Floats, list[int]]:
    """The stops with the bends between them, and which points are stops.

    A stop may lie before its node or beyond it, so the stops are placed among the bends.
    """
    path = polyline(instance, nodes)
    steps = (len(instance.bends.get(pair, ())) + 1 for pair in pairwise(nodes))
    corners, along = list(accumulate(steps, initial=0)), km_along(path)
    placed = place_in_order(flat_map(stops, path[0]), flat_map(path, path[0]), along, _REACH_KM)
    # A course may pass a stop twice. The pass that counts is the one by its node.
    own, aside = along[corners][node], km_between(stops, path[corners][node])
    placed = np.maximum.accumulate(np.where(np.isnan(placed), own, placed.clip(own - aside, own + aside)))
    bends = np.setdiff1d(np.flatnonzero((along > placed[0]) & (along < placed[-1])), corners)
    order = np.argsort(np.append(placed, along[bends]), kind="stable")
    return np.vstack([stops, path[bends]])[order], np.flatnonzero(order < len(stops)).tolist()


def _calls(run: Run, course: _Course) -> list[tuple[int, dict[str, object]]]:
    """Each call's seconds from the start, and its row. As on import, a node's time is its last call's."""
    direction, node = run.direction, np.array(course.node)
    timed = np.append(0, np.searchsorted(node, np.arange(1, node[-1] + 1), "right") - 1)
    # The distance must grow, even between two stops at one spot.
    km = course.km + 1e-6 * np.arange(len(node))
    seconds = np.rint(60 * np.interp(km, km[timed], np.cumsum([0, *direction.minutes]))).astype(int).tolist()
    rows: Rows = [
        {
            "stop_id": stop,
            "stop_sequence": call + 1,
            "pickup_type": int(at in direction.no_boarding),
            "drop_off_type": int(at in direction.no_alighting),
            **({"shape_dist_traveled": course.metres[call]} if course.metres else {}),
        }
        for call, (stop, at) in enumerate(zip(course.stops, course.node, strict=True))
    ]
    return list(zip(seconds, rows, strict=True))


def _rounding(runs: Sequence[Run], leaving: Sequence[Sequence[int]]) -> list[str]:
    pairs = [(run, len(starts)) for run, starts in zip(runs, leaving, strict=True)]
    if not (names := [run.line.name for run, trips in pairs if abs(run.trips - trips) > 0.01]):
        return []
    buses = [(run, trips) for run, trips in pairs if not run.line.fixed]
    planned = sum(run.trips * run.direction.duration for run, _ in buses) / 60
    written = sum(trips * run.direction.duration for run, trips in buses) / 60
    return [
        f"The headways of line {some(list(dict.fromkeys(names)))} do not fit a period. In whole trips "
        f"the buses run {written:,.1f} hours, where the plan has {planned:,.1f}."
    ]


def _novelties(courses: Sequence[_Course], stops: Stops) -> list[str]:
    hops = {hop for course in courses for hop in pairwise(course.stops)}
    new = sorted({stop for hop in hops for stop in hop if stops.is_new(stop)})
    notes = []
    if unseen := len(hops - stops.hops):
        notes.append(f"No trip of the feed makes {unseen:,} of its {len(hops):,} hops from stop to stop.")
    if new:
        notes.append(f"{len(new):,} stops are new, and need a place at the kerb: {some(new)}.")
    return notes
