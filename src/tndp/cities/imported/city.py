"""Feeds, streets, zones and demand, put together as an instance."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from tndp.cities.imported.bus_streets import add_streets
from tndp.cities.imported.footpaths import Footpaths, connect, walking_links
from tndp.cities.imported.stop_zones import stop_zones
from tndp.cities.imported.travel import TravelSources, check_city_size, during, given_zones, read_travel
from tndp.demand.microzones import refine
from tndp.errors import some
from tndp.io.gtfs.calendars import holiday_service
from tndp.io.gtfs.departures import daily_departures
from tndp.io.gtfs.links import at_link_lengths, at_pace_of, bus_links, bus_speed, on_courses
from tndp.io.gtfs.network import FeedNetwork, line_routes, read_networks
from tndp.io.gtfs.patterns import Service
from tndp.io.gtfs.source import source_of
from tndp.io.gtfs.window import Window, day_window
from tndp.io.osm.streets import read_streets
from tndp.io.summary import Summary
from tndp.model import Instance, Line, Links, Nodes, Zones
from tndp.model.day import Day, Period, with_shared_names
from tndp.network.geometry.distance import PAIR
from tndp.network.geometry.merging import merged_stops
from tndp.network.geometry.walking import WALK_MINUTES_PER_KM

# A bus this far from every zone carries riders who are not in the demand matrix.
_OUTSIDE_KM = 1.0
_NOTABLE_SHARE = 0.05
# An impossible speed in km a minute, and the km of a hop that rounded times may explain.
_BUS_PACE, _TRAIN_PACE, _ROUNDING_KM = 2.5, 6.0, 5.0


def import_city(feeds: Sequence[Path], **choices: Any) -> tuple[Instance, Summary]:
    """`import_day` for one window."""
    day, summary = import_day(feeds, **choices)
    return day.instances[0], summary


def import_day(
    feeds: Sequence[Path],
    *,
    name: str = "",
    date: dt.date | None = None,
    window: Window | None = None,
    periods: Sequence[Period] = (),
    merge_metres: float = 100,
    keep_restricted: bool = False,
    osm: Path | None = None,
    travel: TravelSources | None = None,
) -> tuple[Day, Summary]:
    """Build the `periods`, or else one `window`, in memory, with a summary of what was kept and left out."""
    summary, travel = Summary(), travel or TravelSources()
    given = given_zones(travel, summary)
    networks = read_networks(
        feeds,
        summary,
        date=date,
        window=day_window(periods) if periods else window,
        names=[period.name for period in periods],
        merge_metres=merge_metres,
        keep_restricted=keep_restricted,
    )
    service, timetables, credits = networks[0].service, networks[0].timetables, list(networks[0].credits)
    periods = periods or [Period("", str(networks[0].window), 1.0)]
    for period, network in zip(periods, networks, strict=True):
        _account_for_lines(network, period, summary)
    lines = _mean_hour(networks)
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
    # The streets lie on the flat map of today's stops, which new stops must not shift.
    to_km = service.nodes.to_km
    xy = to_km(nodes.coordinates)
    walks = walking_links(xy, buses, footpaths)
    nodes = replace(nodes, terminal=np.isin(np.arange(len(xy)), buses[PAIR]))

    departures = [sum(d.frequency for line in each.lines for d in line.directions) for each in networks]
    found = read_travel(travel, given, service, nodes, dict(zip(periods, departures, strict=True)), summary)
    radii, day = found.zones.radius.to_numpy(), timetables[0].date
    trips_by_day = pd.concat(t.trips_by_day for t in timetables).groupby(level=0).sum()
    shared: dict[str, Any] = {
        "merged_stops": merged_stops(pd.concat([service.stops, _platforms(service)]), nodes),
        "date": str(day),
        "runs_like": holiday_service(trips_by_day, day),
        "keep_restricted": keep_restricted,
        "bends": _bends(buses, service.courses),
        "people": found.people,
    }
    instances = []
    for network, demand, places in zip(networks, found.demands, found.places, strict=True):
        lines, links = at_link_lengths(network.lines, buses), _links(at_pace_of(network.lines, buses), walks)
        if found.are_stops:
            zones, connectors = stop_zones(network, nodes, found.zones, footpaths)
        else:
            zones = Zones(tuple(found.zones.index), found.zones[["lon", "lat"]].to_numpy())
            connectors = connect(to_km(zones.coordinates), radii, xy, lines, footpaths)
        instance = replace(
            Instance(
                nodes, links, zones, connectors, demand, lines, name, tuple(credits), travel.demand_kind
            ),
            departures=daily_departures(timetables, network.window),
            line_routes=line_routes(lines, network.service),
            source=source_of(timetables, network.window),
            window=str(network.window),
            **shared,
        )
        instances.append(refine(instance, places=places) if places else instance)
    # The period with most service stands for the day in the notes.
    busiest = instances[int(np.argmax(departures))]
    if busiest.microzones:
        summary.kept(f"{len(busiest.microzones.zone):,} microzones, where the zones' trips start and end")
    if not found.are_stops:
        _warn_of_coverage(busiest, radii, summary)
    warned = tuple(replace(instance, warnings=summary.warnings) for instance in instances)
    return with_shared_names(Day(tuple(periods), warned)), summary


def _mean_hour(networks: Sequence[FeedNetwork]) -> tuple[Line, ...]:
    """All periods' lines, each as often as it runs in the mean hour of the day."""
    hours = sum(network.window.hours for network in networks)
    return tuple(
        replace(line, directions=tuple(replace(d, frequency=d.frequency * share) for d in line.directions))
        for network in networks
        for share in [network.window.hours / hours]
        for line in network.lines
    )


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


def _account_for_lines(network: FeedNetwork, period: Period, summary: Summary) -> None:
    buses = [line for line in network.lines if not line.fixed]
    hours = sum(line.vehicle_hours for line in buses) * network.window.hours
    summary.kept(
        f"{len(buses):,} bus lines, running {hours:,.1f} vehicle-hours in {period.name or 'the window'}"
    )
    if modes := Counter(line.mode for line in network.lines if line.fixed):
        listed = ", ".join(f"{count} {mode}" for mode, count in sorted(modes.items()))
        summary.kept(f"Fixed lines{during(period)}: {listed}")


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
