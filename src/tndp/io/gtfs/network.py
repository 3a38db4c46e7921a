"""Feeds, a date and a window, as lines: each stop pattern is paired with its opposite direction."""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from tndp.errors import TndpError, quoted
from tndp.io.gtfs.faults import tidy
from tndp.io.gtfs.feed import Feed
from tndp.io.gtfs.likeness import end_gap, overlap
from tndp.io.gtfs.patterns import Route, Service, find_services
from tndp.io.gtfs.selection import bus_trips, select_service
from tndp.io.gtfs.timetable import Timetable
from tndp.io.gtfs.window import Window
from tndp.io.summary import Summary
from tndp.model import Direction, Line, RoutePart
from tndp.model.instance import Floats
from tndp.model.lines import distinct_names, routes_of

# Two directions' termini may be this far apart, both ends summed, as a share of the longer one.
_WIDEST_GAP = 0.4
# Matches that differ by less are equally good, so that the busier way back wins.
_STEP = 0.1
# Routes of different names are one line only if each is plainly the other's way back.
_SAME_ENDS_KM, _SAME_STREETS = 0.4, 0.8

_Match = tuple[tuple[float, ...], int, int]


@dataclass(frozen=True, eq=False)
class FeedNetwork:
    """The stops of `lines` are positions in `service.nodes`, which has their ids, names and lon, lat."""

    lines: tuple[Line, ...]
    service: Service
    window: Window
    credits: tuple[str, ...]
    timetables: Sequence[Timetable] = ()


def read_networks(
    paths: Sequence[Path],
    summary: Summary,
    *,
    date: dt.date | None = None,
    window: Window | None = None,
    names: Sequence[str] = (),
    merge_metres: float = 0,
    keep_restricted: bool = False,
) -> list[FeedNetwork]:
    """What runs in each span of the window, on the same nodes. `names` are those of a day's periods.

    `summary` hears of the date and window chosen, and of what was left out.
    """
    timetables, window = select_service(paths, date, window, summary, keep_restricted)
    spans = zip(names, window.periods, strict=False)
    if idle := [f"{quoted(name)} ({span})" for name, span in spans if not bus_trips(timetables, span)]:
        raise TndpError(
            f"There is no service in period {', '.join(idle)} on {timetables[0].date}. "
            "Leave the period out, or choose another --date."
        )
    services = find_services(timetables, window, merge_metres / 1000, summary)
    credits = tuple(_credit(t.feed) for t in timetables)
    return [
        FeedNetwork(pair_lines(service), service, span, credits, timetables)
        for service, span in zip(services, window.spans, strict=True)
    ]


def _credit(feed: Feed) -> str:
    agencies = dict.fromkeys(
        filter(None, map(tidy, feed.table("agency.txt", [], ["agency_name"]).agency_name))
    )
    return f"{', '.join(agencies) or feed.label} (timetable)"


def pair_lines(service: Service) -> tuple[Line, ...]:
    """A line for each pattern and its way back. A route's main line has its name; the rest `name~2` on."""
    xy = service.nodes.xy
    lines: list[Line] = []
    one_way: list[int] = []
    for route in service.routes:
        groups = [route.patterns] if route.is_line else _pairs(route, xy)
        if not route.is_line and not any(map(_comes_back, groups)):
            one_way += range(len(lines), len(lines) + len(groups))
        lines += [Line(route.name, group, route.mode, fixed=route.mode != "bus") for group in groups]
    lines = _paired_across_routes(lines, one_way, xy)
    names = distinct_names(line.name for line in lines)
    return tuple(
        replace(line, name=name, directions=_labelled(line.directions))
        for name, line in zip(names, lines, strict=True)
    )


