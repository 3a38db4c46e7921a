"""Fill in the streets between a few places, in both directions."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from tndp.model import Instance, Line
from tndp.model.instance import Floats
from tndp.network.graph import Stops, Tree
from tndp.network.sketch.places import Place
from tndp.network.sketch.request import EditError
from tndp.network.streets import Streets

Paths = tuple[Stops, ...]
"""The stops of each direction."""
_Choices = dict[int, float]
"""Nodes that could serve a place, each with the minutes that it is worse than the place itself."""
_Reached = dict[int, tuple[float, Stops]]
"""The cost and the path to each node of a layer."""
_Legs = dict[tuple[object, ...], _Reached]
"""What was reached by way of some first layers."""
_Lay = Callable[[Sequence[Sequence[_Choices]]], Paths]
"""Lays out a line, given for each direction the choices at each place."""

REACH_KM = 0.4
# One-way streets and stations force a bus to call near a place. Across the street is nearly as good.
_ACROSS_KM, _ACROSS_MINUTES, _FURTHER_MINUTES_PER_KM = 0.15, 1.0, 40.0
# A quickest path would seek out express hops and links with doubtful times, and pass the stops by.
_TOP_KMH, _STOP_SPACING_KM, _PASSING_MINUTES_PER_KM = 25.0, 0.6, 3.0
_REVISIT_MINUTES = 2.0
# Today's streets count for a share of their minutes, so that an edit changes no more than it must.
_TODAY, _SKIPPED = 0.5, 0.25
_LIKELY_MINUTES, _LIKELY_MINUTES_PER_KM = 15.0, 10.0
_JOINTS_TRIED = 8
_LEFT_STOP_MINUTES = 10.0


class Router:
    """Lays lines along the links that are open to buses."""

    def __init__(self, instance: Instance) -> None:
        self._streets = streets = Streets(instance)
        self._xy, self._terminal = instance.nodes.xy, instance.nodes.terminal
        self._points = self._xy[:, 0] + 1j * self._xy[:, 1]
        self._on_street = np.isin(np.arange(streets.nodes), np.append(streets.tail, streets.head))
        self._cost = np.maximum(streets.cost, streets.km / _TOP_KMH * 60)
        self._cost += _PASSING_MINUTES_PER_KM * np.maximum(streets.km - _STOP_SPACING_KM, 0)

    def km_to(self, place: Place, stops: Sequence[int]) -> Floats:
        """How far each of `stops` is from a place."""
        return self._km(place)[list(stops)]

    def _km(self, place: Place) -> Floats:
        """By node."""
        return np.abs(self._points[list(place.nodes), None] - self._points).min(axis=0)

    def route(self, places: Sequence[Place], today: Line | None = None) -> Paths:
        """A whole line; a loop if it ends where it starts. Between two of its stops `today` is followed."""
        follow = [direction.stops for direction in today.directions] if today else []
        loop = bool(set(places[0].nodes) & set(places[-1].nodes))
        if len({place.nodes for place in places}) < 2:
            raise EditError("a line needs two different stops", "List its ends, and a few stops between them")
        ends = (0, len(places) - 1)

        # A line is laid again for each place that it missed, and most legs then stay as they were.
        legs: dict[Stops, _Legs] = defaultdict(dict)

        def lay(choices: Sequence[Sequence[_Choices]]) -> Paths:
            out = self._through(choices[0], places, self._cost, follow, known=legs[()])
            if loop:
                return (self._through([*choices[0][:-1], self._turning(out[0])], places, self._cost, follow),)
            layers = [self._turning(out[-1]), *choices[1][-2:0:-1], self._turning(out[0])]
            beside = self._streets.beside(out) / self._streets.cost * self._cost
            return out, self._through(layers, places[::-1], beside, follow, known=legs[out])

        return self._calling_at_all(lay, places, 1 if loop else 2, ends)

    def divert(self, places: Sequence[Place], today: Line) -> Paths:
        """Each direction leaves at the first place and rejoins at the last, or nearby if they are off it."""
        stops = {stop for direction in today.directions for stop in direction.stops}
        on_line = [not stops.isdisjoint(place.nodes) for place in places]
        if on_line == [True]:
            remedy = "Name a stop off the line, or the stops at which it leaves and rejoins its route"
            raise EditError(f"line {today.name} already calls at {places[0].label}", remedy)

        def lay(choices: Sequence[Sequence[_Choices]]) -> Paths:
            pairs = zip(today.directions, choices, strict=True)
            return tuple(self._diverted(d.stops, places, on_line, layers) for d, layers in pairs)

        return self._calling_at_all(lay, places, len(today.directions), ())

    def replace(self, place: Place, today: Line, stretches: Sequence[tuple[int, int] | None]) -> Paths:
        """Each direction goes by way of `place` between two of its calls, or with None stays as it is."""

        def by_way_of(stops: Stops, layer: _Choices, first: int, last: int) -> Stops:
            head, tail = stops[:first], stops[last + 1 :]
            layers, labels = [{stops[first]: 0.0}, layer, {stops[last]: 0.0}], [_ITS_ROUTE, place, _ITS_ROUTE]
            way = self._through(layers, labels, self._cost)
            # The way may set out backwards along the line. The line then leaves its route sooner.
            while head and len(way) > 2 and way[1] == head[-1]:
                head, way = head[:-1], way[1:]
            while tail and len(way) > 2 and way[-2] == tail[0]:
                tail, way = tail[1:], way[:-1]
            return head + way + tail

        def lay(choices: Sequence[Sequence[_Choices]]) -> Paths:
            each = zip(today.directions, choices, stretches, strict=True)
            return tuple(by_way_of(d.stops, layer, *at) if at else d.stops for d, (layer,), at in each)

        return self._calling_at_all(lay, [place], len(today.directions), ())

    def extend(self, places: Sequence[Place], today: Line, end: Place | None = None) -> Paths:
        """The line goes on from its end that is nearer to `end`, or else to the first place."""
        paths = [direction.stops for direction in today.directions]
        ends = [self.km_to(end or places[0], (stops[0], stops[-1])) for stops in paths]
        if any(math.dist(self._xy[stops[0]], self._xy[stops[-1]]) <= REACH_KM for stops in paths):
            raise EditError(f"line {today.name} is a loop, so it has no end", "Use `divert` or `reroute`")

        def lay(choices: Sequence[Sequence[_Choices]]) -> Paths:
            found, cost, last = {}, self._cost, None
            # The direction that arrives goes first, and the other comes back beside it.
            for number in sorted(range(len(paths)), key=lambda n: ends[n][0] < ends[n][1]):
                stops, layers = paths[number], choices[number]
                if ends[number][1] <= ends[number][0]:
                    tail = _near_the_end(stops[:0:-1])
                    on = self._through([tail, *layers], [_ITS_END, *places], cost, avoid=stops)
                    found[number], last = stops[: -1 - stops[::-1].index(on[0])] + on, on[-1]
                    cost = self._streets.beside(on) / self._streets.cost * self._cost
                else:
                    first = layers[-1] if last is None else self._turning(last)
                    back = [first, *layers[-2::-1], _near_the_end(stops[:-1])]
                    way = self._through(back, [*places[::-1], _ITS_END], cost, avoid=stops[1:])
                    found[number] = way + stops[stops.index(way[-1]) + 1 :]
            return tuple(found[number] for number in range(len(paths)))

        return self._calling_at_all(lay, places, len(paths), (len(places) - 1,))

    def _calling_at_all(self, lay: _Lay, places: Sequence[Place], count: int, ends: Sequence[int]) -> Paths:
        """Where no direction calls at a place itself, the one that loses least by it must, if it can."""
        choices = [[self._choices(p, n in ends) for n, p in enumerate(places)]] * count
        paths = lay(choices)
        for number, place in enumerate(places):
            if any(set(place.nodes).intersection(stops) for stops in paths):
                continue
            tries = []
            for direction in range(count):
                strict = [list(layers) for layers in choices]
                strict[direction][number] = {n: 0.0 for n in place.nodes if n in choices[direction][number]}
                with suppress(EditError):
                    if set(place.nodes).intersection((tried := lay(strict))[direction]):
                        tries.append((sum(map(self._minutes, tried)), direction, tried, strict))
            if tries:
                _, _, paths, choices = min(tries)
        return paths

    def _choices(self, place: Place, end: bool) -> _Choices:
        km = self._km(place)
        usable = np.flatnonzero((km <= REACH_KM) & self._on_street & (self._terminal | (not end)))
        if not len(usable):
            what = "end" if end and self._on_street[km <= REACH_KM].any() else "drive"
            remedy = "Name another stop, or open the way in links.csv and nodes.csv"
            raise EditError(f"no bus may {what} within {REACH_KM * 1000:.0f} m of {place.label}", remedy)
        worse = _ACROSS_MINUTES + _FURTHER_MINUTES_PER_KM * np.maximum(km - _ACROSS_KM, 0) + km
        return {node: 0.0 if node in place.nodes else float(worse[node]) for node in usable.tolist()}

    def _turning(self, node: int) -> _Choices:
        """Where a bus that ends at `node` may start again."""
        return self._choices(Place("the line's end", (node,)), end=True)

    def _minutes(self, stops: Stops) -> float:
        arcs = (self._streets.arc.get(pair) for pair in pairwise(stops))
        return sum(self._cost[arc] for arc in arcs if arc is not None)

    def _diverted(
        self, stops: Stops, places: Sequence[Place], on_line: Sequence[bool], layers: Sequence[_Choices]
    ) -> Stops:
        tries, failure = [], EditError("the stops are not in the line's order", "List them from end to end")
        for order in (slice(None), slice(None, None, -1))[: len(places)]:
            named, (first, *_), last = places[order], on_line[order], on_line[order][-1]
            inner = slice(int(first), len(places) - last)
            labels = [named[0] if first else _ITS_ROUTE, *named[inner], named[-1] if last else _ITS_ROUTE]
            for leave in self._joints(stops, named[0], first):
                # Reversed, so that a stop passed twice is rejoined at its earlier call.
                later = sorted((j for j in self._joints(stops, named[-1], last) if j >= leave), reverse=True)
                rejoin = {stops[j]: j for j in later}
                saved = {node: -_SKIPPED * self._minutes(stops[leave : j + 1]) for node, j in rejoin.items()}
                try:
                    way = self._through(
                        [{stops[leave]: 0}, *layers[order][inner], saved],
                        labels,
                        self._cost,
                        avoid=stops[:leave],
                    )
                except EditError as error:
                    failure = error if rejoin else failure
                    continue
                whole = stops[:leave] + way + stops[rejoin[way[-1]] + 1 :]
                cost = self._minutes(way) + saved[way[-1]] + _REVISIT_MINUTES * (len(whole) - len(set(whole)))
                cost += sum(min(layer.get(n, math.inf) for n in way) for layer in layers[order][inner])
                tries.append((cost, whole))
        if not tries:
            raise failure
        return min(tries)[1]

    def _joints(self, stops: Stops, place: Place, on_line: bool) -> list[int]:
        """The positions at which a diversion may leave or rejoin a direction."""
        km = self.km_to(place, stops)
        if on_line:
            return np.flatnonzero(km <= km.min() + 1e-9).tolist()
        return np.argsort(km, kind="stable")[:_JOINTS_TRIED].tolist()

    def _through(
        self,
        layers: Sequence[_Choices],
        places: Sequence[Place],
        cost: Floats,
        follow: Sequence[Stops] = (),
        avoid: Stops = (),
        known: _Legs | None = None,
    ) -> Stops:
        """The cheapest path through a node of each layer. It goes round a block sooner than turn back."""
        reached: _Reached = {node: (worse, (node,)) for node, worse in layers[0].items()}
        known = {} if known is None else known
        so_far: tuple[object, ...] = (tuple(layers[0].items()),)
        for layer, (before, place) in zip(layers[1:], pairwise(places), strict=True):
            so_far += (tuple(layer.items()),)
            if so_far not in known:
                known[so_far] = self._onward(reached, layer, cost, follow, avoid)
            if not (reached := known[so_far]):
                remedy = "Name other stops, or add the missing links to links.csv"
                raise EditError(f"no street open to buses leads from {before.label} to {place.label}", remedy)
        return min(reached.values())[1]

    def _onward(
        self,
        starts: _Reached,
        layer: _Choices,
        cost: Floats,
        follow: Sequence[Stops],
        avoid: Stops,
    ) -> _Reached:
        """The cost and the path to each node of the next layer that can be reached."""
        nodes, worse = list(layer), np.array(list(layer.values()))
        best, paths = np.full(len(nodes), np.inf), {}
        passing = np.full(len(self._xy), np.inf)
        for start, (so_far, path) in sorted(starts.items(), key=lambda item: item[1][0]):
            today = [_stretch(follow, start, node) for node in nodes] if follow else [()] * len(nodes)
            # A better start leads past this one, so it has nothing to add.
            if passing[start] < so_far and not any(today):
                continue
            again = np.zeros(len(self._xy))
            again[[*avoid, *path]] = _REVISIT_MINUTES
            share = np.array([_TODAY if each else 1 for each in today])
            limit = np.max((best - worse - so_far) / share, initial=0)
            tree = self._tree(cost + again.take(self._streets.head), start, nodes, limit)
            total = so_far + worse + tree.cost[nodes] * share
            for at in np.flatnonzero(total < best).tolist():
                best[at], paths[at] = total[at], (path, today[at], tree)
            np.minimum(passing, so_far + tree.cost, out=passing)
        return {
            nodes[at]: (float(best[at]), path + (own or tree.path(nodes[at]))[1:])
            for at, (path, own, tree) in sorted(paths.items())
        }

    def _tree(self, cost: Floats, start: int, nodes: list[int], limit: float) -> Tree:
        """With no limit, a likely one is tried first, since most legs are far shorter than the city."""
        if math.isinf(limit):
            km = np.abs(self._points[nodes] - self._points[start]).max()
            tree = self._streets.tree(cost, start, limit=_LIKELY_MINUTES + _LIKELY_MINUTES_PER_KM * km)
            if np.isfinite(tree.cost[nodes]).all():
                return tree
        return self._streets.tree(cost, start, limit=limit)


_ITS_END, _ITS_ROUTE = Place("the line's end", ()), Place("today's route", ())


def _near_the_end(stops: Stops) -> _Choices:
    """Where an extension may join `stops`, given from the end. In a feed a terminus is often a dead end."""
    return {stop: _LEFT_STOP_MINUTES * stops.index(stop) for stop in stops[:_JOINTS_TRIED]}


def _stretch(paths: Sequence[Stops], start: int, end: int) -> Stops:
    """The shortest part of a path that leads from `start` to `end`; empty if there is none."""
    parts = [
        stops[first : stops.index(end, first + 1) + 1]
        for stops in paths
        for first, stop in enumerate(stops)
        if stop == start != end and end in stops[first + 1 :]
    ]
    return min(parts, key=len, default=())
