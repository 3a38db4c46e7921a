"""The window's trips as nodes and stop patterns, across all feeds."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np
import pandas as pd

from tndp.errors import TndpError, some
from tndp.io.gtfs.courses import find_courses, shaped_hops
from tndp.io.gtfs.faults import tidy
from tndp.io.gtfs.stop_times import NODE
from tndp.io.gtfs.through import Flow, Pattern, join_through
from tndp.io.gtfs.timetable import Timetable
from tndp.io.gtfs.trips import LINE
from tndp.io.gtfs.window import Window
from tndp.io.summary import Summary
from tndp.model import Direction, Nodes
from tndp.model.lines import distinct_names
from tndp.network.geometry.merging import merge_nearby

Stops = tuple[int, ...]


@dataclass(frozen=True)
class Route:
    """The stop patterns of one name, busiest first. A pattern's label is its `direction_id`, if any.

    `single_id`: they share a `route_id`. `is_line`: the feed is one of ours, whose routes are whole lines.
    `parts` has, by the stops of each through run, its routes with their stops.
    """

    name: str
    mode: str
    patterns: tuple[Direction, ...]
    single_id: bool
    is_line: bool
    feed: str
    parts: Mapping[Stops, tuple[tuple[str, Stops], ...]]


@dataclass(frozen=True, eq=False)
class Service:
    """What runs in the window. `stops` has the `lon`, `lat` and `node` of each stop or station, by id.

    `other_stops` has the same for platforms and, with a `node` of -1, for stops that nothing serves.
    `courses` has the `km` and `bends` from `tail` to `head`, where shapes give them.
    """

    nodes: Nodes
    stops: pd.DataFrame
    routes: tuple[Route, ...]
    other_stops: pd.DataFrame
    courses: pd.DataFrame


def find_services(
    timetables: Sequence[Timetable], window: Window, merge_km: float, summary: Summary
) -> list[Service]:
    """Merge the stops that are served, and gather trips with the same nodes into patterns.

    There is a service for each of the window's spans. They differ only in their routes.
    """
    timetables = [_on_exported_nodes(timetable) if merge_km else timetable for timetable in timetables]
    frequencies = [timetable.departures(window) / window.hours for timetable in timetables]
    calls = [_served_calls(*parts) for parts in zip(timetables, frequencies, strict=True)]
    stations = pd.concat(map(_stations, timetables, calls), keys=range(len(calls)), names=["feed", "station"])
    labels = [timetables[feed].feed.label for feed in stations.index.get_level_values("feed")]
    ids = told_apart(list(stations.index.get_level_values("station")), labels)
    stations["id"] = distinct_names(map(without_spaces, ids))
    nodes, stations["node"] = _merge(stations, merge_km)

    routes: list[list[Route]] = [[] for _ in window.spans]
    others, hops = [], []
    for feed, (timetable, frequency) in enumerate(zip(timetables, frequencies, strict=True)):
        served = stations.node[feed] if frequency.any() else {}
        node = timetable.stops.station.map(served).fillna(-1).to_numpy(int)
        others.append(timetable.stops[["lon", "lat"]].assign(node=node))
        for span, found in zip(window.spans, routes, strict=True):
            if (own := timetable.departures(span).to_numpy() / span.hours).any():
                found += _routes(timetable, own, node, nodes, summary)
        if frequency.any():
            at_nodes = _one_call_a_node(calls[feed].assign(node=node[calls[feed].stop]))
            hops.append(shaped_hops(timetable, at_nodes, frequency.to_numpy()))
    if not all(routes):
        raise TndpError("Every trip stays within one merged stop. Give a smaller --merge-metres.")

    used = sum(served.stop.nunique() for served in calls)
    summary.kept(
        f"{used:,} stops, as {len(nodes.ids):,} nodes (stations, and stops within {merge_km * 1000:g} m)"
    )
    listed = sum((~t.stops.index.isin(t.stops.parent_station)).sum() for t in timetables)
    summary.left_out(max(listed - used, 0), "stops: nothing calls there in the window")
    # An id that several feeds use would be ambiguous.
    rest = pd.concat(others).rename(index=without_spaces)
    rest = rest[~rest.index.duplicated(keep=False) & ~rest.index.isin(stations.id)]
    stops = stations.set_index("id")[["lon", "lat", "node", "stop_name"]]
    courses, named = find_courses(hops, nodes), iter(_with_distinct_names(list(chain(*routes))))
    return [Service(nodes, stops, tuple(islice(named, len(own))), rest, courses) for own in routes]


def _on_exported_nodes(timetable: Timetable) -> Timetable:
    """Merging goes by how busy stops are, which a plan changes. So an export says how they were merged."""
    stops = timetable.stops
    station = stops[NODE].where(stops[NODE].isin(stops.index), stops.station)
    return replace(timetable, stops=stops.assign(station=station))


def without_spaces(name: str) -> str:
    return tidy(name).replace(" ", "_")


def _served_calls(timetable: Timetable, frequency: pd.Series) -> pd.DataFrame:
    calls = timetable.calls.assign(frequency=frequency.to_numpy()[timetable.calls.trip])
    calls = calls[calls.frequency > 0]
    return calls.assign(station=timetable.stops.station.array.take(calls.stop.to_numpy()))


def _stations(timetable: Timetable, calls: pd.DataFrame) -> pd.DataFrame:
    """Those that are served, and those that an export names as nodes."""
    busy, stops = calls.groupby("station").frequency.sum(), timetable.stops
    idle = stops.index[stops[NODE].eq(stops.station)].difference(busy.index)
    busy = busy.reindex([*busy.index, *idle], fill_value=0.0)
    return timetable.stops.loc[busy.index, ["stop_name", "lon", "lat"]].assign(busy=busy)


def told_apart(names: Sequence[str], feeds: Sequence[str]) -> list[str]:
    """A name that several feeds use gets its feed's label in front."""
    users = Counter(name for name, _ in set(zip(names, feeds, strict=True)))
    return [f"{feed}:{name}" if users[name] > 1 else name for name, feed in zip(names, feeds, strict=True)]