def line_routes(lines: Sequence[Line], service: Service) -> tuple[RoutePart, ...]:
    """The routes that each direction of `pair_lines` came from."""
    running = defaultdict(list)
    for route in service.routes:
        for pattern in route.patterns:
            running[pattern.stops].append(route)
    shaped, parts = set(service.courses.index), []
    for line in lines:
        names = line.name, routes_of(line.name)[0]
        for run in line.directions:
            # A line `7/8` holds the names of both its routes.
            route = max(running[run.stops], key=lambda r: (r.name in names, r.name in line.name, len(r.name)))
            parts += [
                RoutePart(line.name, run.label, name, route.feed, shaped.issuperset(pairwise(run.stops)), own)
                for name, own in route.parts.get(run.stops, [(route.name, ())])
            ]
    return tuple(parts)


def _pairs(route: Route, xy: Floats) -> list[tuple[Direction, ...]]:
    """A route's patterns in pairs of directions. Pairs and loops come first, the busiest first."""
    runs = route.patterns
    only_two = len(runs) == 2 and route.single_id
    partner = _best_first(
        (_rank(runs[one], runs[other], xy), one, other)
        for one, other in combinations(range(len(runs)), 2)
        if _is_way_back(runs[one], runs[other], only_two, xy)
    )
    groups = [
        (run, runs[partner[at]]) if at in partner else (run,)
        for at, run in enumerate(runs)
        if partner.get(at, at) >= at
    ]
    return sorted(groups, key=lambda group: not _comes_back(group))


def _comes_back(group: Sequence[Direction]) -> bool:
    return len(group) > 1 or group[0].stops[0] == group[0].stops[-1]


def _is_way_back(one: Direction, other: Direction, only_two: bool, xy: Floats) -> bool:
    if _comes_back([one]) or _comes_back([other]):
        return False
    gap, same_way = end_gap(one, other, xy), end_gap(one, other, xy, reverse=False)
    close = gap <= _WIDEST_GAP * max(one.length, other.length)
    if one.label and other.label and one.label != other.label:
        return close or (only_two and gap < same_way)
    return close and gap < same_way / 2


def _rank(one: Direction, other: Direction, xy: Floats) -> tuple[float, ...]:
    mismatch = end_gap(one, other, xy) / (max(one.length, other.length) or 1) + 1 - overlap(one, other, xy)
    return mismatch // _STEP, -min(one.frequency, other.frequency), mismatch


def _best_first(matches: Iterable[_Match]) -> dict[int, int]:
    """Match greedily, best pair first. Returns the partner of each pattern that has one."""
    partner: dict[int, int] = {}
    for _, one, other in sorted(matches):
        if one not in partner and other not in partner:
            partner[one], partner[other] = other, one
    return partner


def _paired_across_routes(lines: list[Line], one_way: Sequence[int], xy: Floats) -> list[Line]:
    """Some feeds give each direction a route and a name of its own. Their line is called `one/other`."""
    if not one_way:
        return lines
    runs = [lines[at].directions[0] for at in one_way]
    ends = xy[np.array([(run.stops[0], run.stops[-1]) for run in runs])]
    near = KDTree(ends.reshape(-1, 4)).query_ball_point(ends[:, ::-1].reshape(-1, 4), _SAME_ENDS_KM)
    partner = _best_first(
        (_rank(runs[one], runs[other], xy), one_way[one], one_way[other])
        for one, others in enumerate(near)
        for other in others
        if one < other
        and lines[one_way[one]].mode == lines[one_way[other]].mode
        and end_gap(runs[one], runs[other], xy) < end_gap(runs[one], runs[other], xy, reverse=False) / 2
        and overlap(runs[one], runs[other], xy) >= _SAME_STREETS
    )
    return [
        _both(line, lines[partner[at]]) if at in partner else line
        for at, line in enumerate(lines)
        if partner.get(at, at) >= at
    ]


def _both(one: Line, other: Line) -> Line:
    name = "/".join(dict.fromkeys((one.name, other.name)))
    return replace(one, name=name, directions=one.directions + other.directions)


def _labelled(runs: Sequence[Direction]) -> tuple[Direction, ...]:
    if len(runs) == 1:
        return (replace(runs[0], label=runs[0].label or "0"),)
    ordered = sorted(runs, key=lambda run: run.label)
    return tuple(replace(run, label=str(number)) for number, run in enumerate(ordered))
