"""What any bus network could at best do for a city."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tndp.measures.centroids import Centroids
from tndp.model import Instance
from tndp.model.config import ModelSettings
from tndp.model.instance import Floats
from tndp.network.geometry.paths import graph_of, largest_part

_Arcs = tuple[NDArray[np.integer], NDArray[np.integer], Floats]
_ORIGINS_AT_ONCE = 128


def least_costs(instance: Instance, model: ModelSettings) -> Floats:
    """A lower bound on each demand pair's cost in weighted minutes; infinite where there is no path.

    It is the cost with a direct bus along every path and no wait. Each node is there twice, on foot and on
    board, and so is each zone, as an origin and as a destination, so that no path leads through a zone.
    Of a zone's microzones, the best placed counts.
    """
    nodes, zones = len(instance.nodes.ids), len(instance.zones.ids)
    links, demand, centroids = instance.links, instance.demand, Centroids(instance)
    walks = centroids.connectors
    zone = centroids.zone[walks.source]
    each, origins, destinations = np.arange(nodes), 2 * nodes, 2 * nodes + zones
    arcs: list[_Arcs] = [
        (links.tail, links.head, links.walk_minutes * model.walk_weight),
        *((tail + nodes, head + nodes, minutes) for tail, head, minutes in _rides(instance)),
        (each, each + nodes, np.full(nodes, float(model.transfer_penalty))),
        (each + nodes, each, np.zeros(nodes)),
        (zone + origins, walks.target, walks.value * model.walk_weight),
        (walks.target, zone + destinations, walks.value * model.walk_weight),
    ]
    graph = _graph(arcs, destinations + zones)
    costs = np.zeros(len(demand.trips))
    for first in range(0, zones, _ORIGINS_AT_ONCE):
        block = np.arange(first, min(first + _ORIGINS_AT_ONCE, zones))
        pairs = np.isin(demand.origin, block) & (demand.origin != demand.destination)
        if pairs.any():
            table = dijkstra(graph, indices=block + origins)
            costs[pairs] = table[demand.origin[pairs] - first, demand.destination[pairs] + destinations]
    return costs


def cut_off_nodes(instance: Instance) -> NDArray[np.intp]:
    """The nodes outside the largest part within which one can walk or ride from anywhere to anywhere."""
    links = instance.links
    arcs = [(links.tail, links.head, links.walk_minutes), *_rides(instance)]
    return np.flatnonzero(~largest_part(_graph(arcs, len(instance.nodes.ids))))


def dead_ends_for_buses(instance: Instance) -> NDArray[np.intp]:
    """The nodes on links open to buses that a bus cannot both reach and leave from the main streets."""
    links, nodes = instance.links, len(instance.nodes.ids)
    is_open = ~np.isnan(links.bus_minutes)
    used = np.isin(np.arange(nodes), np.concatenate([links.tail[is_open], links.head[is_open]]))
    return np.flatnonzero(used & ~largest_part(_graph([(links.tail, links.head, links.bus_minutes)], nodes)))


def _rides(instance: Instance) -> list[_Arcs]:
    """Links by bus, and the lines' own segments. A fixed line that does not run is of no use to any plan."""
    arcs: list[_Arcs] = [(instance.links.tail, instance.links.head, instance.links.bus_minutes)]
    for line in instance.lines:
        for direction in line.directions:
            if direction.frequency or not line.fixed:
                stops = np.array(direction.stops)
                arcs.append((stops[:-1], stops[1:], np.array(direction.minutes)))
    return arcs


def _graph(arcs: list[_Arcs], size: int) -> csr_array:
    """The open arcs, with only the cheapest for a pair: a sparse matrix would add them up."""
    tail, head, cost = map(np.concatenate, zip(*arcs, strict=True))
    order = np.argsort(cost, kind="stable")[: np.count_nonzero(~np.isnan(cost))]
    _, first = np.unique(tail[order].astype(np.int64) * size + head[order], return_index=True)
    keep = order[first]
    return graph_of(size, tail[keep], head[keep], cost[keep])
