"""Where the demand meets the streets: the zones' stops and terminals, and the stations."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from tndp.model import Instance
from tndp.model.instance import Floats, Indices
from tndp.network.kernels.worth import Riders
from tndp.network.streets import Streets

NOWHERE = -1
# A zone with no stop in service is taken to walk this much longer than to its farthest connector.
_UNSERVED_MINUTES = 15.0
_WALK_MINUTES_PER_KM = 12.5


class Catchment:
    """The demand between different zones, and what each node offers it."""

    def __init__(self, instance: Instance, streets: Streets) -> None:
        demand, connectors = instance.demand, instance.connectors
        zones = len(instance.zones.ids)
        wanted = (demand.origin != demand.destination) & (demand.trips > 0)
        self.origin, self.destination = demand.origin[wanted], demand.destination[wanted]
        self.trips = demand.trips[wanted].astype(float)
        self.trip_ends = np.bincount(self.origin, self.trips, zones) + np.bincount(
            self.destination, self.trips, zones
        )
        self._streets = streets
        self._zone, self._node, self._minutes = (
            connectors.zone,
            connectors.node,
            connectors.minutes.astype(float),
        )

        self.stop, self.access = self._nearest(streets.drivable)
        """For each zone, the nearest node on the streets (or NOWHERE), and the minutes on foot to it."""
        self.terminal, _ = self._nearest(streets.terminal)

        self.departures = np.zeros(streets.nodes)
        """Of the fixed lines, at each node."""
        for line in instance.fixed_lines:
            for direction in line.directions:
                self.departures[list(direction.stops)] += direction.frequency

        self._ends = self.trip_ends
        if micro := instance.microzones:
            # From here on each microzone counts as a zone, with its one walk.
            sums = (
                np.bincount(end, self.trips, zones)[micro.zone] for end in (self.origin, self.destination)
            )
            shares = (x / np.bincount(micro.zone, x)[micro.zone] for x in (micro.origins, micro.destinations))
            self._ends = np.sum([trips * share for trips, share in zip(sums, shares, strict=True)], axis=0)
            self._zone, self._node, self._minutes = (
                np.arange(len(micro.zone), dtype=np.int32),
                micro.node,
                micro.minutes,
            )
        self._unserved = np.zeros(len(self._ends))
        np.maximum.at(self._unserved, self._zone, self._minutes + _UNSERVED_MINUTES)
        self.riders = self._riders()
        """The trips that would start or end at each node, were every node in service."""

    def snap(self, nodes: Indices, allowed: NDArray[np.bool_]) -> tuple[Indices, Floats]:
        """For each of `nodes`, itself if allowed, else the nearest allowed node; and the km to it."""
        candidates = np.flatnonzero(allowed)
        if not len(candidates) or not len(nodes):
            return np.full(len(nodes), NOWHERE, np.int32), np.full(len(nodes), np.inf)
        km, nearest = KDTree(self._streets.xy[candidates]).query(self._streets.xy[nodes])
        return np.where(allowed[nodes], nodes, candidates[nearest]).astype(np.int32), km

    def stations(self, allowed: NDArray[np.bool_]) -> Floats:
        """The fixed lines' departures, counted at the nearest allowed node within two blocks."""
        stations = np.flatnonzero(self.departures).astype(np.int32)
        nodes, km = self.snap(stations, allowed)
        near = km <= 2 * self._streets.block
        return np.bincount(nodes[near], self.departures[stations[near]], self._streets.nodes).astype(float)

    def for_edits(self) -> Riders:
        """A station is worth a call even with no zone beside it, and any node is worth a little."""
        stations = self.stations(self._streets.drivable) > 0
        typical = self.riders[self.riders > 0].mean() if self.riders.any() else 1.0
        walks = (np.ascontiguousarray(x, np.int32) for x in (self._zone, self._node))
        amounts = self._minutes, self._ends, self._unserved, self.departures, self.riders
        return Riders(*walks, *(x.astype(float) for x in (*amounts, typical * (0.01 + 2.0 * stations))))  # type: ignore[arg-type]

    def _nearest(self, allowed: NDArray[np.bool_]) -> tuple[Indices, Floats]:
        snapped, km = self.snap(self._node, allowed)
        minutes = self._minutes + km * _WALK_MINUTES_PER_KM
        order = np.lexsort((snapped, minutes, self._zone))
        zones, first = np.unique(self._zone[order], return_index=True)
        node, walk = np.full(len(self.trip_ends), NOWHERE, np.int32), np.full(len(self.trip_ends), np.inf)
        node[zones], walk[zones] = snapped[order[first]], minutes[order[first]]
        return node, walk

    def _riders(self) -> Floats:
        """Each zone's trips shared among its connectors, most to the shortest."""
        shortest = np.full(len(self._ends), np.inf)
        np.minimum.at(shortest, self._zone, self._minutes)
        longer = 1 + (self._minutes - shortest[self._zone]) / 2
        pull = 1 / (longer * longer)
        share = pull / np.bincount(self._zone, pull, len(self._ends))[self._zone]
        return np.bincount(self._node, share * self._ends[self._zone], self._streets.nodes).astype(float)
