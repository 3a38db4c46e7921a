"""The figures that the literature reports for a set of routes, and the limits that a set must keep."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import shortest_path

from tndp.errors import TndpError, some
from tndp.io.tables.numbers import format_number
from tndp.study.literature.network import TRANSFER_MINUTES, BenchmarkNetwork, Route, cut_off
from tndp.study.literature.route_sets import RouteSet

_MINUTE = 10**6  # Times are added as whole millionths, so that equal paths tie exactly.


@dataclass(frozen=True)
class Figures:
    """Minutes, and percentages of all trips. Of equally quick paths, that with fewest transfers counts."""

    average_travel_time: float
    direct: float
    one_transfer: float
    two_transfers: float
    more_transfers: float
    total_route_time: float


def measure(network: BenchmarkNetwork, routes: Sequence[Route]) -> Figures:
    """Score routes that follow the network's links. They must join all its nodes."""
    nodes = len(network.minutes)
    rides = np.full((nodes, nodes), np.inf)
    route_time = 0
    for route in routes:
        clock = np.cumsum([0, *np.rint(network.minutes[route[:-1], route[1:]] * _MINUTE)])
        np.minimum.at(rides, np.ix_(route, route), abs(clock[:, None] - clock))
        route_time += int(clock[-1])
    # One number ranks paths by minutes, then by boardings, of which there are fewer than nodes.
    ranks = shortest_path((rides + TRANSFER_MINUTES * _MINUTE) * nodes + 1)
    if np.isinf(ranks).any():
        raise TndpError(
            f"The routes do not join all {nodes} nodes of {network.name}. "
            "Allow more routes, longer routes or more evaluations."
        )
    travelled = ~np.eye(nodes, dtype=bool)
    times, boardings = np.divmod(ranks[travelled].astype(np.int64), nodes)
    trips = network.demand[travelled]
    shares = 100 * np.bincount(np.minimum(boardings - 1, 3), trips, minlength=4) / trips.sum()
    direct, one, two, more = shares.tolist()
    average = float((trips * (times / _MINUTE - TRANSFER_MINUTES)).sum() / trips.sum())
    return Figures(average, direct, one, two, more, route_time / _MINUTE)


def judge(
    network: BenchmarkNetwork, given: RouteSet, count: int = 0, min_nodes: int = 2, max_nodes: int = 0
) -> tuple[Figures | None, list[str]]:
    """A set's figures, if it has any, and all that it breaks. A limit of 0 is none."""
    index = {node: position for position, node in enumerate(network.ids)}
    broken = list(_broken_limits(given, count, min_nodes, max_nodes))
    gaps, linked = [], np.zeros(network.minutes.shape, bool)
    for number, route in enumerate(given.routes, 1):
        if unknown := [node for node in route if node not in index]:
            gaps.append(f"route {number} has the unknown node {some(unknown)}")
        for tail, head in pairwise(route):
            if tail in index and head in index:
                linked[index[tail], index[head]] = True
                if not network.minutes[index[tail], index[head]]:
                    gaps.append(f"route {number} takes {tail}-{head}, which is no link")
    served = {node for route in given.routes for node in route}
    if unserved := [node for node in network.ids if node not in served]:
        gaps.append(f"no route serves node {some(unserved)}")
    if apart := [network.ids[node] for node in cut_off(linked) if network.ids[node] in served]:
        gaps.append(f"the routes do not join node {some(apart)} to the rest")
    if gaps:
        return None, broken + gaps
    figures = measure(network, [tuple(index[node] for node in route) for route in given.routes])
    found = {"passenger_minutes": figures.average_travel_time, "operator_minutes": figures.total_route_time}
    for name, value in found.items():
        stated = format_number(given.stated.get(name, value))
        # To the digits that the file gives, and no more than four.
        if abs(float(stated) - value) > 0.5001 * 10 ** -min(len(stated.partition(".")[2]), 4):
            broken.append(f"the file gives {name} as {stated}")
    return figures, broken


def _broken_limits(given: RouteSet, count: int, min_nodes: int, max_nodes: int) -> Iterator[str]:
    size = len(given.routes)
    if count and size != count:
        yield f"the number of routes is {size}, not {count}"
    if given.stated.get("routes", size) != size:
        yield f"the file gives the number of routes as {given.stated['routes']}, but lists {size}"
    for number, route in enumerate(given.routes, 1):
        if len(route) < min_nodes:
            yield f"route {number} has fewer than {min_nodes} nodes: {len(route)}"
        if 0 < max_nodes < len(route):
            yield f"route {number} has more than {max_nodes} nodes: {len(route)}"
        if repeated := [node for node, visits in Counter(route).items() if visits > 1]:
            yield f"route {number} visits node {some(repeated)} more than once"