def _with_distinct_names(routes: Sequence[Route]) -> tuple[Route, ...]:
    used = [(route.name, route.feed) for route in routes]
    used += [(name, route.feed) for route in routes for parts in route.parts.values() for name, _ in parts]
    new = dict(zip(used, told_apart([name for name, _ in used], [feed for _, feed in used]), strict=True))
    return tuple(
        replace(
            route,
            name=new[route.name, route.feed],
            parts={
                stops: tuple((new[name, route.feed], own) for name, own in parts)
                for stops, parts in route.parts.items()
            },
        )
        for route in routes
    )


def _merge(stations: pd.DataFrame, km: float) -> tuple[Nodes, np.ndarray]:
    def as_nodes(rows: pd.DataFrame) -> Nodes:
        points, names = rows[["lon", "lat"]].to_numpy(), tuple(map(tidy, rows.stop_name))
        return Nodes(tuple(rows.id), points, True, names, np.ones(len(rows), dtype=bool))

    if km == 0:
        return as_nodes(stations), np.arange(len(stations))
    centres, node = merge_nearby(as_nodes(stations).xy, stations.busy.to_numpy(), km)
    return as_nodes(stations.iloc[centres]), node


def _routes(
    timetable: Timetable, frequency: np.ndarray, node: np.ndarray, nodes: Nodes, summary: Summary
) -> list[Route]:
    """`frequency` is by trip and `node` by stop."""
    patterns, pattern_of = _patterns(timetable, frequency, node, summary)
    patterns, joined = join_through(patterns, _flows(timetable.through, pattern_of, frequency), nodes.xy)
    by_name: dict[tuple[tuple[str, ...], str], list[Pattern]] = defaultdict(list)
    for pattern in sorted(
        patterns, key=lambda p: (-p.run.frequency, -len(p.run.stops), p.run.label, p.run.stops)
    ):
        by_name[tuple(sorted(pattern.names)), pattern.mode].append(pattern)
    # Each trip that we export has a headway or names its line. A feed that was given a timetable since, or
    # a line that was given more patterns, is like any other.
    ours = timetable.feed.is_export and bool(timetable.runs.headway.notna().all())
    named = set(timetable.trips[LINE])
    routes = []
    for group in sorted(by_name.values(), key=lambda group: sorted(i for p in group for i in p.route_ids)):
        single_id = len({pattern.route_ids for pattern in group}) == 1
        runs = tuple(pattern.run for pattern in group)
        parts = {
            pattern.run.stops: tuple((part.names[0], part.run.stops) for part in pattern.parts)
            for pattern in group
            if len(pattern.names) > 1
        }
        name, feed = "+".join(sorted(group[0].names)), timetable.feed.label
        is_line = (ours and single_id) or (name in named and len({run.label for run in runs}) == len(runs))
        routes.append(Route(name, group[0].mode, runs, single_id, is_line, feed, parts))
    if joined:
        summary.kept(f"Through runs, on which riders stay seated: {some(sorted(joined))}")
    return routes


