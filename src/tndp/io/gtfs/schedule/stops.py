"""The feed's own stops at which a line calls. A node stands for those on both sides of a street."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from tndp.io.gtfs.export import Rows
from tndp.io.gtfs.patterns import told_apart, without_spaces
from tndp.io.gtfs.stop_times import NODE
from tndp.io.gtfs.trips import mode_of
from tndp.model import Instance
from tndp.model.instance import flat_map
from tndp.model.lines import distinct_names
from tndp.model.source import Source, SourceRoute, SourceStop

# The costs that choose a line's stops. A hop that no trip makes today outweighs all else.
_NEW_HOP, _OTHER_PATTERN, _OTHER_ROUTE, _OTHER_END = 1000.0, 2.0, 1.0, 0.5
# A new stop is dearer than one around the corner, and cheaper than one across the street.
_NEW_STOP, _WRONG_SIDE, _ACROSS = 10.0, 10.0, 0.5


class Visit(NamedTuple):
    """The successive `stops` that a pattern of the feed makes at one node. A new stop has no `route`.

    A pattern's visits have consecutive numbers. `heading` is into the node and out of it, as x + iy.
    """

    stops: tuple[str, ...]
    route: SourceRoute | None = None
    number: int = -2
    heading: tuple[complex, complex] = (0, 0)
    first: bool = False
    last: bool = False
    headsign: str = ""


class Stops:
    """All that a timetable may call at, by their ids in it. The nodes are in lon, lat."""

    def __init__(self, instances: Sequence[Instance], source: Source) -> None:
        nodes = {
            node: SourceStop("", node, "", name, lon, lat, "")
            for each in (instance.nodes for instance in instances)
            for node, name, (lon, lat) in zip(each.ids, each.names, each.coordinates.tolist(), strict=True)
        }
        centre = instances[0].nodes.coordinates.mean(axis=0)
        places = flat_map(np.array([(node.stop_lon, node.stop_lat) for node in nodes.values()]), centre)
        self._xy = dict(zip(nodes, (places @ (1, 1j)).tolist(), strict=True))
        known = {stop.id: city.nodes.ids[stop.node] for city in instances for stop in city.merged_stops}
        known |= {node: node for node in nodes}

        own = told_apart([stop.stop_id for stop in source.stops], [stop.feed for stop in source.stops])
        ids = distinct_names([*own, *nodes])
        self._ids = {stop[:2]: name for stop, name in zip(source.stops, own, strict=True)}
        self._new = dict(zip(nodes, ids[len(own) :], strict=True))
        self.rows = dict(zip(ids, [*source.stops, *nodes.values()], strict=True))
        self._node = {name: node for node, name in self._new.items()}
        # The stop or station that gave each node its id and its place.
        self._centres = dict(self._new)
        for name, stop in zip(own, source.stops, strict=True):
            station = stop.parent_station or stop.stop_id
            keys = map(without_spaces, (f"{stop.feed}:{station}", station))
            if key := next((key for key in keys if key in known), None):
                self._node[name] = known[key]
                if key in nodes and not stop.parent_station:
                    self._centres[key] = name
        self._visits: dict[str, list[Visit]] = defaultdict(list)
        self.hops: set[tuple[str, str]] = set()
        self._add_patterns(source)

    def _add_patterns(self, source: Source) -> None:
        """The busiest first, as the first of equal choices is taken."""
        routes = {route[:2]: route for route in source.routes}
        trips: dict[tuple, float] = defaultdict(float)
        for pattern in source.patterns:
            trips[pattern[:3], pattern.stops] += pattern.trips
        number = 0
        for (feed, route, headsign), stops in sorted(trips, key=lambda pattern: -trips[pattern]):
            ids = [name for stop in stops if (name := self._ids.get((feed, stop))) in self._node]
            groups = [(node, tuple(own)) for node, own in groupby(ids, self._node.__getitem__)]
            if len(groups) < 2 or (feed, route) not in routes:
                continue
            self.hops.update(pairwise(ids))
            headings = self._headings([node for node, _ in groups])
            for at, ((node, own), heading) in enumerate(zip(groups, headings, strict=True)):
                ends = at == 0, at == len(groups) - 1
                self._visits[node].append(
                    Visit(own, routes[feed, route], number + at, heading, *ends, headsign)
                )
            number += len(groups) + 1

    def _headings(self, nodes: Sequence[str]) -> list[tuple[complex, complex]]:
        steps = [self._xy[head] - self._xy[tail] for tail, head in pairwise(nodes)]
        units = [step / (abs(step) or 1) for step in steps]
        return list(pairwise([units[0], *units, units[-1]]))

    def visits(self, nodes: Sequence[str], mode: str, routes: Collection[SourceRoute]) -> list[Visit]:
        """One for each node, by dynamic programming. A line that runs today gets the stops that it has.

        Another follows today's patterns where it can, those of its own `routes` first. Elsewhere it takes the
        stop whose buses go its way, so no rule of the road is assumed.
        """
        paths: list[tuple[float, list[Visit]]] = [(0.0, [])]
        for at, (node, heading) in enumerate(zip(nodes, self._headings(nodes), strict=True)):
            options = [(_NEW_STOP, Visit((self._new[node],)))]
            for visit in self._visits[node]:
                assert visit.route
                if visit.route in routes or mode_of(visit.route.route_type) == mode:
                    off_end = (at == 0 and not visit.first) or (at == len(nodes) - 1 and not visit.last)
                    cost = _OTHER_END * off_end + _OTHER_ROUTE * (visit.route not in routes)
                    options.append((cost + _facing(heading, visit.heading), visit))
            longer = []
            for own, visit in options:
                cost, path = min(((c + self._step(p, visit), p) for c, p in paths), key=lambda each: each[0])
                longer.append((cost + own, [*path, visit]))
            paths = longer
        return min(paths, key=lambda each: each[0])[1]

    def _step(self, path: Sequence[Visit], visit: Visit) -> float:
        if not path or path[-1].number + 1 == visit.number:
            return 0.0
        return _OTHER_PATTERN if (path[-1].stops[-1], visit.stops[0]) in self.hops else _NEW_HOP

    def is_new(self, stop: str) -> bool:
        return stop == self._new[self._node[stop]]

    def name(self, stop: str) -> str:
        """Its own, or else its node's."""
        return self.rows[stop].stop_name or self.rows[self._new[self._node[stop]]].stop_name or stop

    def table(self, called: Collection[str]) -> Rows:
        """stops.txt: those called at, their stations, and the stop that stands for each of today's nodes."""
        parents = {
            stop: self._ids.get((self.rows[stop].feed, self.rows[stop].parent_station)) for stop in self.rows
        }
        # GTFS lets no trip call at a station, though some feeds do.
        stations = set(parents.values()) - set(called)
        centres = {stop: self._centres[self._node[stop]] for stop in called}
        # Riders still start at a node that the plan leaves with no service, so an import must know it.
        centres |= {self._centres[node]: self._centres[node] for node, own in self._visits.items() if own}
        listed = {*called, *centres.values(), *(parents[stop] for stop in called)}
        return [
            {
                "stop_id": stop,
                "stop_code": row.stop_code,
                "stop_name": self.name(stop),
                "stop_lat": f"{row.stop_lat:.7f}",
                "stop_lon": f"{row.stop_lon:.7f}",
                "location_type": int(stop in stations),
                "parent_station": (parents[stop] or "") if parents[stop] in stations else "",
                NODE: centres.get(stop, ""),
            }
            for stop, row in self.rows.items()
            if stop in listed
        ]


def _facing(heading: Sequence[complex], theirs: Sequence[complex]) -> float:
    """The cost of a stop whose buses have `theirs`. It is on the wrong side if their reverse fits better."""
    same, reverse = (
        round(sum(1 - (a * b.conjugate()).real for a, b in zip(heading, other, strict=True)), 6)
        for other in (theirs, (-theirs[1], -theirs[0]))
    )
    return same + _WRONG_SIDE * (same > reverse + _ACROSS)
