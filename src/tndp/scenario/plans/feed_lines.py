"""Which of today's lines a feed replaces. A feed is often one operator's, and the others run on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from statistics import mean

import numpy as np

from tndp.errors import some
from tndp.io.gtfs.export import agency_name, is_road_vehicle, stated_kinds
from tndp.io.gtfs.timetable import Timetable
from tndp.io.gtfs.window import Window
from tndp.model import Direction, Instance, Line
from tndp.model.lines import distinct_names
from tndp.network.changes import route_of


def succeed_today(
    lines: Sequence[Line], instance: Instance, timetable: Timetable, window: Window, notes: list[str]
) -> tuple[list[Line], list[Line]]:
    """The feed's lines, and those of today that run beside them."""
    feed = timetable.feed
    kinds, one_trip = stated_kinds(feed), timetable.runs.headway.isna().all() / window.hours
    lines = [replace(line, **kinds.get(line.name, {})) for line in lines]
    earlier = _counterparts(lines, instance)
    for at, today in earlier.items():
        line = _unrounded(lines[at], today, one_trip) if feed.is_export else lines[at]
        # GTFS does not say whether a line is fixed, and has fewer modes than a planner.
        lines[at] = line if kinds else replace(line, mode=today.mode, fixed=today.fixed)
        if today.name.endswith(f":{line.name}"):
            lines[at] = replace(lines[at], name=today.name)
    # An export holds all lines of its city.
    whole = feed.exported_city == agency_name(instance)
    kept = [] if whole else _unaffected(lines, earlier, instance, notes)
    names = distinct_names(line.name for line in (*kept, *lines))
    return [replace(line, name=name) for line, name in zip(lines, names[len(kept) :], strict=True)], kept


def _counterparts(lines: Sequence[Line], instance: Instance) -> dict[int, Line]:
    """By position, today's line of the same name on the same streets, or else on the very same stops."""
    known: dict[object, list[Line]] = defaultdict(list)
    for today in instance.lines:
        # The import puts the feed in front of a name that two feeds use.
        for key in {today.name, today.name.partition(":")[2], route_of(today)}:
            known[key].append(today)
    pairs = [
        (not today.name.endswith(line.name), route_of(today) != route_of(line), -shared, at, today)
        for at, line in enumerate(lines)
        for today in known[line.name] + known[route_of(line)]
        if is_road_vehicle(today) == is_road_vehicle(line) and (shared := _share(today, _stops([line]))) > 0.5
    ]
    found: dict[int, Line] = {}
    taken = set()
    for *_, at, today in sorted(pairs, key=lambda pair: pair[:-1]):
        if at not in found and today.name not in taken:
            found[at] = today
            taken.add(today.name)
    return found


def _unrounded(line: Line, today: Line, one_trip: float) -> Line:
    """An export rounds times to the second, and a timetable frequencies to `one_trip`. That is no change."""

    def exact(run: Direction) -> Direction:
        same = [d for d in today.directions if d.stops == run.stops]
        near = (d.minutes for d in same if np.allclose(d.minutes, run.minutes, 0, 1 / 60))
        often = (d.frequency for d in same if abs(d.frequency - run.frequency) < 0.999 * one_trip)
        return replace(run, minutes=next(near, run.minutes), frequency=next(often, run.frequency))

    return replace(line, directions=tuple(map(exact, line.directions)))


def _unaffected(
    lines: Sequence[Line], earlier: Mapping[int, Line], instance: Instance, notes: list[str]
) -> list[Line]:
    """Today's lines of which the feed says nothing."""
    source = {part.line: part.feed for part in instance.line_routes}
    matched = {today.name for today in earlier.values()}
    others = _other_feeds([line for at, line in enumerate(lines) if at not in earlier], matched, instance)
    # A feed that has one of its tram lines has them all. One with no tram may be a plan for buses alone.
    listed = {(source[line.name], line.mode) for line in earlier.values() if line.name in source}
    fixed = [line for line in lines if line.fixed]
    rest = [line for line in instance.lines if line.name not in matched]
    kept = [
        line
        for line in rest
        if line.fixed
        and (
            source.get(line.name) in others
            or ((source.get(line.name), line.mode) not in listed and not _is_replaced(line, fixed))
        )
    ]
    if fixed:
        notes.append(
            f"The feed's {_modes(fixed)} lines replace {len(instance.fixed_lines) - len(kept)} of today's "
            f"{len(instance.fixed_lines)} fixed lines. A change in them counts for riders, but has no cost."
        )
    if kept:
        names = some([line.name for line in kept])
        notes.append(f"The feed has nothing for {_modes(kept)} lines {names}, so they run as today.")
    buses = [line for line in rest if not line.fixed]
    if len(fixed) == len(lines) and buses:
        notes.append("The feed has no buses, so today's stay as they are.")
    elif buses := [line for line in buses if source.get(line.name) in others]:
        feeds = some(sorted({source[line.name] for line in buses}))
        notes.append(f"{len(buses):,} of today's bus lines are from another feed, {feeds}, and run as today.")
    return kept + buses


def _other_feeds(new: Sequence[Line], matched: Collection[str], instance: Instance) -> set[str]:
    """The imported feeds that this one is no version of: it has few of their lines, old or redrawn."""
    source = {part.line: part.feed for part in instance.line_routes}
    served = {road: _stops([line for line in new if is_road_vehicle(line) == road]) for road in (False, True)}
    covered = defaultdict(list)
    for line in instance.lines:
        if line.name in source:
            redrawn = _share(line, served[is_road_vehicle(line)]) > 0.5
            covered[source[line.name]].append(float(line.name in matched or redrawn))
    shares = {feed: mean(flags) for feed, flags in covered.items()}
    return {feed for feed, share in shares.items() if share < min(0.5, max(shares.values()))}


def _is_replaced(today: Line, fixed: Sequence[Line]) -> bool:
    """Whether lines of its mode or name call at most of its stops. One shared stop is a crossing."""
    return _share(today, _stops([x for x in fixed if x.mode == today.mode or x.name == today.name])) > 0.5


def _stops(lines: Sequence[Line]) -> set[int]:
    return {stop for line in lines for run in line.directions for stop in run.stops}


def _share(line: Line, served: set[int]) -> float:
    own = _stops([line])
    return len(own & served) / len(own)


def _modes(lines: Sequence[Line]) -> str:
    *others, last = sorted({line.mode for line in lines})
    return f"{', '.join(others)} and {last}" if others else last
