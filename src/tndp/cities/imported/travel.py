"""Zones, their connectors and their demand, from whichever of them the user has."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from tndp.cities.imported.columns import Columns
from tndp.cities.imported.footpaths import ZONE_REACH_KM
from tndp.cities.imported.stop_zones import stop_places, stop_positions
from tndp.cities.imported.trip_files import read_demand
from tndp.cities.imported.zones import LAND_USE, group_zones, read_zones, zone_of_node
from tndp.demand.gravity import gravity_demand
from tndp.demand.microzones import LEFT_OUT, Places, people_places
from tndp.errors import Fault, InputError, TndpError, quoted
from tndp.io.gtfs.patterns import Service
from tndp.io.size import check_import_size
from tndp.io.summary import Summary
from tndp.io.tables.trips import summed
from tndp.model import Demand, Nodes, People
from tndp.model.day import Period
from tndp.model.instance import Floats

# Above about this many zones a search is slow enough to mention --max-zones.
_MANY_ZONES = 600
# The mean distance between two points of a disc, over their root-mean-square distance from its centre.
_WITHIN_PER_RADIUS = 1.28

GivenZones = tuple[pd.DataFrame, dict[str, Floats]]


@dataclass(frozen=True)
class TravelSources:
    """Where zones and demand come from. `gravity` is the trips an hour to model, `decay` is per km.

    `demand` and `gravity` may be given by the name of a period.
    `fitted` says that a fit to counts follows, which needs no demand to start from.
    """

    zones: Path | None = None
    demand: Path | Mapping[str, Path] | None = None
    gravity: float | Mapping[str, float] | None = None
    decay: float = 0.2
    max_zones: int | None = None
    columns: Columns = field(default_factory=Columns)
    microzones: bool = True
    fitted: bool = False

    def __post_init__(self) -> None:
        if self.demand and self.gravity is not None:
            raise TndpError("--demand and --gravity both give the demand. Use one of them.")
        if self.fitted and not self.microzones:
            raise TndpError("A fit to --counts sets the microzones' shares. Leave out --no-microzones.")
        if not self.zones and self.gravity is not None:
            raise TndpError("--gravity works on zones. Give them with --zones.")
        if not self.zones and self.columns.groups:
            raise TndpError("--count names a column of the zones. Give them with --zones.")
        totals = self.gravity.values() if isinstance(self.gravity, Mapping) else [self.gravity]
        if not all(n is None or (0 < n < np.inf and 0 <= self.decay < np.inf) for n in totals):
            raise TndpError("--gravity needs a number of trips above 0, and --decay a number of 0 or more.")

    @property
    def makes_trips(self) -> bool:
        """Then zones beyond the reach of any stop get none, and can go."""
        return bool(self.gravity) or (self.fitted and not self.demand)

    @property
    def demand_kind(self) -> str:
        """Nothing tells whether a user's own matrix was counted or modelled."""
        return "modelled" if self.gravity else ""


class Travel(NamedTuple):
    """`people` and `places` are as fine as before any grouping. The lists have an entry for each period."""

    zones: pd.DataFrame
    are_stops: bool  # Each node is a zone of its own.
    demands: list[Demand]
    people: People | None
    places: Sequence[Places | None]  # for microzones, if there are to be any


def given_zones(sources: TravelSources, summary: Summary) -> GivenZones | None:
    """The user's zones and their counts. They are read first, so that too many are refused at once."""
    if not sources.zones:
        return None
    given = read_zones(sources.zones, sources.columns, bool(sources.gravity), summary)
    if not sources.makes_trips:
        check_import_size(len(given[0]), 0, sources.max_zones)
    return given


def check_city_size(sources: TravelSources, given: GivenZones | None, nodes: Nodes) -> None:
    """Check the size again once the nodes are known: they may be the zones, or --gravity may drop zones."""
    count = len(nodes.ids)
    if given is None:
        check_import_size(count, count, sources.max_zones, "stops, each a zone of its own")
    else:
        km = KDTree(nodes.xy).query(nodes.to_km(given[0][["lon", "lat"]].to_numpy()))[0]
        check_import_size(int((km <= ZONE_REACH_KM).sum()), count, sources.max_zones)


