"""A city: streets, zones, demand and today's lines. Ids are text; all else refers to positions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.model.lines import Direction, Line, Plan
from tndp.model.source import Source

if TYPE_CHECKING:
    from tndp.model.calibration import Calibration

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]

_KM_PER_DEGREE = 111.195


def flat_map(degrees: Floats, centre: Floats) -> Floats:
    """Lon, lat as km east and north of `centre`."""
    return (degrees - centre) * _KM_PER_DEGREE * np.array([np.cos(np.radians(centre[1])), 1.0])


@dataclass(frozen=True, eq=False)
class Nodes:
    """Stops and junctions. `coordinates` is (n, 2): lon, lat if `geographic`, else x, y in km."""

    ids: tuple[str, ...]
    coordinates: Floats
    geographic: bool
    names: tuple[str, ...]
    terminal: NDArray[np.bool_]

    def to_km(self, coordinates: Floats) -> Floats:
        """Coordinates of this city on a flat map in km; good to about 1% across a city."""
        if not self.geographic:
            return coordinates
        return flat_map(coordinates, self._centre)

    def from_km(self, xy: Floats) -> Floats:
        """The reverse of `to_km`."""
        origin = self.to_km(np.zeros(2))
        return (xy - origin) / (self.to_km(np.ones(2)) - origin)

    @cached_property
    def _centre(self) -> Floats:
        return self.coordinates.mean(axis=0)

    @cached_property
    def xy(self) -> Floats:
        """The nodes on a flat map in km."""
        return self.to_km(self.coordinates)

    @cached_property
    def index(self) -> dict[str, int]:
        """Position by id."""
        return {node: position for position, node in enumerate(self.ids)}


@dataclass(frozen=True, eq=False)
class Links:
    """Directed links, at most one for a pair of nodes. A time of NaN closes the link to that mode."""

    tail: Indices
    head: Indices
    km: Floats
    bus_minutes: Floats
    walk_minutes: Floats

    @cached_property
    def index(self) -> dict[tuple[int, int], int]:
        """Position by (tail, head)."""
        pairs = zip(self.tail.tolist(), self.head.tolist(), strict=True)
        return {pair: position for position, pair in enumerate(pairs)}

    @cached_property
    def open_to_buses(self) -> frozenset[tuple[int, int]]:
        """The (tail, head) of the links that a bus may take."""
        return frozenset(compress(self.index, ~np.isnan(self.bus_minutes)))


@dataclass(frozen=True, eq=False)
class Zones:
    """Where trips start and end. `coordinates` is (n, 2) in the nodes' system; only maps rely on it."""

    ids: tuple[str, ...]
    coordinates: Floats


@dataclass(frozen=True, eq=False)
class Connectors:
    """Walks between a zone and a node, the same both ways."""

    zone: Indices
    node: Indices
    minutes: Floats


@dataclass(frozen=True, eq=False)
class Microzones:
    """Places within zones, each a walk of `minutes` from one node.

    A zone's trips start and end at them in proportion to `origins` and `destinations`. A zone that has none
    keeps its connectors.
    """

    zone: Indices
    node: Indices
    minutes: Floats
    origins: Floats
    destinations: Floats


@dataclass(frozen=True, eq=False)
class Demand:
    """Trips an hour between zones, one entry for a pair."""

    origin: Indices
    destination: Indices
    trips: Floats


class MergedStop(NamedTuple):
    """A stop of the source that is part of a node with another id."""

    id: str
    name: str
    coordinates: tuple[float, float]
    node: int


class RoutePart(NamedTuple):
    """The `route` of a `feed` that a direction of one of today's lines runs. A through run has several.

    `stops` is the stretch that it runs as that route, or empty for all. `shaped`: shapes gave its length.
    """

    line: str
    direction: str
    route: str
    feed: str
    shaped: bool
    stops: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class People:
    """`population`, `jobs` and any further `counts`, at places within the zones. A `zone` of -1 is none."""

    coordinates: Floats
    zone: Indices
    counts: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class Departures:
    """Today's `trips` [route, span] through the day. The spans lie between `hours`, from 0 to 24."""

    routes: tuple[str, ...]
    route_ids: tuple[str, ...]
    hours: Floats
    trips: Floats


@dataclass(frozen=True, eq=False)
class Instance:
    """All that is given. `demand_kind` is observed, modelled, generated or, if not stated, empty."""

    nodes: Nodes
    links: Links
    zones: Zones
    connectors: Connectors
    demand: Demand
    lines: tuple[Line, ...] = ()
    name: str = ""
    credits: tuple[str, ...] = ()
    demand_kind: str = ""
    warnings: tuple[str, ...] = ()  # Those of the import, which every comparison repeats.
    people: People | None = None
    merged_stops: tuple[MergedStop, ...] = ()
    # How the import chose its trips. Another feed is read in the same way.
    date: str = ""
    window: str = ""
    keep_restricted: bool = False
    # The points that a line passes between two nodes, by (tail, head). A pair that has none is straight.
    bends: Mapping[tuple[int, int], Floats] = field(default_factory=dict)
    microzones: Microzones | None = None
    departures: Departures | None = None
    calibration: Calibration | None = None
    runs_like: str = ""  # Saturday or Sunday, if `date` is a holiday with that day's service.
    line_routes: tuple[RoutePart, ...] = ()
    source: Source = Source()

    @property
    def fixed_lines(self) -> tuple[Line, ...]:
        """The lines that run in every plan, at no cost to the operator."""
        return tuple(line for line in self.lines if line.fixed)

    @property
    def existing(self) -> Plan:
        """Today's bus network."""
        return tuple(line for line in self.lines if not line.fixed)

    def _with_plan(self, lines: Sequence[Line], whole: bool = False) -> tuple[Instance, Plan]:
        """Split a user's lines. The fixed ones replace the city's of the same name, or with `whole` all."""
        fixed = {line.name: line for line in (*(() if whole else self.lines), *lines) if line.fixed}
        city = replace(self, lines=(*fixed.values(), *self.existing))
        return city, tuple(line for line in lines if not line.fixed)


def route_along(links: Links, name: str, paths: Sequence[Sequence[int]]) -> Line:
    """A bus route with one direction for each path, timed by the links that it follows."""
    directions = []
    for number, path in enumerate(paths):
        stops = tuple(map(int, path))
        used = [links.index[pair] for pair in pairwise(stops)]
        minutes, km = tuple(links.bus_minutes[used].tolist()), tuple(links.km[used].tolist())
        directions.append(Direction(stops, minutes, km, label=str(number)))
    return Line(name, tuple(directions))
