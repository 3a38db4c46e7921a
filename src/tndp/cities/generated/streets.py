"""Stops and streets of a generated city."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, KDTree

from tndp.cities.generated.land import Land, main_roads
from tndp.model import Links
from tndp.model.instance import Floats
from tndp.network.geometry.paths import graph_of
from tndp.network.geometry.walking import WALK_MINUTES_PER_KM

RIVER_HALF_WIDTH_KM = 0.22
# Of the side streets that the network could do without: those open to buses, and those of them one-way.
BUS_STREETS = 0.8
ONE_WAY = 0.2
# Km/h with stops, in the centre and at the edge.
SIDE_STREET_SPEEDS = (13, 21)
MAIN_ROAD_SPEEDS = (18, 30)


def stop_density(land: Land, xy: Floats) -> Floats:
    """Stops are closer where more people live, but less than in proportion."""
    return land.homes(xy) ** 0.75


def place_stops(rng: Generator, land: Land, count: int) -> tuple[Floats, np.ndarray]:
    """About `count` stops, evenly but irregularly spaced, and which of them are on a main road."""
    side = 2.6 * land.radius
    ground = _on_land(land, rng.uniform(-side / 2, side / 2, (40 * count, 2)))
    weight = stop_density(land, ground)
    stops_per_km2 = count / (weight.sum() * side**2 / (40 * count))
    roads = _on_land(land, main_roads(rng, land))
    sites = np.concatenate([roads, ground[rng.random(len(ground)) * weight.max() < weight]]).round(3)
    spacing = 0.68 / np.sqrt(stops_per_km2 * stop_density(land, sites))
    tree, free = KDTree(sites), np.ones(len(sites), dtype=bool)
    taken: list[int] = []
    for site in range(len(sites)):
        if free[site] and len(taken) < count:
            taken.append(site)
            free[tree.query_ball_point(sites[site], spacing[site])] = False
    return sites[taken], np.array(taken) < len(roads)


def _on_land(land: Land, xy: Floats) -> Floats:
    return xy[land.contains(xy) & (np.abs(land.north_of_river(xy)) > RIVER_HALF_WIDTH_KM)]


def lay_streets(rng: Generator, land: Land, xy: Floats, on_main_road: np.ndarray) -> Links:
    """Streets between neighbouring stops. None crosses another, and a bus can get from any stop to any."""
    a, b = _neighbours(xy)
    length = np.hypot(*(xy[a] - xy[b]).T)
    middle = (xy[a] + xy[b]) / 2
    # A street passes no third stop closely. Side streets keep further off, so blocks are not triangles.
    clearance = KDTree(xy).query(middle, k=3)[0][:, 2] / length
    main = (clearance > 0.5) & on_main_road[a] & on_main_road[b]
    north = land.north_of_river(xy) > 0
    dry = north[a] == north[b]
    bridge = _bridges(land, middle[:, 0], np.where(main, 0, 1) + 2 * length, ~dry)
    needed = bridge | (main & dry) | _spanning(len(xy), a, b, np.where(dry, length, np.nan))
    street = needed | ((clearance > 0.65) & dry)
    luck = rng.random(len(a))
    forward = needed | (luck < BUS_STREETS * (1 - ONE_WAY / 2))
    backward = needed | ((luck > BUS_STREETS * ONE_WAY / 2) & (luck < BUS_STREETS))
    main |= bridge
    km = (length * np.where(main, 1.02, rng.uniform(1.05, 1.25, len(a)))).round(3)
    outward = np.hypot(*middle.T) / land.radius
    speed = np.where(main, *(np.interp(outward, (0, 1), v) for v in (MAIN_ROAD_SPEEDS, SIDE_STREET_SPEEDS)))
    minutes = (60 * km / speed).round(2)

    def both_ways(there: np.ndarray, back: np.ndarray) -> np.ndarray:
        return np.column_stack([there, back])[street].ravel()

    return Links(
        tail=both_ways(a, b),
        head=both_ways(b, a),
        km=both_ways(km, km),
        bus_minutes=both_ways(np.where(forward, minutes, np.nan), np.where(backward, minutes, np.nan)),
        walk_minutes=(both_ways(km, km) * WALK_MINUTES_PER_KM).round(2),
    )


def _neighbours(xy: Floats) -> tuple[np.ndarray, np.ndarray]:
    """The edges of the Delaunay triangulation, each once, with the lower stop first."""
    sides = Delaunay(xy).simplices[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
    a, b = np.unique(np.sort(sides), axis=0).astype(np.int32).T
    return a, b


def _bridges(land: Land, x: Floats, cost: Floats, crossing: np.ndarray) -> np.ndarray:
    """A few of the crossings: the cheapest near each of some points, which are closer in the centre."""
    along = np.linspace(-1, 1, 2 + round(land.radius / 3))
    bridge = np.zeros(len(x), dtype=bool)
    for wanted in 0.7 * land.radius * along * np.sqrt(np.abs(along)):
        bridge[np.where(crossing & ~bridge, cost + np.abs(x - wanted), np.inf).argmin()] = True
    return bridge


def _spanning(stops: int, a: np.ndarray, b: np.ndarray, length: Floats) -> np.ndarray:
    """Which edges are in the shortest forest that spans the stops."""
    tree = minimum_spanning_tree(graph_of(stops, a, b, length))
    return np.ravel((tree + tree.T)[a, b]) > 0
