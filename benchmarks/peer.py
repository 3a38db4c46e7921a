"""AequilibraE's optimal-strategy assignment, on a graph built from an instance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from aequilibrae.paths.public_transport import HyperpathGenerating

from tndp.measures.centroids import Centroids
from tndp.model import Demand, Instance, Line
from tndp.model.config import ModelSettings

TOTALS = ("in_vehicle_hours", "access_hours", "boardings")
_Edge = tuple[int, int, float, float, str, float]


class Peer:
    """Vertices: the nodes, each centroid as an origin and as a destination, and each call of a line."""

    def __init__(self, instance: Instance, lines: Sequence[Line], model: ModelSettings) -> None:
        centroids = Centroids(instance)
        nodes, count = len(instance.nodes.ids), len(centroids.zone)
        columns = ["tail", "head", "trav_time", "freq", "total", "amount"]
        self._edges = pd.DataFrame(list(_edges(instance, centroids, lines, model)), columns=columns)
        self._solver = HyperpathGenerating(
            self._edges,
            o_vert_ids=nodes + np.arange(count),
            d_vert_ids=nodes + count + np.arange(count),
            nodes_to_indices=np.arange(self._edges["head"].max() + 1),
        )
        self._demands = [
            ((nodes + origin).astype(np.uint32), (nodes + count + destination).astype(np.uint32), trips)
            for origin, destination, trips in _demands(instance.demand, centroids)
        ]

    def assign(self, threads: int = 1) -> None:
        self._volume = 0.0
        for demand in self._demands:
            self._solver.assign(*demand, threads=threads)
            self._volume += self._solver._edges["volume"].to_numpy()

    def totals(self) -> dict[str, float]:
        """Of the last assignment."""
        amounts = self._edges["amount"] * self._volume
        return {name: float(amounts[self._edges["total"] == name].sum()) for name in TOTALS}


def _demands(demand: Demand, centroids: Centroids) -> Iterator[tuple[np.ndarray, ...]]:
    """Microzones go in parts: the peer reads all the trips that it is given for each destination."""
    if centroids.are_zones:
        between = demand.origin != demand.destination
        yield demand.origin[between], demand.destination[between], demand.trips[between]
        return
    matrix, zone = np.zeros((centroids.zones,) * 2), centroids.zone
    matrix[demand.origin, demand.destination] = demand.trips
    for ends in np.array_split(np.arange(len(zone)), max(len(zone) // 48, 1)):
        trips = matrix[np.ix_(zone, zone[ends])] * centroids.leaving[:, None] * centroids.arriving[ends]
        trips[ends, np.arange(len(ends))] = 0
        origin, end = np.nonzero(trips)
        yield origin, ends[end], trips[origin, end]


def _edges(
    instance: Instance, centroids: Centroids, lines: Sequence[Line], model: ModelSettings
) -> Iterator[_Edge]:
    nodes, zones = len(instance.nodes.ids), len(centroids.zone)
    links, (zone, node, walk) = instance.links, centroids.connectors
    walks = [
        *zip(links.tail, links.head, links.walk_minutes, strict=True),
        *zip(nodes + zone, node, walk, strict=True),
        *zip(node, nodes + zones + zone, walk, strict=True),
    ]
    for tail, head, minutes in walks:
        if not np.isnan(minutes):
            yield int(tail), int(head), model.walk_weight * minutes, np.inf, "access_hours", minutes / 60
    on_board = nodes + 2 * zones
    for direction in (direction for line in lines for direction in line.directions):
        rate = direction.frequency / (60 * model.headway_fraction * model.wait_weight)
        for call, minutes in enumerate(direction.minutes):
            yield direction.stops[call], on_board, model.transfer_penalty, rate, "boardings", 1
            yield on_board, on_board + 1, minutes, np.inf, "in_vehicle_hours", minutes / 60
            yield on_board + 1, direction.stops[call + 1], 0, np.inf, "", 0
            on_board += 1
        on_board += 1
