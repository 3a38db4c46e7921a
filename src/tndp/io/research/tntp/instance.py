"""An instance from a TNTP road network: buses may use every road, and its car trips are the demand."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from tndp.errors import Fault, InputError, some
from tndp.io.geojson import is_geojson, read_points
from tndp.io.research.roads import Roads, length_over_straight, nodes_at, on_the_map, road_links
from tndp.io.research.tntp.files import Road, RoadNetwork, read_network, read_positions, read_trips
from tndp.io.research.units import (
    KM_PER,
    MINUTES_PER,
    Unit,
    choose_units,
    given_unit,
    named_unit,
    nearest_length_unit,
)
from tndp.io.size import check_import_size
from tndp.io.summary import Summary
from tndp.model import Connectors, Demand, Instance, Nodes, Zones
from tndp.network.geometry.walking import WALK_MINUTES_PER_KM

_SPELLINGS = {
    "km": "km|kilomet",
    "miles": r"mi\b|mile",
    "metres": r"m\b|met",
    "feet": "ft|feet",
    "minutes": "min",
    "hours": "h",
    "seconds": "s",
}


def import_tntp(
    net: Path,
    trips: Path,
    nodes: Path | None,
    summary: Summary,
    *,
    length_unit: str | None = None,
    time_unit: str | None = None,
    max_zones: int | None = None,
) -> Instance:
    """`summary` gets each choice that the files left open."""
    network = read_network(net)
    numbers = sorted({end for road in network.roads for end in road[:2]} | set(range(1, network.zones + 1)))
    centroids = _centroids(network)
    index = {number: at for at, number in enumerate(n for n in numbers if n not in centroids)}
    check_import_size(network.zones, len(index), max_zones)
    places, pairs = _places(numbers, nodes), read_trips(trips, network.zones)
    streets = [road for road in network.roads if centroids.isdisjoint(road[:2])]
    if not any(road.time and road.length for road in streets):
        problem = "no link between through nodes has a length and a time"
        raise InputError(Fault(net, None, problem, "Check <FIRST THRU NODE> and the order of the columns"))
    position = {number: at for at, number in enumerate(numbers)}
    roads = _roads(streets, position)
    likely = (
        given_unit(length_unit) or _stated_unit(network, "length", KM_PER) or _fitting_length(places, roads),
        given_unit(time_unit)
        or _stated_unit(network, "time|fftt", MINUTES_PER)
        or named_unit("minutes", "as is usual"),
    )
    units = choose_units(net, roads.length, roads.time, likely, summary)
    places = on_the_map(
        places, roads.in_units(*units), summary, _roads(network.roads, position).in_units(*units)
    )
    zones = _select(places, range(1, network.zones + 1))
    ends = np.array(list(pairs), dtype=np.int32).reshape(-1, 2) - 1
    summary.kept("Buses run at the cars' free-flow times, and the cars' trips are taken as riders")
    return Instance(
        _select(places, index),
        road_links(_roads(streets, index).in_units(*units), summary),
        Zones(zones.ids, zones.coordinates),
        _connectors(network, index, units[0], summary),
        Demand(ends[:, 0].copy(), ends[:, 1].copy(), np.array(list(pairs.values()), dtype=np.float64)),
        name=re.sub("_net$", "", net.stem),
        credits=(
            f"Roads and car trips: {', '.join(file.name for file in (net, trips, nodes) if file)} (TNTP)",
        ),
    )


def _roads(roads: Sequence[Road], position: Mapping[int, int]) -> Roads:
    tail, head, length, time = zip(*roads, strict=True)
    tails, heads = (np.array([position[node] for node in end], np.int32) for end in (tail, head))
    return Roads(tails, heads, np.array(length), np.array(time))


def _centroids(network: RoadNetwork) -> set[int]:
    """Nodes that are no place on the streets: those that may not be passed, and zones on a zero-time stub."""
    touching = defaultdict(list)
    for road in network.roads:
        touching[road.tail].append((road.head, road.time))
        touching[road.head].append((road.tail, road.time))
    stubs = {
        zone
        for zone in range(1, network.zones + 1)
        if len(set(touching[zone])) == 1 and touching[zone][0][1] == 0
    }
    return stubs | {node for node in touching if node < network.first_thru_node}


def _places(numbers: Sequence[int], path: Path | None) -> Nodes:
    """Every node, centroids too."""
    ids = list(map(str, numbers))
    if path is None:
        return nodes_at(ids, None)
    degrees = is_geojson(path)
    positions = read_points(path) if degrees else {str(node): at for node, at in read_positions(path).items()}
    if missing := [node for node in ids if node not in positions]:
        raise InputError(Fault(path, None, f"node {some(missing)} has no position", "Add a row for each"))
    return nodes_at(ids, np.array([positions[node] for node in ids]), degrees=degrees)


def _select(places: Nodes, numbers: Iterable[int]) -> Nodes:
    ids = list(map(str, numbers))
    points = places.coordinates[[places.index[node] for node in ids]]
    return replace(nodes_at(ids, points), geographic=places.geographic)


def _stated_unit(network: RoadNetwork, column: str, units: Iterable[str]) -> Unit | None:
    """The unit in a heading such as `length (miles)`. Headings get copied from other networks."""
    for unit in units:
        if re.search(rf"(?:{column})\s*[(\[](?:{_SPELLINGS[unit]})", network.headings):
            return named_unit(unit, "as the file says")
    return None


def _fitting_length(places: Nodes, roads: Roads) -> Unit:
    if places.geographic and (per_km := length_over_straight(places, roads)):
        # Roads are about a fifth longer than the straight line.
        return named_unit(nearest_length_unit(1.2 / per_km), "which fits the positions", certain=True)
    return named_unit("miles", "as is usual")


def _connectors(network: RoadNetwork, index: Mapping[int, int], km: float, summary: Summary) -> Connectors:
    """A centroid's links are walked, whatever time a car takes; any other zone lies on its own node."""
    walks = {(zone - 1, index[zone]): 0.0 for zone in range(1, network.zones + 1) if zone in index}
    on_streets, dropped = len(walks), 0
    for road in network.roads:
        centroid, node = road[:2] if road.head in index else (road.head, road.tail)
        if centroid in index:
            continue
        if node in index and 1 <= centroid <= network.zones:
            pair = centroid - 1, index[node]
            walks[pair] = min(walks.get(pair, math.inf), road.length * km * WALK_MINUTES_PER_KM)
        else:
            dropped += 1
    if len(walks) > on_streets:
        centroids = network.zones - on_streets
        summary.kept(
            f"{centroids:,} zones are centroids: their links became connectors, whose length is walked"
        )
    summary.left_out(dropped, "links that join no zone to a through node")
    pairs = sorted(walks)
    zones, nodes = np.array(pairs, dtype=np.int32).reshape(-1, 2).T.copy()
    return Connectors(zones, nodes, np.array([walks[pair] for pair in pairs]))
