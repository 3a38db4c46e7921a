"""A feeder design: the district around a station, in which alone lines may change."""

from __future__ import annotations

import difflib
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from tndp.errors import TndpError
from tndp.measures.coverage import NEAR_KM
from tndp.model import Connectors, Demand, Instance, Line, Zones
from tndp.network.sketch.request import plain


class District:
    """`inside` marks the nodes within `km` of the node `station`, which is given by its id or its name."""

    def __init__(self, instance: Instance, station: str, km: float) -> None:
        xy = instance.nodes.xy
        self.stations = stations = sorted(
            {stop for line in instance.fixed_lines for d in line.directions for stop in d.stops}
        )
        self._instance, self.station = instance, _find(instance, stations, station)
        self.inside = np.square(xy - xy[self.station]).sum(axis=1) <= km * km
        self._at_station = (
            KDTree(xy[[stop for stop in stations if self.inside[stop]]]).query(xy)[0] <= NEAR_KM
        )

    def holds(self, line: Line) -> bool:
        """Whether all its stops lie in the district."""
        return all(self.inside[list(d.stops)].all() for d in line.directions)

    def feeds(self, line: Line) -> bool:
        """Whether it stays in the district, and each direction calls near a station there."""
        return self.holds(line) and all(self._at_station[list(d.stops)].any() for d in line.directions)

    def as_city(self) -> Instance:
        """For drawing routes: no bus leaves the district, and a trip that does is one to the station."""
        city = self._instance
        links, access, demand, count = city.links, city.connectors, city.demand, len(city.zones.ids)
        is_open = self.inside[links.tail] & self.inside[links.head]
        local = np.bincount(access.zone, self.inside[access.node], count) > 0
        zone = np.where(local, np.arange(count), count).astype(np.int32)
        return replace(
            city,
            links=replace(links, bus_minutes=np.where(is_open, links.bus_minutes, np.nan)),
            zones=Zones(
                (*city.zones.ids, ""),
                np.vstack([city.zones.coordinates, city.nodes.coordinates[self.station]]),
            ),
            connectors=Connectors(
                np.append(access.zone, np.int32(count)),
                np.append(access.node, np.int32(self.station)),
                np.append(access.minutes, 0),
            ),
            microzones=None,
            demand=Demand(zone[demand.origin], zone[demand.destination], demand.trips),
        )


def _find(instance: Instance, stations: list[int], wanted: str) -> int:
    nodes = instance.nodes
    found = [stop for stop in stations if nodes.ids[stop] == wanted]
    found = found or [stop for stop in stations if nodes.names[stop].casefold() == wanted.strip().casefold()]
    found = found or [stop for stop in stations if plain(nodes.names[stop]) == plain(wanted) != ""]
    if not found:
        names = {
            name.casefold(): name for stop in stations for name in [nodes.names[stop] or nodes.ids[stop]]
        }
        close = [names[name] for name in difflib.get_close_matches(wanted.casefold(), names)]
        remedy = f"Close names: {', '.join(close)}" if close else "Give the id or name of one in nodes.csv"
        raise TndpError(f"design.feeder names {wanted!r}, which is no stop of a fixed line. {remedy}.")
    # The platforms of one station share its name.
    if np.ptp(nodes.xy[found], axis=0).max() > 2 * NEAR_KM:
        ids = ", ".join(nodes.ids[stop] for stop in found)
        raise TndpError(
            f"design.feeder names {wanted!r}, as several stations are called. Give one id: {ids}."
        )
    return found[0]
