"""The rail lines and the existing bus network of a generated city."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from tndp.cities.generated.land import CURVE_STEP_KM, Land, spoke
from tndp.model import Connectors, Demand, Direction, Line, Links, route_along
from tndp.model.instance import Floats
from tndp.network.geometry.paths import cheapest_path, graph_of

STATION_SPACING_KM = 1.2
RAIL_SPEED = 36
RAIL_FREQUENCY = 12.0
# Straight-line km between the ends of a bus line.
BUS_SPAN_KM = (3.5, 12.0)
LONGEST_RUN_MINUTES = 50
BUS_FREQUENCIES = np.array([3, 4, 5, 6, 8, 10, 12, 15, 20])
TRIP_ENDS_PER_BUS = 400


def rail_lines(rng: Generator, land: Land, xy: Floats) -> tuple[Line, ...]:
    """Lines across the city, which meet at the central station."""
    count, first, tree = max(1, round(land.radius / 3)), rng.uniform(0, np.pi), KDTree(xy)
    lines = []
    for number in range(count):
        angle = first + np.pi * (number + rng.uniform(-0.2, 0.2)) / count
        west, east = (
            spoke(rng, angle + turn, 0, land.radius * rng.uniform(0.55, 0.85)) for turn in (np.pi, 0)
        )
        every = round(STATION_SPACING_KM / CURVE_STEP_KM)
        sites = np.concatenate([west[::every][::-1], east[::every]])
        stations = list(dict.fromkeys(tree.query(sites)[1].tolist()))
        directions = _rail_run(stations, xy, "0"), _rail_run(stations[::-1], xy, "1")
        lines.append(Line(f"R{number + 1}", directions, "rail", fixed=True))
    return tuple(lines)


def _rail_run(stations: list[int], xy: Floats, label: str) -> Direction:
    km = np.hypot(*np.diff(xy[stations], axis=0).T).round(3)
    minutes = (60 * km / RAIL_SPEED).round(2)
    return Direction(tuple(stations), tuple(minutes.tolist()), tuple(km.tolist()), RAIL_FREQUENCY, label)


def bus_lines(
    rng: Generator, xy: Floats, links: Links, connectors: Connectors, demand: Demand, zone_of: np.ndarray
) -> tuple[Line, ...]:
    """A network that grew line by line: from each zone in turn to somewhere that its people go."""
    zones = int(connectors.zone.max()) + 1
    stops = np.searchsorted(connectors.zone, np.arange(zones + 1))
    rows = np.searchsorted(demand.origin, np.arange(zones + 1))
    wanted, planner = round(3.9 * zones**0.75), _Planner(len(xy), links)
    routes: dict[frozenset[int], Line] = {}
    for origin in np.resize(rng.permutation(zones), 5 * wanted):
        stop_in = connectors.node[rng.integers(stops[:-1], stops[1:])]
        row = slice(rows[origin], rows[origin + 1])
        start, ends = int(stop_in[origin]), stop_in[demand.destination[row]]
        span = np.hypot(*(xy[ends] - xy[start]).T)
        weight = demand.trips[row] * span * ((span >= BUS_SPAN_KM[0]) & (span <= BUS_SPAN_KM[1]))
        if not weight.any():
            continue
        end = int(rng.choice(ends, p=weight / weight.sum()))
        if frozenset((start, end)) not in routes and all(paths := planner.there_and_back(rng, start, end)):
            routes[frozenset((start, end))] = route_along(links, str(len(routes) + 1), paths)
        if len(routes) == wanted:
            break
    return _with_frequencies(list(routes.values()), demand, zone_of, zones)


class _Planner:
    """Finds quickest paths on street times with new random errors for each line, so that lines differ."""

    def __init__(self, nodes: int, links: Links) -> None:
        # A street's two links are adjacent and share one error: the way back differs only at one-way streets.
        street = np.where(np.isnan(links.bus_minutes), np.nan, np.arange(len(links.tail)) // 2 + 1)
        self._street = graph_of(nodes, links.tail, links.head, street).data.astype(int) - 1
        self._graph = graph_of(nodes, links.tail, links.head, links.bus_minutes)
        self._minutes = self._graph.data

    def there_and_back(self, rng: Generator, start: int, end: int) -> list[list[int]]:
        """The paths out and back. A path is empty if its time, with the errors, is too long."""
        self._graph.data = self._minutes * rng.uniform(0.4, 1.6, self._street.max() + 1)[self._street]
        return [
            cheapest_path(self._graph, *ends, LONGEST_RUN_MINUTES) for ends in ((start, end), (end, start))
        ]


def _with_frequencies(
    routes: list[Line], demand: Demand, zone_of: np.ndarray, zones: int
) -> tuple[Line, ...]:
    """A rule of thumb: each zone's trips are shared among its lines, and headways are round numbers."""
    ends = np.bincount(demand.origin, demand.trips, zones) + np.bincount(
        demand.destination, demand.trips, zones
    )
    served = [np.unique(zone_of[list(route.directions[0].stops)]) for route in routes]
    per_line = ends / np.maximum(np.bincount(np.concatenate(served), minlength=zones), 1)
    lines = []
    for route, its_zones in zip(routes, served, strict=True):
        buses = per_line[its_zones].sum() / TRIP_ENDS_PER_BUS
        lines.append(route.with_frequency(float(BUS_FREQUENCIES[np.abs(BUS_FREQUENCIES - buses).argmin()])))
    return tuple(lines)