def read_travel(
    sources: TravelSources,
    given: GivenZones | None,
    service: Service,
    nodes: Nodes,
    periods: Mapping[Period, float],
    summary: Summary,
) -> Travel:
    """The zones, and the demand between them. `periods` has each one's departures an hour."""
    people = None
    zones, index, origin = None, stop_positions(service, nodes), "the feed's stops, or give --zones"
    if sources.zones and given:
        zones, counts = given
        near = _within_reach(zones, nodes, sources.zones)
        if counts:
            kept = near | (not sources.makes_trips)
            zone = np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)
            people = People(zones[["lon", "lat"]].to_numpy(), zone, counts)
            totals = ", ".join(f"{name} {count.sum():,.0f}" for name, count in counts.items())
            summary.kept(f"Counts at {len(zone):,} places: {totals}")
        if sources.makes_trips:
            far = zones.filter(["population"])[~near].to_numpy().sum()
            summary.left_out(
                (~near).sum(), f"zones, with {far:,.0f} people: no stop within {ZONE_REACH_KM:g} km"
            )
            zones = zones[near]
        index, origin = {zone: position for position, zone in enumerate(zones.index)}, sources.zones.name
    demands = [_given_demand(sources, period, periods, index, origin, summary) for period in periods]
    are_stops = zones is None and (sources.max_zones or np.inf) >= len(nodes.ids)
    if zones is None:
        zones, demands = stop_places(service, nodes, demands, summary)
    spread = sources.microzones and not are_stops
    places = [_places(zones, demand, people, sources, nodes) if spread else None for demand in demands]
    if not are_stops:
        zones, demands, group = _at_most(sources.max_zones, zones, demands, nodes, summary)
        if people:
            people = replace(people, zone=np.where(people.zone < 0, -1, group[people.zone]).astype(np.int32))
        places = [each and each._replace(zone=group.astype(np.int32)) for each in places]
        if sources.gravity:
            grouped = (np.bincount(group) > 1) & sources.microzones
            within_km = _WITHIN_PER_RADIUS * zones.radius.to_numpy() * grouped
            demands = [
                _modelled(zones, within_km, nodes, trips, sources.decay, period, summary)
                for period, trips in zip(periods, _totals(sources.gravity, periods), strict=True)
            ]
    if not sources.gravity:
        for period, demand in zip(periods, demands, strict=True):
            _account_for_demand(demand, sources, spread, period, summary)
    return Travel(zones, are_stops, demands, people, places)


def _file_of(demand: Path | Mapping[str, Path], period: Period) -> Path:
    return demand[period.name] if isinstance(demand, Mapping) else demand


def _given_demand(
    sources: TravelSources,
    period: Period,
    periods: Collection[Period],
    zones: Mapping[str, int],
    origin: str,
    summary: Summary,
) -> Demand:
    if not sources.demand:
        return summed(*np.empty((3, 0), dtype=int))
    path, for_all = _file_of(sources.demand, period), len(periods) > 1 and isinstance(sources.demand, Path)
    return read_demand(path, zones, origin, sources.columns, summary, period if for_all else None, periods)


def _totals(gravity: float | Mapping[str, float], periods: Mapping[Period, float]) -> list[float]:
    """One number is for the day's mean hour, and each period gets as much of it as it has of the service."""
    if isinstance(gravity, Mapping):
        return [gravity[period.name] for period in periods]
    mean = np.average(list(periods.values()), weights=[period.hours for period in periods])
    return [gravity * round(departures / mean, 6) for departures in periods.values()]


def during(period: Period) -> str:
    """What ends a note about one period of a day."""
    return f" in {period.name}" if period.name else ""


