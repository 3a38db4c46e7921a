"""A directed graph whose arc costs change from one search to the next."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tndp.model.instance import Floats, Indices
from tndp.network.kernels.paths import dijkstra, load_tree, sum_from_root

Stops = tuple[int, ...]


class Graph:
    """Arcs sorted by tail. Index an array of the given arcs with `given` to put it in the graph's order."""

    def __init__(self, nodes: int, tail: ArrayLike, head: ArrayLike) -> None:
        tails, heads = np.asarray(tail, np.int32), np.asarray(head, np.int32)
        self.nodes = nodes
        self.given = np.lexsort((heads, tails))
        self.tail, self.head = tails[self.given], heads[self.given]
        self._first = np.searchsorted(self.tail, np.arange(nodes + 1)).astype(np.int32)

    def tree(self, cost: Floats, source: int, *, target: int = -1, limit: float = math.inf) -> Tree:
        """Cheapest paths from `source`, as far as `target` or a cost of `limit`. Infinity closes an arc."""
        return Tree(
            self.tail, *dijkstra(self._first, self.head, cost, int(source), int(target), float(limit))
        )

    def path(self, cost: Floats, source: int, target: int) -> Stops | None:
        """The nodes of the cheapest path, if there is one."""
        tree = self.tree(cost, source, target=target)
        return tree.path(target) if math.isfinite(tree.cost[target]) else None


@dataclass(frozen=True)
class Tree:
    """Cheapest paths from one root. `cost` is infinite at the nodes that were not reached."""

    tail: Indices
    cost: Floats
    last_arc: Indices
    order: Indices

    def path(self, target: int) -> Stops:
        """The nodes from the root to a node that was reached."""
        nodes = [int(target)]
        while (arc := self.last_arc[nodes[-1]]) >= 0:
            nodes.append(int(self.tail[arc]))
        return tuple(reversed(nodes))

    def total(self, values: Floats) -> Floats:
        """The arcs' `values` summed along the path to each node; NaN where there is none."""
        return sum_from_root(self.order, self.last_arc, self.tail, values)

    def load(self, trips: Floats, volume: Floats) -> None:
        """Add the trips from the root to each node to the arcs' `volume`."""
        load_tree(self.order, self.last_arc, self.tail, trips.copy(), volume)