def _patterns(
    timetable: Timetable, frequency: np.ndarray, node: np.ndarray, summary: Summary
) -> tuple[list[Pattern], dict[int, int]]:
    """The window's patterns, and that of each trip: also of one that leads into the window or out of it."""
    through, calls = timetable.through, timetable.calls
    linked = through[(frequency[through.trip] > 0) | (frequency[through.next] > 0)]
    calls = calls[(frequency[calls.trip] > 0) | calls.trip.isin([*linked.trip, *linked.next])]
    calls = _one_call_a_node(calls.assign(node=node[calls.stop]))
    stop, time, km, board, alight = (
        calls[name].to_numpy() for name in ("node", "time", "km", "board", "alight")
    )
    names = timetable.trips[LINE].where(timetable.trips[LINE].ne(""), timetable.trips.name).tolist()
    modes, route_ids, labels = (timetable.trips[key].tolist() for key in ("mode", "route_id", "direction_id"))
    alike: dict[tuple[object, ...], dict[int, np.ndarray]] = defaultdict(dict)
    for trip, rows in calls.groupby("trip").indices.items():
        shape = (values.tobytes() for values in (stop[rows], board[rows[:-1]], alight[rows[1:]]))
        alike[names[trip], modes[trip], *shape][trip] = rows
    patterns: list[Pattern] = []
    pattern_of: dict[int, int] = {}
    idle, passing = 0, set(linked[["trip", "next"]][linked.minutes.notna()].to_numpy().flat)
    for group in alike.values():
        trips = [trip for trip in group if frequency[trip] > 0]
        if not trips or (len(group[trips[0]]) < 2 and passing.isdisjoint(trips)):
            idle += len(trips)
            continue
        rows, weights = np.array([group[trip] for trip in trips]), frequency[trips]
        # Means weighted by frequency keep the vehicle-hours exact.
        seconds, length = (np.average(np.diff(v[rows]), axis=0, weights=weights) for v in (time, km))
        run = Direction(
            tuple(stop[rows[0]].tolist()),
            tuple((seconds / 60).round(6).tolist()),
            tuple(length.tolist()),
            float(weights.sum()),
            Counter(labels[trip] for trip in trips).most_common(1)[0][0],
            no_boarding=tuple(np.flatnonzero(~board[rows[0, :-1]]).tolist()),
            no_alighting=tuple((np.flatnonzero(~alight[rows[0, 1:]]) + 1).tolist()),
        )
        pattern_of |= dict.fromkeys(group, len(patterns))
        ids = frozenset(route_ids[trip] for trip in trips)
        patterns.append(Pattern((names[trips[0]],), modes[trips[0]], ids, run))
    summary.left_out(idle, "of the window's trips: they stay within one node")
    return patterns, pattern_of


def _flows(
    through: pd.DataFrame, pattern_of: dict[int, int], frequency: np.ndarray
) -> dict[tuple[int, int], Flow]:
    links = through.assign(one=through.trip.map(pattern_of), other=through.next.map(pattern_of))
    links = links[(frequency[links.trip] > 0) | (frequency[links.next] > 0)].dropna(subset=["one", "other"])
    return {
        (int(one), int(other)): Flow(
            frequency[group.trip.unique()].sum(),
            frequency[group.next.unique()].sum(),
            group.stated.any(),
            float(group.minutes.mean()),
            float(group.km.mean()),
        )
        for (one, other), group in links.groupby(["one", "other"])
    }


def _one_call_a_node(calls: pd.DataFrame) -> pd.DataFrame:
    """Merge successive calls at a node. Keep the last (at a trip's start the first), so no time is lost."""
    starts = calls.trip.ne(calls.trip.shift())
    visit = (starts | calls.node.ne(calls.node.shift())).cumsum()
    opening = visit.isin(visit[starts])
    calls = calls.assign(
        **{rule: calls[rule].groupby(visit).transform("any") for rule in ("board", "alight")}
    )
    return calls[starts | (~opening & visit.ne(visit.shift(-1)))]
