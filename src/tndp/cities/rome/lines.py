"""Rome's lines in the morning peak, in both directions, on the merged nodes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from tndp.cities.rome.timetable import Route, peak_shares
from tndp.model import Direction, Line, Links, Nodes, route_along
from tndp.network.geometry.paths import cheapest_path, graph_of

MODES = {1: "metro", 2: "rail", 0: "tram", 3: "bus"}
# An end of a route that fewer than this share of its vehicles reach is a depot or school run.
RARE = 0.25
# Riders get off at one stop and the way back starts from another, at most this far away.
LAYOVER_KM = 0.5
# A line with fewer departures than this does not run in the peak hour.
LEAST_FREQUENCY = 0.5


@dataclass(frozen=True)
class _StreetMap:
    links: Links
    streets: csr_array
    node_of: dict[int, int]
    xy: np.ndarray

    def km(self, stop: int, other: int) -> float:
        return float(np.hypot(*(self.xy[self.node_of[stop]] - self.xy[self.node_of[other]])))


def build_lines(
    routes: list[Route], peak: Path, nodes: Nodes, links: Links, node_of: dict[int, int]
) -> tuple[Line, ...]:
    """Metro, rail and tram as fixed lines, then the day buses."""
    streets = graph_of(len(nodes.ids), links.tail, links.head, links.bus_minutes)
    network = _StreetMap(links, streets, node_of, nodes.xy)
    lines = []
    for route_type, mode in MODES.items():
        of_type = [route for route in routes if route.route_type == route_type]
        for route, share in zip(of_type, peak_shares(of_type, peak, route_type)[0], strict=True):
            if route.name.startswith("N"):
                continue
            out = _regular_run(route, network)
            line = _bus_line(route, out, network) if mode == "bus" else _fixed_line(route, out, mode, network)
            frequency = round(float(share) * route.daily_departures(out), 2)
            if frequency >= LEAST_FREQUENCY:
                lines.append(line.with_frequency(frequency))
    return tuple(lines)


def _regular_run(route: Route, network: _StreetMap) -> list[int]:
    """The route's stops, with a rarely served end replaced by the way that most vehicles go."""
    if route.stops[0] == route.stops[-1]:
        return route.stops
    vehicles = np.array([route.hops[pair].vehicles for pair in pairwise(route.stops)])
    least = RARE * vehicles.max()
    first, last = np.flatnonzero(vehicles >= least)[[0, -1]]
    stops = route.stops[first : last + 2]
    busy = {pair: hop.vehicles for pair, hop in route.hops.items() if hop.vehicles >= least}
    if last + 2 < len(route.stops):
        stops = _extend(stops, busy, network)
    if first > 0:
        stops = _extend(stops[::-1], {(b, a): count for (a, b), count in busy.items()}, network)[::-1]
    return stops


def _extend(stops: list[int], vehicles: dict[tuple[int, int], int], network: _StreetMap) -> list[int]:
    """Go on along the busiest hops until they end or turn back."""
    stops = list(stops)
    while onward := [pair for pair in vehicles if pair[0] == stops[-1]]:
        stop = max(onward, key=vehicles.__getitem__)[1]
        if network.node_of[stop] in {network.node_of[seen] for seen in stops}:
            break
        stops.append(stop)
    return stops


def _way_back(route: Route, out: list[int], network: _StreetMap) -> list[int]:
    """From the end of `out`, follow the busiest hop that has vehicles left, until its start or a dead end."""
    left = {pair: hop.vehicles for pair, hop in route.hops.items()}
    departures = route.daily_departures(out)

    def use(pair: tuple[int, int]) -> None:
        # A hop that both directions share has about twice the vehicles, and so may be used twice.
        left[pair] = left[pair] - round(departures) if left[pair] > 1.5 * departures else 0

    for pair in pairwise(out):
        use(pair)
    back = [out[-1]]
    while back[-1] != out[0]:
        unused = [pair for pair, count in left.items() if count > 0]
        onward = [pair for pair in unused if pair[0] == back[-1]]
        if not onward and (len(back) == 1 or network.km(back[-1], out[0]) > LAYOVER_KM):
            near = [pair for pair in unused if network.km(back[-1], pair[0]) <= LAYOVER_KM]
            onward = sorted(near, key=lambda pair: network.km(back[-1], pair[0]))[:1]
        if not onward:
            break
        pair = max(onward, key=left.__getitem__)
        use(pair)
        back += pair[pair[0] == back[-1] :]
    return back


def _bus_line(route: Route, out: list[int], network: _StreetMap) -> Line:
    """A loop has one direction. A way back that ends short of the start goes on by the quickest streets."""
    back = _way_back(route, out, network)
    if network.km(back[-1], out[0]) > LAYOVER_KM:
        back.append(out[0])
    paths = (_on_streets(stops, network) for stops in (out, back))
    return route_along(network.links, route.name, [path for path in paths if len(path) > 1])


def _on_streets(stops: list[int], network: _StreetMap) -> list[int]:
    """The stops' nodes, with any gap between two of them closed by the quickest streets."""
    path = [network.node_of[stops[0]]]
    for node in (network.node_of[stop] for stop in stops):
        link = network.links.index.get((path[-1], node))
        if link is not None and not np.isnan(network.links.bus_minutes[link]):
            path.append(node)
        elif node != path[-1]:
            path += cheapest_path(network.streets, path[-1], node)[1:]
    return path


def _fixed_line(route: Route, stops: list[int], mode: str, network: _StreetMap) -> Line:
    """A line on its own tracks, which comes back the way it went."""
    nodes, arrivals, clock = [network.node_of[stops[0]]], [0.0], 0.0
    for pair in pairwise(stops):
        clock += route.hops[pair].minutes
        if (node := network.node_of[pair[1]]) != nodes[-1]:
            nodes.append(node)
            arrivals.append(clock)
    minutes = tuple(np.diff(arrivals).round(2).tolist())
    km = tuple(np.hypot(*np.diff(network.xy[nodes], axis=0).T).round(3).tolist())
    out = Direction(tuple(nodes), minutes, km)
    back = replace(out, stops=out.stops[::-1], minutes=minutes[::-1], km=km[::-1], label="1")
    return Line(f"Tram-{route.name}" if mode == "tram" else route.name, (out, back), mode, fixed=True)
