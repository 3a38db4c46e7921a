"""A city in the kernel's layout. It lays out any network and any demand for `Hyperpaths`."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from tndp.assignment.arrays import (
    NO_BOARDING,
    Calls,
    City,
    Flows,
    Network,
    Origins,
    Scratch,
    Service,
    Sums,
    Trace,
    Trips,
)
from tndp.assignment.blocks import assign_blocks
from tndp.assignment.lanes import Rows, zero_rows
from tndp.assignment.layout import Pairs, group, number_nodes
from tndp.assignment.network import lay_out_network
from tndp.assignment.regions import Inward, inward
from tndp.assignment.threads import ONE_CORE, Threads, shares
from tndp.assignment.tiling import lay_out_tiles, lay_out_trips, number_by_tile, spread_trips
from tndp.errors import TndpError

# float32 must tell a label from the next one along a strategy, so no wait or walk is quite free.
_SHORTEST_WAIT = 1e-3
_LARGEST_EXACT_LABEL = 4096.0
_RANKED_BY_TILE = 5000
_MOST_SHARES = 32
# With fewer nodes, a block is done before a thread has woken.
_LEAST_THREADED_NODES = 500
NO_TRACE = Trace(*[zero_rows(0)] * 3)

Result = TypeVar("Result")


class Weights(NamedTuple):
    """How riders choose. A trip dearer than `cutoff` weighted minutes is not made."""

    walk: float
    wait: float
    headway_fraction: float
    boarding_penalty: float
    cutoff: float
    horizon: float = 0.0  # above the cut-off, costs are still worked out up to here


@dataclass(frozen=True, eq=False)
class Loads:
    """Where riders go, and their unweighted minutes. Arcs and connectors are in the caller's order."""

    flows: Flows
    walking_minutes: float
    waiting_minutes: float
    riding_minutes: float


