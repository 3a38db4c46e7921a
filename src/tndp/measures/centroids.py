"""Where an assignment's trips start and end: at microzones, or at the connectors of a zone that has none."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from tndp.assignment.arrays import Trips
from tndp.assignment.layout import Pairs
from tndp.assignment.solver import Solver
from tndp.model import Demand, Instance
from tndp.model.instance import Floats
from tndp.network.geometry.merging import merge_nearby

_FIRST_MERGE_KM = 0.3

Skims = Iterator[tuple[NDArray[np.intp], Floats]]
"""Some destinations at a time, and the costs [origin, destination] to them."""


class Centroids:
    """The whole zones, and then the microzones in their own order.

    By centroid: its `zone`, its place `xy`, and the shares of that zone's trips `leaving` and `arriving`.
    """

    def __init__(self, instance: Instance) -> None:
        self.zones, walks, micro = len(instance.zones.ids), instance.connectors, instance.microzones
        self.are_zones = micro is None
        self.zone, self.xy = np.arange(self.zones), instance.nodes.to_km(instance.zones.coordinates)
        self.leaving = self.arriving = np.ones(self.zones)
        self.connectors = Pairs(walks.zone, walks.node, walks.minutes)
        if micro is None:
            return
        whole = np.setdiff1d(self.zone, micro.zone)
        kept = self.connectors.only(np.isin(walks.zone, whole))
        self.connectors = Pairs(
            np.append(np.searchsorted(whole, kept.source), len(whole) + np.arange(len(micro.zone))),
            np.append(kept.target, micro.node),
            np.append(kept.value, micro.minutes),
        )
        self.zone, self.xy = (
            np.append(whole, micro.zone),
            np.vstack([self.xy[whole], instance.nodes.xy[micro.node]]),
        )
        self.leaving, self.arriving = (
            np.append(np.ones(len(whole)), share / np.bincount(micro.zone, share)[micro.zone])
            for share in (micro.origins, micro.destinations)
        )

    def trips(self, solver: Solver, demand: Demand, most: int | None = None) -> Trips:
        """`demand` as the kernel takes it.

        A destination costs the kernel far more than an origin. With `most`, trips end at no more
        centroids than that, each the busiest of its neighbours, which is good enough to rank moves.
        """
        if self.are_zones and not most:
            return solver.trips(Pairs(demand.origin, demand.destination, demand.trips))
        matrix = csc_array((demand.trips, (demand.origin, demand.destination)), (self.zones, self.zones))
        end = np.arange(len(self.zone))
        weight, km = matrix.sum(axis=0)[self.zone] * self.arriving, _FIRST_MERGE_KM
        while most and len(np.unique(end[weight > 0])) > most:
            centres, group = merge_nearby(np.nan_to_num(self.xy), weight, km)
            end, km = centres[group], 1.1 * km
        arriving = csc_array((self.arriving, (self.zone, end)), (self.zones, len(end)))
        return solver.spread_trips(matrix, self.leaving, arriving)

    def zone_skims(self, skims: Skims, penalty: float) -> Skims:
        """The mean trip between zones, an unsatisfied one at `penalty`. It is infinite if all of them are."""
        origins = csc_array(
            (self.leaving, (self.zone, np.arange(len(self.zone)))), (self.zones, len(self.zone))
        )
        cost, served, trips = sums = np.zeros((3, self.zones, self.zones))
        for ends, minutes in skims:
            weight = self.arriving[ends] * (np.arange(len(self.zone))[:, None] != ends)
            for total, values in zip(
                sums, (np.minimum(minutes, penalty), np.isfinite(minutes), 1), strict=True
            ):
                np.add.at(total.T, self.zone[ends], (origins @ (values * weight)).T)
        mean = np.divide(cost, trips, out=np.zeros_like(cost), where=trips > 0)
        yield np.arange(self.zones), np.where((served > 0) | (trips == 0), mean, np.inf)

    def staying(self) -> Floats:
        """By zone: the share of the trips within it that start and end at one centroid."""
        return self.zone_sums(self.leaving * self.arriving).clip(max=1)

    def zone_sums(self, values: Floats) -> Floats:
        """Of values by centroid."""
        return np.bincount(self.zone, values, self.zones).astype(float)
