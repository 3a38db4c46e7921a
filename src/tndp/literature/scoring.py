"""The figures that the literature reports for a set of routes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import shortest_path

from tndp.errors import TndpError
from tndp.literature.problem import TRANSFER_MINUTES, Network, Route


@dataclass(frozen=True)
class Figures:
    """Minutes, and percentages of all trips. Of equally quick paths, that with fewest transfers counts."""

    average_travel_time: float
    direct: float
    one_transfer: float
    two_transfers: float
    more_transfers: float
    total_route_time: int


def measure(network: Network, routes: Sequence[Route]) -> Figures:
    """Score routes that follow the network's links. They must join all its nodes."""
    nodes = len(network.minutes)
    rides = np.full((nodes, nodes), np.inf)
    route_time = 0
    for route in routes:
        clock = np.cumsum([0, *network.minutes[route[:-1], route[1:]]])
        pairs = np.ix_(route, route)
        rides[pairs] = np.minimum(rides[pairs], abs(clock[:, None] - clock))
        route_time += int(clock[-1])
    # One number ranks paths by minutes, then by boardings, of which there are fewer than nodes.
    ranks = shortest_path((rides + TRANSFER_MINUTES) * nodes + 1)
    if np.isinf(ranks).any():
        raise TndpError(
            f"The routes do not join all {nodes} nodes of {network.name}. "
            "Allow more routes, longer routes or more evaluations."
        )
    travelled = ~np.eye(nodes, dtype=bool)
    minutes, boardings = np.divmod(ranks[travelled].astype(np.int64), nodes)
    trips = network.demand[travelled]
    shares = 100 * np.bincount(np.minimum(boardings - 1, 3), trips, minlength=4) / trips.sum()
    direct, one, two, more = shares.tolist()
    average = int(trips @ (minutes - TRANSFER_MINUTES)) / int(trips.sum())
    return Figures(average, direct, one, two, more, route_time)
