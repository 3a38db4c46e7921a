"""A-type routes: quickest paths between the heaviest zone pairs that the fixed lines do not serve well."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy.sparse import coo_array

from tndp.model import Instance
from tndp.model.config import ModelSettings
from tndp.network.catchment import NOWHERE, Catchment
from tndp.network.graph import Graph
from tndp.study.pool.collection import Collection

_TRIES_PER_ROUTE = 100


def add_direct_routes(pool: Collection, catchment: Catchment) -> None:
    """Add A-type routes until there are enough or the zone pairs run out."""
    streets, model = pool.streets, pool.model
    fixed = FixedNetwork(pool.instance, model)
    # The wait for a new line is not known yet; take that at a middling frequency.
    boarding = _boarding_cost(model, (model.min_frequency + model.max_frequency) / 2)
    tried = set()
    for one, other in islice(_feasible_pairs(pool, catchment), _TRIES_PER_ROUTE * pool.routes.a):
        if pool.is_full("A"):
            return
        start, end = sorted(catchment.terminal[[one, other]].tolist())
        if (start, end) in tried:
            continue
        tree = streets.tree(streets.cost, start, target=end)
        by_bus = tree.cost[end] + boarding + model.walk_weight * catchment.access[[one, other]].sum()
        if not fixed.serves(one, other, by_bus):
            tried.add((start, end))
            pool.add_path("A", tree.path(end))


def _feasible_pairs(pool: Collection, catchment: Catchment) -> Iterator[tuple[int, int]]:
    """Zone pairs whose quickest path keeps the length limits, by falling trips both ways."""
    streets, model, terminal = pool.streets, pool.model, catchment.terminal
    ends = (
        np.minimum(catchment.origin, catchment.destination),
        np.maximum(catchment.origin, catchment.destination),
    )
    pairs = coo_array((catchment.trips, ends), shape=(len(terminal), len(terminal))).tocsr()
    one = np.repeat(np.arange(len(terminal)), np.diff(pairs.indptr))
    km = np.full(pairs.nnz, np.nan)
    for zone in np.unique(one[terminal[one] != NOWHERE]):
        row = slice(pairs.indptr[zone], pairs.indptr[zone + 1])
        km[row] = streets.tree(streets.cost, int(terminal[zone])).total(streets.km)[
            terminal[pairs.indices[row]]
        ]
    start, end = terminal[one], terminal[pairs.indices]
    joined = (end != NOWHERE) & (start != end) & (streets.component[start] == streets.component[end])
    feasible = np.flatnonzero(joined & (km >= model.min_length) & (km <= model.max_length))
    for pair in feasible[np.argsort(-pairs.data[feasible], kind="stable")]:
        yield int(one[pair]), int(pairs.indices[pair])


class FixedNetwork:
    """Travel by the fixed lines and on foot, at the riders' costs."""

    def __init__(self, instance: Instance, model: ModelSettings) -> None:
        links, connectors = instance.links, instance.connectors
        # Vertices: the nodes, the zones as origins, the zones as destinations, then each call of each line.
        self._origins = len(instance.nodes.ids)
        self._destinations = self._origins + len(instance.zones.ids)
        size = self._destinations + len(instance.zones.ids)
        walkable = ~np.isnan(links.walk_minutes)
        arcs: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = [
            (links.tail[walkable], links.head[walkable], model.walk_weight * links.walk_minutes[walkable]),
            (self._origins + connectors.zone, connectors.node, model.walk_weight * connectors.minutes),
            (connectors.node, self._destinations + connectors.zone, model.walk_weight * connectors.minutes),
        ]
        runs = [run for line in instance.fixed_lines for run in line.directions if run.frequency > 0]
        for run in runs:
            stops, calls = np.array(run.stops), size + np.arange(len(run.stops))
            size += len(stops)
            arcs.append((stops, calls, np.full(len(stops), _boarding_cost(model, run.frequency))))
            arcs.append((calls[:-1], calls[1:], np.array(run.minutes)))
            arcs.append((calls, stops, np.zeros(len(stops))))
        tail, head, cost = map(np.concatenate, zip(*arcs, strict=True))
        self._graph = Graph(size, tail, head)
        self._cost = cost[self._graph.given].astype(float)
        self._first_call = self._destinations + len(instance.zones.ids)

    def serves(self, origin: int, destination: int, cost: float) -> bool:
        """Whether the best way between two zones uses a fixed line and costs no more than `cost`."""
        target = self._destinations + destination
        tree = self._graph.tree(self._cost, self._origins + origin, target=target, limit=cost)
        return bool(tree.cost[target] <= cost) and max(tree.path(target)) >= self._first_call


def _boarding_cost(model: ModelSettings, frequency: float) -> float:
    return model.transfer_penalty + model.wait_weight * model.headway_fraction * 60 / frequency
