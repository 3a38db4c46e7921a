"""Feeds, streets, zones and demand, put together as an instance."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from tndp.cities.imported.bus_streets import add_streets
from tndp.cities.imported.footpaths import Footpaths, connect, walking_links
from tndp.cities.imported.stop_zones import stop_zones
from tndp.cities.imported.travel import TravelSources, check_city_size, given_zones, read_travel
from tndp.demand.microzones import refine
from tndp.errors import some
from tndp.io.gtfs.calendars import holiday_service
from tndp.io.gtfs.departures import daily_departures
from tndp.io.gtfs.links import at_link_lengths, bus_links, bus_speed, on_courses
from tndp.io.gtfs.network import line_routes, read_network
from tndp.io.gtfs.patterns import Service
from tndp.io.gtfs.source import source_of
from tndp.io.gtfs.window import Window
from tndp.io.osm.streets import read_streets
from tndp.io.summary import Summary
from tndp.model import Instance, Line, Links, Nodes, Zones
from tndp.network.geometry.distance import PAIR
from tndp.network.geometry.merging import merged_stops
from tndp.network.geometry.walking import WALK_MINUTES_PER_KM

# A bus this far from every zone carries riders who are not in the demand matrix.
_OUTSIDE_KM = 1.0
_NOTABLE_SHARE = 0.05
# An impossible speed in km a minute, and the km of a hop that rounded times may explain.
_BUS_PACE, _TRAIN_PACE, _ROUNDING_KM = 2.5, 6.0, 5.0


def import_city(
    feeds: Sequence[Path],
    *,
    name: str = "",
    date: dt.date | None = None,
    window: Window | None = None,
    merge_metres: float = 100,
    keep_restricted: bool = False,
    osm: Path | None = None,
    travel: TravelSources | None = None,
) -> tuple[Instance, Summary]:
    """Build an instance in memory, with a summary of what was kept and left out. Nothing is written."""
    summary, travel = Summary(), travel or TravelSources()
    given = given_zones(travel, summary)
    network = read_network(
        feeds, summary, date=date, window=window, merge_metres=merge_metres, keep_restricted=keep_restricted
    )
    service, lines, credits = network.service, network.lines, list(network.credits)
    _account_for_lines(lines, network.window, summary)
    _warn_of_leaps(lines, service.nodes, summary)

    nodes, buses = service.nodes, on_courses(bus_links(lines), service.courses)
    check_city_size(travel, given, nodes)
    streets = read_streets(osm, nodes) if osm else None
    footpaths = Footpaths(streets)
    if streets:
        nodes, buses = add_streets(nodes, service.stops, buses, streets)
        check_city_size(travel, given, nodes)
        speed, sites = bus_speed(at_link_lengths(lines, buses)), len(nodes.ids) - len(service.nodes.ids)
        buses["minutes"], added = buses.minutes.fillna(buses.km / speed * 60), buses.new.sum()
        summary.kept(
            f"From the streets: {sites:,} sites for new stops, {added:,} bus links at {speed:.1f} km/h"
        )
        if mapped := buses.bends[~buses.new].count() - (~service.courses.fixed).sum():
            summary.kept(f"{mapped:,} of today's bus links have no shape, and follow the map's streets")
        if beyond := (~footpaths.covers(service.nodes.xy)).sum():
            summary.warn(
                f"{beyond:,} nodes lie beyond the extract's streets; walks from them are straight lines."
            )
        credits.append("© OpenStreetMap contributors (streets, ODbL)")
    lines = at_link_lengths(lines, buses)
    # The streets lie on the flat map of today's stops, which new stops must not shift.
    to_km = service.nodes.to_km
    xy = to_km(nodes.coordinates)
    links = _links(buses, walking_links(xy, buses, footpaths))
    nodes = replace(nodes, terminal=np.isin(np.arange(len(xy)), buses[PAIR]))

    table, demand, people, places = read_travel(travel, given, service, nodes, summary)
    if table is None:
        zones, connectors, demand = stop_zones(network, nodes, demand, footpaths, summary)
    else:
        zones = Zones(tuple(table.index), table[["lon", "lat"]].to_numpy())
        connectors = connect(to_km(zones.coordinates), table.radius.to_numpy(), xy, lines, footpaths)
    instance = Instance(
        nodes, links, zones, connectors, demand, lines, name, tuple(credits), travel.demand_kind
    )
    day = network.timetables[0].date
    trips_by_day = pd.concat(t.trips_by_day for t in network.timetables).groupby(level=0).sum()
    instance = replace(
        instance,
        merged_stops=merged_stops(pd.concat([service.stops, _platforms(service)]), nodes),
        departures=daily_departures(network.timetables, network.window),
        line_routes=line_routes(lines, service),
        source=source_of(network.timetables, network.window),
        date=str(day),
        runs_like=holiday_service(trips_by_day, day),
        window=str(network.window),
        keep_restricted=keep_restricted,
        bends=_bends(buses, service.courses),
        people=people,
    )
    if places:
        instance = refine(instance, places=places)
    if instance.microzones:
        summary.kept(f"{len(instance.microzones.zone):,} microzones, where the zones' trips start and end")
    if table is not None:
        _warn_of_coverage(instance, table.radius.to_numpy(), summary)
    return replace(instance, warnings=summary.warnings), summary


def _platforms(service: Service) -> pd.DataFrame:
    """Counts name a station's platforms, and not the station."""
    return service.other_stops.query("node >= 0").assign(stop_name="")


