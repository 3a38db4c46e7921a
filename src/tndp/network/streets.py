"""The streets open to buses, and paths along them."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from tndp.model import Instance
from tndp.model.instance import Floats, Indices
from tndp.network.graph import Graph, Stops
from tndp.network.kernels.paths import Roads, straying

# Added to every link in a search, so that factors on cost act on zero-time links too.
_LEAST_MINUTES = 1e-6
_LEAST_BLOCK_KM = 0.4
# The outermost node in each of these directions is a landmark.
_COMPASS = [(a, b) for a in (-1, 0, 1) for b in (-1, 0, 1) if a or b]
_UNREACHABLE = 1e7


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

    @cached_property
    def roads(self) -> Roads:
        """The same for compiled code."""
        backwards, nodes = Graph(self.nodes, self.head, self.tail), np.flatnonzero(self.drivable)
        x, y = self.xy[nodes].T
        edge = sorted({nodes[(a * x + b * y).argmax()] for a, b in _COMPASS if len(nodes)})
        times = [-self.tree(self.minutes, node).cost for node in edge]
        times += [backwards.tree(self.minutes[backwards.given], node).cost for node in edge]
        landmarks = np.reshape(times, (-1, self.nodes)).T.clip(-_UNREACHABLE, _UNREACHABLE).copy()
        arcs = self._first, self.tail, self.head, self.minutes, self.km, self.cost
        return Roads(*arcs, self.xy, self.drivable, self.terminal, landmarks, self.block)

    def arcs(self, stops: Stops) -> Indices:
        """The arcs of a path."""
        return np.array([self.arc[hop] for hop in pairwise(stops)], np.int32)

    def beside(self, stops: Stops) -> Floats:
        """Arc costs under which a path stays close to `stops`, and calls at them where it can."""
        return self.cost * straying(self.xy, self.block, np.array(stops, np.int32)).take(self.head)

    def way_back(self, out: Stops) -> Stops | None:
        """A path from the end of `out` to its start, close to it."""
        return self.path(self.beside(out), out[-1], out[0])
