"""A generated city, put together."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from tndp.cities.generated.land import Land
from tndp.cities.generated.lines import bus_lines, rail_lines
from tndp.cities.generated.streets import lay_streets, place_stops, stop_density
from tndp.demand.gravity import gravity_demand
from tndp.errors import TndpError
from tndp.model import Instance, Nodes, People, Zones
from tndp.model.instance import Floats
from tndp.network.geometry.walking import connect_zones

MIN_ZONES, MAX_ZONES = 8, 20_000
STOPS_PER_ZONE = 9.3
TRIPS_PER_ZONE = 1200
RESIDENTS_PER_ZONE, JOBS_PER_ZONE = 12_000, 5_000
DECAY = 0.15


def generate_city(zones: int, seed: int) -> Instance:
    """The same city for the same arguments. Its area, stops and trips grow in step with `zones`."""
    if not MIN_ZONES <= zones <= MAX_ZONES:
        raise TndpError(
            f"A generated city has {MIN_ZONES} to {MAX_ZONES:,} zones, not {zones:,}. Change city.zones."
        )
    rng = np.random.default_rng(seed)
    land = Land.draw(rng, zones)
    xy, on_main_road = place_stops(rng, land, round(STOPS_PER_ZONE * zones))
    links = lay_streets(rng, land, xy, on_main_road)
    rail = rail_lines(rng, land, xy)

    # With the banks pulled far apart, no zone or connector crosses the river.
    apart = xy + np.outer(land.north_of_river(xy) > 0, (0, 10 * land.radius))
    zone_of = _cluster(rng, apart, zones)
    centres, centres_apart = _means(zone_of, xy).round(3), _means(zone_of, apart)
    radii = np.sqrt(_means(zone_of, (xy - centres[zone_of]) ** 2).sum(axis=1))
    stations = np.unique([stop for line in rail for stop in line.directions[0].stops])
    connectors = connect_zones(centres_apart, radii, apart, np.arange(len(xy)), stations)

    area = 1 / stop_density(land, xy)
    homes = np.bincount(zone_of, land.homes(xy) * area) * rng.uniform(0.7, 1.3, zones)
    jobs = np.bincount(zone_of, land.jobs(xy) * area) * rng.uniform(0.5, 1.5, zones)
    # Whole trips: pairs then never outnumber trips, and the matrix of a large city is sparse.
    demand = gravity_demand(centres, homes, jobs, trips=TRIPS_PER_ZONE * zones, decay=DECAY, step=1)
    return Instance(
        nodes=Nodes(_numbers(len(xy)), xy, False, ("",) * len(xy), np.ones(len(xy), dtype=bool)),
        links=links,
        zones=Zones(_numbers(zones), centres),
        connectors=connectors,
        demand=demand,
        lines=rail + bus_lines(rng, xy, links, connectors, demand, zone_of),
        name=f"Generated city ({zones} zones, seed {seed})",
        demand_kind="generated",
        people=People(
            xy,
            zone_of.astype(np.int32),
            {
                "population": _share_out(homes, RESIDENTS_PER_ZONE, land.homes(xy) * area, zone_of),
                "jobs": _share_out(jobs, JOBS_PER_ZONE, land.jobs(xy) * area, zone_of),
            },
        ),
    )


def _share_out(by_zone: Floats, mean: float, weight: Floats, zone_of: np.ndarray) -> Floats:
    """Whole people around each stop: the zones' amounts, scaled to a mean, in proportion to `weight`."""
    return np.rint((by_zone / by_zone.mean() * mean / np.bincount(zone_of, weight))[zone_of] * weight)


def _numbers(count: int) -> tuple[str, ...]:
    return tuple(str(number + 1) for number in range(count))


def _cluster(rng: Generator, xy: Floats, zones: int) -> np.ndarray:
    """Each stop's zone by k-means, stopping short of a round that would empty a zone."""
    zone_of = KDTree(xy[rng.choice(len(xy), zones, replace=False)]).query(xy)[1]
    for _ in range(10):
        moved = KDTree(_means(zone_of, xy)).query(xy)[1]
        if len(np.unique(moved)) < zones:
            break
        zone_of = moved
    return zone_of


def _means(zone_of: np.ndarray, values: Floats) -> Floats:
    return np.column_stack([np.bincount(zone_of, column) / np.bincount(zone_of) for column in values.T])