def _links(buses: pd.DataFrame, walks: pd.DataFrame) -> Links:
    table = buses.merge(walks.rename(columns={"km": "walk_km"}), how="outer", on=PAIR, sort=True)
    return Links(
        tail=table["tail"].to_numpy(np.int32),
        head=table["head"].to_numpy(np.int32),
        km=table.km.fillna(table.walk_km).to_numpy(float).round(4),
        bus_minutes=table.minutes.to_numpy(float).round(3),
        walk_minutes=(table.walk_km.to_numpy(float) * WALK_MINUTES_PER_KM).round(2),
    )


def _bends(buses: pd.DataFrame, courses: pd.DataFrame) -> dict[tuple[int, int], np.ndarray]:
    """Where buses and a fixed line join the same nodes, the buses' course is drawn, as it gives the km."""
    bends = courses.bends.to_dict() | buses.set_index(PAIR).bends.to_dict()
    return {pair: bends[pair] for pair in sorted(bends) if np.ndim(bends[pair]) and len(bends[pair])}


def _account_for_lines(lines: Sequence[Line], window: Window, summary: Summary) -> None:
    buses = [line for line in lines if not line.fixed]
    hours = sum(line.vehicle_hours for line in buses)
    summary.kept(f"{len(buses):,} bus lines, running {hours * window.hours:,.1f} vehicle-hours in the window")
    if modes := Counter(line.mode for line in lines if line.fixed):
        summary.kept("Fixed lines: " + ", ".join(f"{count} {mode}" for mode, count in sorted(modes.items())))


def _warn_of_leaps(lines: Sequence[Line], nodes: Nodes, summary: Summary) -> None:
    """A stop with a lost sign or swapped degrees would add thousands of km unnoticed."""
    leaps = [
        (km, minutes, line.name, nodes.ids[tail], nodes.ids[head])
        for line in lines
        for run in line.directions
        for tail, head, km, minutes in zip(run.stops, run.stops[1:], run.km, run.minutes, strict=False)
        if km > _ROUNDING_KM + minutes * (_TRAIN_PACE if line.fixed else _BUS_PACE)
    ]
    if leaps:
        km, minutes, _, tail, head = max(leaps)
        summary.warn(
            f"Line {some(list(dict.fromkeys(leap[2] for leap in leaps)))} runs impossibly fast, such as "
            f"{km:,.0f} km in {minutes:.0f} minutes from stop {tail!r} to {head!r}. "
            "Check those stops' positions and times in the feed."
        )


def _warn_of_coverage(instance: Instance, radii: np.ndarray, summary: Summary) -> None:
    nodes, zones = instance.nodes, instance.zones
    joined = np.append(instance.connectors.zone, instance.microzones.zone if instance.microzones else [])
    if cut_off := [zones.ids[z] for z in np.setdiff1d(np.arange(len(zones.ids)), joined)]:
        summary.warn(f"{len(cut_off):,} zones cannot walk to a stop, and go unserved: {some(cut_off)}.")
    km, zone = KDTree(nodes.to_km(zones.coordinates)).query(nodes.xy)
    outside = km > _OUTSIDE_KM + 2 * radii[zone]
    runs = [direction for line in instance.existing for direction in line.directions]
    hours = sum(d.frequency * np.dot(d.minutes, outside[list(d.stops[1:])]) for d in runs) / 60
    total = sum(line.vehicle_hours for line in instance.existing)
    if hours > _NOTABLE_SHARE * total:
        summary.warn(
            f"{hours / total:.0%} of today's bus hours are run over {_OUTSIDE_KM:g} km beyond the zones. "
            "The demand has no riders there, so the saving of a plan that cuts that service is overstated. "
            "Give zones that cover it."
        )