def _places(
    zones: pd.DataFrame, demand: Demand, people: People | None, sources: TravelSources, nodes: Nodes
) -> Places:
    """The zones before any grouping, weighted by their people or else by their trips."""
    if people and people.counts.keys() & set(LAND_USE):
        weights = people_places(people, sources.demand_kind).weights[:, people.zone >= 0]
    else:
        weights = np.array(
            [np.bincount(x, demand.trips, len(zones)) for x in (demand.origin, demand.destination)]
        )
    own = np.arange(len(zones), dtype=np.int32)
    return Places(zones[["lon", "lat"]].to_numpy(), own, weights, zone_of_node(zones, nodes))


def _within_reach(zones: pd.DataFrame, nodes: Nodes, path: Path) -> np.ndarray:
    points, tree = zones[["lon", "lat"]].to_numpy(), KDTree(nodes.xy)
    km, if_swapped = (tree.query(nodes.to_km(p))[0] for p in (points, points[:, ::-1]))
    if km.min() > ZONE_REACH_KM:
        swapped = if_swapped.min() <= ZONE_REACH_KM
        remedy = "Longitude and latitude are swapped: exchange them" if swapped else "Give zones of this city"
        raise InputError(Fault(path, None, f"the nearest zone is {km.min():,.0f} km from any stop", remedy))
    return km <= ZONE_REACH_KM


def _at_most(
    count: int | None, zones: pd.DataFrame, demands: list[Demand], nodes: Nodes, summary: Summary
) -> tuple[pd.DataFrame, list[Demand], np.ndarray]:
    """The zones and demand after grouping, and where each zone went."""
    if count is None or len(zones) <= count:
        summary.kept(f"{len(zones):,} zones")
        if count is None and len(zones) > _MANY_ZONES:
            summary.warn("A search takes time in proportion to the zones; --max-zones 300 groups them.")
        return zones, demands, np.arange(len(zones))
    each = [np.bincount(np.append(x.origin, x.destination), np.tile(x.trips, 2), len(zones)) for x in demands]
    ends = np.mean(each, axis=0)
    groups, group = group_zones(zones, ends + zones.filter(LAND_USE).sum(axis=1).to_numpy(), count, nodes)
    summary.kept(f"{len(zones):,} zones, grouped into {len(groups):,}")
    return groups, [summed(group[x.origin], group[x.destination], x.trips) for x in demands], group


def _modelled(
    zones: pd.DataFrame,
    within_km: Floats,
    nodes: Nodes,
    trips: float,
    decay: float,
    period: Period,
    summary: Summary,
) -> Demand:
    xy = nodes.to_km(zones[["lon", "lat"]].to_numpy())
    demand = gravity_demand(
        xy, zones.population.to_numpy(), zones.jobs.to_numpy(), trips=trips, decay=decay, within_km=within_km
    )
    apart = np.hypot(*(xy[demand.origin] - xy[demand.destination]).T)
    km = np.where(demand.origin == demand.destination, within_km[demand.origin], apart) @ demand.trips / trips
    summary.kept(
        f"{trips:,.0f} trips an hour{during(period)}, modelled from population to jobs; "
        f"the mean is {km:.1f} km long"
    )
    return demand


def _account_for_demand(
    demand: Demand, sources: TravelSources, spread: bool, period: Period, summary: Summary
) -> None:
    if sources.fitted and not sources.demand:
        return
    if not sources.demand:
        zones = "" if sources.zones else " --zones and"
        summary.warn(
            "There is no demand: demand.csv is empty, so no network can be designed yet. Import again with "
            f"--counts FILE, or with{zones} --demand FILE, or --gravity TRIPS if the zones have "
            "population and jobs."
        )
        return
    path = _file_of(sources.demand, period)
    if period.name and not len(demand.trips):
        problem = f"period {quoted(period.name)} has no demand"
        raise InputError(Fault(path, None, problem, "Give it trips, or leave the period out"))
    summary.kept(f"{demand.trips.sum():,.0f} trips an hour{during(period)}, from {path.name}")
    if not spread and (inside := demand.trips[demand.origin == demand.destination].sum()):
        summary.warn(f"{inside:,.0f} {LEFT_OUT}")
    if not len(demand.trips):
        summary.warn(f"{path} holds no trips, so no network can be designed yet.")