class Solver:
    """Holds a city in the kernel's layout, and working memory for each thread that uses it.

    With `threads`, blocks are summed in fixed shares, so the result is the same on any number of cores. It
    differs in its last bits from the one running sum that is made without them.
    """

    def __init__(
        self,
        node_xy: NDArray,
        centroid_xy: NDArray,
        walking: Pairs,
        connectors: Pairs,
        weights: Weights,
        zone: NDArray,
        threads: Threads | None = None,
    ) -> None:
        self._shares = _MOST_SHARES if threads else 1
        self.threads = threads if threads and len(node_xy) >= _LEAST_THREADED_NODES else ONE_CORE
        self._weights, self.centroid_xy = weights, centroid_xy
        nodes, self._number = len(node_xy), number_by_tile(node_xy, walking)
        # The margin keeps a trip that costs exactly the cut-off, whatever float32 makes of it.
        cutoff = min(weights.cutoff, 1e30) * (1 + 1e-6)
        horizon = max(cutoff, weights.horizon)
        ceiling, self.zones = horizon * 1.001, int(zone.max(initial=-1)) + 1
        least = float(np.spacing(np.float32(min(ceiling, _LARGEST_EXACT_LABEL))))
        tail, head = self._number[walking.source], self._number[walking.target]
        node = self._number[connectors.target]
        walks = Pairs(tail, head, np.maximum(walking.value * weights.walk, least))
        # Between equal paths, riders walk to the node that ranks first. Stored loads depend on this order.
        rank = self._number if nodes > _RANKED_BY_TILE else number_nodes(nodes, walking)
        by_tail = np.lexsort((rank[walking.target], tail))
        by_zone = np.lexsort((rank[connectors.target], connectors.source))
        # Adding 0 turns -0 into 0, which `minimum` needs.
        access = Pairs(connectors.source, node, connectors.value * weights.walk + 0.0)
        self.city = City(
            lay_out_tiles(walks, nodes),
            group(walks.only(by_tail), nodes),
            group(access.only(by_zone), len(centroid_xy)),
            zone.astype(np.uint32),
            *map(np.float32, (weights.boarding_penalty, cutoff, horizon, ceiling)),
        )
        self._walk_place = np.argsort(by_tail)
        self._connector_place = np.argsort(by_zone)
        self._walk_minutes, self._connector_minutes = walking.value, connectors.value
        start = self.city.tiles.start.astype(np.intp)
        self.tile_xy = (
            np.add.reduceat(node_xy[np.argsort(self._number)], start[:-1]) / np.diff(start)[:, None]
        )
        self._own = threading.local()

    def by_share(self, trips: Trips, work: Callable[[range], Result]) -> list[Result]:
        """The result of `work` on each share of the blocks."""
        return self.threads.map(work, shares(len(trips.destination), self._shares))

    def calls(self, start: NDArray, stops: NDArray, minutes: NDArray, closed: NDArray | None = None) -> Calls:
        """Directions laid end to end: number `d` calls at `stops[start[d]:start[d + 1]]`.

        `minutes` holds the time from each call to the next, and 0 for a direction's last.
        """
        closed = np.zeros(len(stops), np.uint8) if closed is None else closed
        return Calls(start.astype(np.uint32), self._number[stops], minutes.astype(np.float32), closed)

    def network(
        self, start: NDArray, stops: NDArray, minutes: NDArray, closed: NDArray | None = None
    ) -> Network:
        """Those `calls`, ready to be assigned at any frequencies."""
        return lay_out_network(self.calls(start, stops, minutes, closed), self.city.tiles.start)

    def rates(self, calls: Calls, frequency: NDArray) -> NDArray[np.float32]:
        """By call, from a frequency an hour for each direction or for each call."""
        weights = self._weights
        rate = np.abs(frequency) / (60 * weights.headway_fraction * weights.wait)
        rate = np.minimum(rate, 1 / _SHORTEST_WAIT).astype(np.float32)
        if len(rate) != len(calls.node):
            rate = np.repeat(rate, np.diff(calls.start))
        return rate * (calls.closed & NO_BOARDING == 0)

    def service(self, network: Network, frequency: NDArray) -> Service:
        """The rates by slot."""
        rate = self.rates(network.calls, frequency)[network.call]
        with np.errstate(divide="ignore", over="ignore"):
            return Service(rate, np.float32(1) / rate + self.city.penalty)

    def trips(self, demand: Pairs) -> Trips:
        """`demand` between centroids, in blocks for `Hyperpaths` to load. Trips within one are left out."""
        return self.with_walks(
            lay_out_trips(
                demand.only((demand.source != demand.target) & (demand.value > 0)),
                self.centroid_xy,
                self.tile_xy,
            )
        )

    def spread_trips(self, demand: csc_array, leaving: NDArray, arriving: csc_array) -> Trips:
        """The same for `demand` [zone, zone], of which centroids send the shares `leaving`.

        `arriving` [zone, centroid] is the share of the trips to a zone that ends at each centroid.
        """
        return self.with_walks(
            spread_trips(demand @ arriving, self.city.zone, leaving, self.centroid_xy, self.tile_xy)
        )

    def from_everywhere(self, ends: NDArray[np.bool_], leaving: NDArray) -> Trips:
        """Trips to the centroids that `ends` marks, from all that have a share of those `leaving`."""
        wanted, one_zone = csc_array([ends], dtype=float), np.zeros(len(leaving), np.uint32)
        return self.with_walks(spread_trips(wanted, one_zone, leaving, self.centroid_xy, self.tile_xy))

    def with_walks(self, trips: Trips) -> Trips:
        """Fill in the cost of walking all the way. It tells which trips board, with no loading."""
        nothing, trace = np.zeros(0, np.intp), NO_TRACE._replace(cost=trips.on_foot)
        network = self.network(np.zeros(1), nothing, nothing)
        trips.on_foot[:] = self.city.ceiling
        service = self.service(network, nothing)

        def walk(blocks: range) -> None:
            working = self.scratch_for(network), *self.totals(network, False), trace
            assign_blocks(self.city, trips, blocks.start, blocks.stop, network, service, 0.0, False, *working)

        self.by_share(trips, walk)
        return trips

    def totals(self, network: Network, loading: bool, gradient: bool = False) -> tuple[Origins, Flows]:
        """Zeros for the kernel to add to."""
        calls, connectors = len(network.slot), len(self._connector_minutes)
        directions = (len(network.calls.start) - 1) * gradient
        sizes = (calls, calls, len(self._walk_minutes), connectors, connectors, 1, directions)
        flows = Flows(*(np.zeros(size * loading) for size in sizes))
        return Origins(*np.zeros((5, self.zones))), flows

    def scratch_for(self, network: Network, every_slot: bool = False) -> Scratch:
        """Working memory that is large enough. With `every_slot` it keeps the cost on board at each call."""
        calls, own = len(network.slot), self._own
        slots = calls if every_slot else int(np.diff(network.runs.slot_start).max())
        needed, held = (calls, slots, len(network.runs.tile)), getattr(own, "sizes", (-1, -1, -1))
        if any(need > size for need, size in zip(needed, held, strict=True)):
            own.sizes = [max(need * 5 // 4, size) for need, size in zip(needed, held, strict=True)]
            own.scratch = self._new_scratch(*own.sizes)
        return own.scratch

    def rows_for(self, *counts: int) -> list[Rows]:
        """More working memory, which holds whatever this thread last left in it."""
        if len(getattr(self._own, "rows", ())) < sum(counts):
            self._own.rows = zero_rows(sum(counts) * 5 // 4)
        return np.split(self._own.rows, np.cumsum(counts))[:-1]

    @cached_property
    def leading_in(self) -> list[Inward]:
        """The walks, and the connectors, by the node that they lead to."""
        return [inward(x.start, x.node, len(self._number)) for x in (self.city.walks, self.city.connectors)]

    def loads(self, network: Network, origins: Origins, flows: Flows) -> Loads:
        """The flows of all blocks, checked, with their minutes."""
        if not np.isclose(flows.egress.sum(), origins.riding.sum(), rtol=1e-4):
            self._own = threading.local()
            raise TndpError(
                "Some riders could not be assigned: their trips cost thousands of minutes, too many to tell "
                "their choices apart. Check the units of times and frequencies, or lower unsatisfied_penalty."
            )
        flows = flows._replace(
            walking=flows.walking[self._walk_place],
            access=flows.access[self._connector_place],
            egress=flows.egress[self._connector_place],
        )
        if len(flows.saving):
            # What boarding costs is the penalty, the ride, and the label where the rider gets off.
            paid = flows.boardings * self._weights.boarding_penalty + flows.load * network.calls.minutes
            saving = flows.saving - np.add.reduceat(paid, network.calls.start[:-1].astype(np.intp))
            flows = flows._replace(saving=np.maximum(saving, 0))
        walking = (
            sum_of_products(flows.walking, self._walk_minutes)
            + sum_of_products(flows.access + flows.egress, self._connector_minutes)
            + float(origins.on_foot_cost.sum()) / self._weights.walk
        )
        waiting = float(flows.waiting_cost[0]) / self._weights.wait
        return Loads(flows, walking, waiting, sum_of_products(flows.load, network.calls.minutes))

    def _new_scratch(self, calls: int, slots: int, runs: int) -> Scratch:
        nodes, tiles = len(self._number), len(self.tile_xy)
        return Scratch(
            label=zero_rows(nodes),
            cost=zero_rows(slots),
            onward=zero_rows(runs),
            due=np.zeros(tiles, np.uint8),
            seen=np.zeros(tiles, np.uint8),
            pending=zero_rows(nodes),
            share=zero_rows(nodes),
            queue=np.zeros(2 ** nodes.bit_length(), np.uint32),
            queued=np.zeros(nodes, np.uint8),
            waiting=np.zeros(nodes, np.uint8),
            arrived=np.zeros(nodes, np.uint32),
            attractive=np.zeros(calls, np.uint32),
            boards=np.zeros(calls, np.uint32),
            alights=np.zeros(calls, np.uint32),
            first_boarded=np.zeros(calls, np.uint32),
        )


def summed(parts: list[Result]) -> Result:
    """Tuples of arrays, added to the first in their order."""
    for part in parts[1:]:
        for total, values in zip(parts[0], part, strict=True):  # type: ignore[call-overload]
            total += values
    return parts[0]


def sum_of_products(a: Sums, b: NDArray) -> float:
    """A dot product that leaves out BLAS, whose order of adding depends on the CPU."""
    return float((a * b).sum())
