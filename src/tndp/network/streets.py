"""The streets open to buses, and paths along them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from tndp.model import Instance
from tndp.model.instance import Floats
from tndp.network.graph import Graph, Stops
from tndp.network.kernels.geometry import distances

# Added to every link in a search, so that factors on cost act on zero-time links too.
_LEAST_MINUTES = 1e-6
# A street one block from the way out costs the way back this much more; the surcharge grows with the square.
_STRAY_COST = 2.0
_STRAY_BLOCKS = 3
# Riders should find the bus back at the stop where they got off.
_SAME_STOP_FACTOR = 0.6
_LEAST_BLOCK_KM = 0.4
_REMEMBERED_TIMES = 20_000_000


class Streets(Graph):
    """The bus links, with `minutes`, `km` and `cost` (minutes, never zero) in the graph's order."""

    def __init__(self, instance: Instance) -> None:
        links = instance.links
        usable = np.flatnonzero(~np.isnan(links.bus_minutes) & (links.tail != links.head))
        super().__init__(len(instance.nodes.ids), links.tail[usable], links.head[usable])
        self.minutes = links.bus_minutes[usable[self.given]].astype(float)
        self.km = links.km[usable[self.given]].astype(float)
        self.cost = self.minutes + _LEAST_MINUTES
        self.xy = np.ascontiguousarray(instance.nodes.xy, dtype=float)
        self.arc = {
            pair: arc for arc, pair in enumerate(zip(self.tail.tolist(), self.head.tolist(), strict=True))
        }

        adjacency = csr_array((self.cost, (self.tail, self.head)), shape=(self.nodes, self.nodes))
        self.component = connected_components(adjacency, connection="strong")[1]
        self.drivable = np.bincount(self.component)[self.component] > 1
        """The nodes that a bus can leave and come back to."""
        self.terminal = self.drivable & instance.nodes.terminal

        spans = np.linalg.norm(self.xy[self.tail] - self.xy[self.head], axis=1)
        self.block = max(_LEAST_BLOCK_KM, float(np.median(spans)) if len(spans) else 0.0)
        """A typical link on the map, in km: the unit of all tolerances on shape."""

        # A search asks these again and again of the lines that it edits.
        self.arcs, self.points = lru_cache(4096)(self._arcs), lru_cache(4096)(self._points)
        self._from = lru_cache(_REMEMBERED_TIMES // self.nodes + 1)(self._times_from)

    def _arcs(self, stops: Stops) -> NDArray[np.intp]:
        """The arcs of a path."""
        return np.array(list(map(self.arc.__getitem__, pairwise(stops))), np.intp)

    def _points(self, stops: Stops) -> Floats:
        return self.xy[list(stops)]

    def _times_from(self, source: int) -> Floats:
        return self.tree(self.minutes, source).cost

    def quickest(self, source: int, target: int) -> float:
        """The least minutes from one node to another."""
        return float(self._from(source)[target])

    def distance_to(self, stops: Stops, cap: float) -> Floats:
        """How far each node is from a path on the map, at most `cap` km."""
        return distances(self.xy, self.points(stops), cap)

    def avoiding(self, cost: Floats, nodes: Iterable[int]) -> Floats:
        """The arcs' `cost` with every way into `nodes` closed."""
        closed = np.zeros(self.nodes, bool)
        closed[list(nodes)] = True
        return np.where(closed.take(self.head), np.inf, cost)

    def beside(self, stops: Stops) -> Floats:
        """Arc costs under which a path stays close to `stops`, and calls at them where it can."""
        blocks = self.distance_to(stops, _STRAY_BLOCKS * self.block) / self.block
        factor = 1 + _STRAY_COST * blocks * blocks
        factor[list(stops)] = _SAME_STOP_FACTOR
        return self.cost * factor.take(self.head)

    def way_back(self, out: Stops) -> Stops | None:
        """A path from the end of `out` to its start, close to it."""
        return self.path(self.beside(out), out[-1], out[0])
