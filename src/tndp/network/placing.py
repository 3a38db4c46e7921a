"""Put a line from another import of the same feed, which merged other stops, on this one's nodes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from tndp.model import Instance

# Two stops that one import merges are at most this far apart, by default.
_MERGED_KM = 0.2
# Of two ways to place a line, the one that keeps its calls apart and adds none wins, other things equal.
_COST_OF_CHANGE_KM = 0.1

Calls = list[tuple[int, ...]]


class Placer:
    """`index` has the node of each id, those of merged stops too."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.index = {stop.id: stop.node for stop in instance.merged_stops} | instance.nodes.index

    @cached_property
    def _next(self) -> dict[int, set[int]]:
        """Where a bus can go from each node."""
        heads = defaultdict(set)
        for tail, head in self._instance.links.open_to_buses:
            heads[tail].add(head)
        return heads

    def place(self, ids: Sequence[str], needs_links: bool) -> Calls:
        """For each id, the nodes that lead on to its own: none if the id before is at the same node.

        Where a link is missing, an imported city may have the stop across the street as a node of its own.
        """
        nodes = [self.index[stop] for stop in ids]
        plain: Calls = [(nodes[0],)]
        for (before, stop), (tail, head) in zip(pairwise(ids), pairwise(nodes), strict=True):
            plain.append(() if tail == head and before != stop else (head,))
        hops = pairwise(node for call in plain for node in call)
        if not (needs_links and self._instance.window) or self._instance.links.open_to_buses.issuperset(hops):
            return plain
        return self._nearby(nodes) or plain

    def _nearby(self, nodes: Sequence[int]) -> Calls | None:
        """The linked nodes that are nearest to these in all, by dynamic programming."""
        near = [self._around(node) for node in nodes]
        best: dict[int, tuple[float, Calls]] = {node: (km, [(node,)]) for node, km in near[0].items()}
        for before, here in pairwise(near):
            options = defaultdict(list)
            for tail, (cost, calls) in best.items():
                for step in self._steps(tail, {*before, *here}):
                    if (head := (tail, *step)[-1]) in here:
                        extra = here[head] + _COST_OF_CHANGE_KM * abs(len(step) - 1)
                        options[head].append((cost + extra, [*calls, step]))
            best = {node: min(found) for node, found in options.items()}
        return min(best.values())[1] if best else None

    def _steps(self, tail: int, within: set[int]) -> Calls:
        """The way with the fewest calls from `tail` to each node that can be reached among `within`."""
        ways: dict[int, tuple[int, ...]] = {tail: ()}
        for node in (queue := [tail]):
            for head in sorted((self._next[node] & within) - ways.keys()):
                ways[head] = (*ways[node], head)
                queue.append(head)
        return list(ways.values())

    def _around(self, node: int) -> dict[int, float]:
        km = np.hypot(*(self._instance.nodes.xy - self._instance.nodes.xy[node]).T)
        return {other: float(km[other]) for other in np.flatnonzero(km <= _MERGED_KM).tolist()}
