"""B-type routes: along the corridors, between hubs and from the least served zones to a hub."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import count, islice

import numpy as np

from tndp.model import Line
from tndp.model.instance import Floats, Indices
from tndp.network.catchment import NOWHERE, Catchment
from tndp.network.graph import Tree
from tndp.network.shape import doubling_back
from tndp.study.pool.collection import Collection
from tndp.study.pool.corridors import corridor_strength, discounted

# Routes take turns: a trunk joins two hubs, a feeder a zone and a station, a radial a zone and any hub,
# and a through route two zones by way of a hub.
_TURNS = ("trunk", "feeder", "through", "radial", "through")
_BUSY_SHARE = 0.15
_STATION_PULL = 2.0
# To draw routes to nodes with many riders and few routes, paths through them cost up to this share less.
_RIDER_DISCOUNT = 0.8
# Each route already on a street makes its corridor this much less attractive to the next.
_WEAR = 0.25
# A km of the strongest corridor is worth this many average stops.
_CORRIDOR_WORTH = 0.3
_ENDS_SEEN = 24
_ENDS_TRIED = 4
_MOST_LEEWAY_BLOCKS = 3
_MOST_FAILURES = 200
_GOLDEN = (math.sqrt(5) - 1) / 2


class HubRoutes:
    """Adds B-type routes one at a time, each to where the earlier ones left most to do."""

    def __init__(self, pool: Collection, catchment: Catchment) -> None:
        self._pool, self._streets = pool, pool.streets
        streets = pool.streets
        placed = catchment.terminal != NOWHERE
        self._trip_ends = np.bincount(
            catchment.terminal[placed], catchment.trip_ends[placed], streets.nodes
        ).astype(float)
        self._stations = _relative(catchment.stations(streets.terminal))
        self._hubs = _relative(_busiest(self._trip_ends)) + self._stations * _STATION_PULL
        self._riders = _relative(catchment.riders)
        self._calls = np.zeros(streets.nodes)
        self._ends = np.zeros(streets.nodes)
        self._failures = np.zeros(streets.nodes)
        self._tried: defaultdict[int, list[int]] = defaultdict(list)
        self._runs = np.zeros(len(streets.cost))
        self._strength = corridor_strength(streets, catchment, self._local_cost())

    def fill(self) -> None:
        """Add routes until there are enough, or many tries in a row have found none."""
        self._failures[:] = 0
        self._tried.clear()
        last_success = 0
        for attempt in count():
            if self._pool.is_full("B") or attempt - last_success > _MOST_FAILURES:
                return
            turn = _TURNS[attempt % len(_TURNS)]
            start = self._start(turn)
            # Multiples of the golden ratio spread the lengths evenly, with no random numbers.
            if line := self._join(start, turn, attempt * _GOLDEN % 1):
                self._record(line)
                last_success = attempt
            if not line or line.directions[0].stops[0] != start:
                self._failures[start] += 1

    def _start(self, turn: str) -> int:
        """The hub with fewest routes ending there, or the zone with fewest passing, for its weight."""
        if turn == "trunk":
            return int(np.argmax(self._hubs / np.square(1 + self._ends + self._failures)))
        return int(np.argmax(self._need()))

    def _need(self) -> Floats:
        return np.sqrt(self._trip_ends) / np.square(0.25 + self._calls + np.square(self._failures / 6))

    def _end_weights(self, turn: str, tree: Tree) -> Floats:
        if turn == "through":
            weights = _relative(self._need()) * (tree.total(self._hubs[self._streets.head]) > 0)
        else:
            weights = self._stations if turn == "feeder" and self._stations.any() else self._hubs
        # If there are too few tidy routes, a route may end at any terminal.
        return weights if self._pool.strict else weights + 0.1 * self._streets.terminal

    def _join(self, start: int, turn: str, quantile: float) -> Line | None:
        streets = self._streets
        if not streets.terminal[start]:
            return None
        # A zone that is still out of reach gets a shorter route, with leeway for the turns of its streets.
        setbacks = 0 if self._calls[start] else min(self._failures[start], _MOST_LEEWAY_BLOCKS)
        leeway = setbacks * streets.block
        strength = self._strength / (1 + _WEAR * self._runs)
        tree = streets.tree(discounted(self._local_cost(), strength), start)
        quantile /= 1 + setbacks
        ends = self._rank_ends(tree, self._end_weights(turn, tree), strength, quantile)
        if not len(ends):
            # With no hub in range, as in a wide region, another zone has to do.
            ends = self._rank_ends(tree, self._need(), strength, quantile)
        paths = map(tree.path, ends[:_ENDS_SEEN])
        tidy = (out for out in paths if not self._pool.strict or doubling_back(streets, (out,)) <= leeway)
        for out in islice(tidy, _ENDS_TRIED):
            self._tried[start].append(out[-1])
            if line := self._pool.add_path("B", out, leeway):
                return line
        return None

    def _rank_ends(self, tree: Tree, ends: Floats, strength: Floats, quantile: float) -> Indices:
        """Hubs within the limits, best first: of about the length wanted, by a path with many riders a km."""
        streets, model = self._streets, self._pool.model
        start = tree.order[0]
        km = tree.total(streets.km)
        quickest = streets.tree(streets.minutes, start).cost
        allowed = (ends > 0) & (streets.component == streets.component[start])
        allowed &= (km >= model.min_length) & (km <= model.max_length) & (km > 0)
        allowed &= tree.total(streets.cost) <= self._pool.routes.max_detour * quickest + 1e-3
        hubs = np.flatnonzero(allowed)
        if not len(hubs):
            return hubs.astype(np.int32)
        wanted = _triangular(quantile, km[hubs].min(), km[hubs].max())
        misfit = np.square(4 * (km[hubs] - wanted) / wanted)
        gain = (
            tree.total(self._fresh_riders()[streets.head] + _CORRIDOR_WORTH * strength * streets.km)[hubs]
            / km[hubs]
        )
        tried = np.bincount(self._tried[int(start)], minlength=streets.nodes)[hubs]
        used = (1 + self._ends[hubs] / 2) * np.square(1 + 3 * tried)
        score = gain * gain * np.sqrt(ends[hubs]) / (np.square(1 + misfit) * used)
        return hubs[np.argsort(-score, kind="stable")].astype(np.int32)

    def _fresh_riders(self) -> Floats:
        return self._riders / (1 + self._calls)

    def _local_cost(self) -> Floats:
        """Running times, less where a bus passes riders, so that it does not take every bypass."""
        riders = self._fresh_riders()[self._streets.head]
        blocks = np.maximum(self._streets.km / self._streets.block, 1)
        return self._streets.cost * (1 - _RIDER_DISCOUNT * riders / (riders + blocks / 2))

    def _record(self, line: Line) -> None:
        out, back = (direction.stops for direction in line.directions)
        self._calls[list({*out, *back})] += 1
        self._ends[[out[0], out[-1]]] += 1
        self._runs[np.union1d(self._streets.arcs(out), self._streets.arcs(back))] += 1


def _relative(weights: Floats) -> Floats:
    """Weights over the mean of those that are not zero."""
    return weights / weights[weights > 0].mean() if weights.any() else weights.astype(float)


def _busiest(trip_ends: Floats) -> Floats:
    if not trip_ends.any():
        return trip_ends
    return np.where(trip_ends >= np.quantile(trip_ends[trip_ends > 0], 1 - _BUSY_SHARE), trip_ends, 0)


def _triangular(quantile: float, low: float, high: float) -> float:
    """A quantile of the triangular distribution that peaks a third of the way up."""
    share = math.sqrt(quantile / 3) if quantile < 1 / 3 else 1 - math.sqrt((1 - quantile) * 2 / 3)
    return low + share * (high - low)
