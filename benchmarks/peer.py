"""AequilibraE's optimal-strategy assignment, on a graph built from an instance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from aequilibrae.paths.public_transport import HyperpathGenerating

from tndp.model import Instance, Line
from tndp.model.config import ModelSettings

TOTALS = ("in_vehicle_hours", "access_hours", "boardings")
_Edge = tuple[int, int, float, float, str, float]


class Peer:
    """Vertices: the nodes, each zone as an origin and as a destination, and each call of a line."""

    def __init__(self, instance: Instance, lines: Sequence[Line], model: ModelSettings) -> None:
        nodes, zones, demand = len(instance.nodes.ids), len(instance.zones.ids), instance.demand
        columns = ["tail", "head", "trav_time", "freq", "total", "amount"]
        self._edges = pd.DataFrame(list(_edges(instance, lines, model)), columns=columns)
        self._solver = HyperpathGenerating(
            self._edges,
            o_vert_ids=nodes + np.arange(zones),
            d_vert_ids=nodes + zones + np.arange(zones),
            nodes_to_indices=np.arange(self._edges["head"].max() + 1),
        )
        between = demand.origin != demand.destination
        self._demand = (
            (nodes + demand.origin[between]).astype(np.uint32),
            (nodes + zones + demand.destination[between]).astype(np.uint32),
            demand.trips[between],
        )

    def assign(self) -> None:
        self._solver.assign(*self._demand, threads=1)

    def totals(self) -> dict[str, float]:
        """Of the last assignment."""
        amounts = self._edges["amount"] * self._solver._edges["volume"]
        return {name: float(amounts[self._edges["total"] == name].sum()) for name in TOTALS}


def _edges(instance: Instance, lines: Sequence[Line], model: ModelSettings) -> Iterator[_Edge]:
    nodes, zones = len(instance.nodes.ids), len(instance.zones.ids)
    links, connectors = instance.links, instance.connectors
    walks = [
        *zip(links.tail, links.head, links.walk_minutes, strict=True),
        *zip(nodes + connectors.zone, connectors.node, connectors.minutes, strict=True),
        *zip(connectors.node, nodes + zones + connectors.zone, connectors.minutes, strict=True),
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
