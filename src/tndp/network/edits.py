"""Small changes to a plan's routes, for a local search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from tndp.assignment.arrays import NO_ALIGHTING, NO_BOARDING
from tndp.model import Instance, Line
from tndp.model.config import ModelSettings, RouteSettings
from tndp.model.instance import Floats, Indices
from tndp.network.catchment import NOWHERE, Catchment
from tndp.network.graph import Stops
from tndp.network.kernels import edits
from tndp.network.kernels.edits import Limits, Lines
from tndp.network.rules import KM_SLACK, LOOP_KM
from tndp.network.shape import Paths
from tndp.network.streets import Streets
from tndp.network.timing import on_paths
from tndp.network.way_back import with_way_back

KINDS: Mapping[str, float] = {
    "extend": 0.15,
    "trim": 0.15,
    "redirect": 0.25,
    "reroute": 0.2,
    "straighten": 0.1,
    "exchange": 0.15,
}
"""The kinds of edit, each with its chance when the caller names none."""

_LINES_TRIED = 5
_PARTNERS_TRIED = 3


class RouteEditor:
    """Edits routes within the limits. An edit depends on its arguments alone."""

    def __init__(
        self, instance: Instance, routes: RouteSettings, model: ModelSettings, most_minutes: float = np.inf
    ) -> None:
        """No direction of an edited line takes over `most_minutes`."""
        self._instance, self._model, self._streets = instance, model, Streets(instance)
        streets = instance.links.open_to_buses
        self._on_streets = lru_cache(8192)(lambda stops: streets.issuperset(pairwise(stops)))
        self._catchment = Catchment(instance, self._streets)
        self.roads, self.riders = self._streets.roads, self._catchment.for_edits()
        limits = model.min_length, model.max_length, most_minutes, routes.max_detour, LOOP_KM, KM_SLACK
        self.limits = Limits(*map(float, limits))

    def edit(
        self, plan: Sequence[Line], movable: Sequence[int], rng: np.random.Generator, kind: str | None = None
    ) -> dict[int, Line] | None:
        """New routes by position (two for an exchange, else one), or None if a few tries find none.

        Only lines at the `movable` positions change; loops and one-way lines never do. Names are kept.
        """
        if kind is None:
            kind = list(KINDS)[rng.choice(len(KINDS), p=list(KINDS.values()))]
        elif kind not in KINDS:
            raise ValueError(f"unknown kind of edit {kind!r}; choose from {', '.join(KINDS)}")
        positions = [int(position) for position in movable if is_two_way(plan[position])]
        if not positions:
            return None
        calls = self.calls(plan)
        for _ in range(_LINES_TRIED):
            position = positions[rng.integers(len(positions))]
            line, changed = plan[position], None
            if not self.can_edit(line):
                continue
            if kind == "exchange":
                stops = set(line.directions[0].stops)
                partners = [
                    p
                    for p in positions
                    if p != position and not stops.isdisjoint(plan[p].directions[0].stops)
                ]
                for partner in rng.permutation(partners)[:_PARTNERS_TRIED].tolist():
                    if self.can_edit(plan[partner]) and (pair := self.exchange(line, plan[partner], rng)):
                        changed = {position: pair[0], partner: pair[1]}
                        break
            elif edited := self.change(line, kind, calls, rng):
                changed = {position: edited}
            if changed and _are_new(changed, plan):
                return changed
        return None

    def can_edit(self, line: Line) -> bool:
        """Whether it has one or two directions, on streets that are open to buses."""
        return len(line.directions) <= 2 and all(self._on_streets(run.stops) for run in line.directions)

    def calls(self, lines: Sequence[Line]) -> Floats:
        """Lines at each node; one direction alone counts half."""
        stops = [_array(run.stops) for line in lines for run in line.directions]
        return np.bincount(np.concatenate([_array(()), *stops]), minlength=self._streets.nodes) / 2

    def change(self, line: Line, kind: str, calls: Floats, rng: np.random.Generator) -> Line | None:
        """A two-way line or a loop after an edit. `calls` are those of the plan that holds it."""
        lines = laid_end_to_end([line])
        worth = edits.worth_without(self.riders, lines, 0, calls)
        out, back = edits.change(self.roads, self.limits, lines, 0, edits.KINDS.index(kind), worth, rng)
        runs = (out, back) if len(line.directions) == 2 else (np.append(out, back[1:]),)
        return self.on_paths(_tuples(runs), [line]) if len(out) else None

    def exchange(self, line: Line, partner: Line, rng: np.random.Generator) -> tuple[Line, Line] | None:
        """Two lines that swap their ends at a stop where they meet."""
        both = laid_end_to_end([line, partner])
        first, second = map(_tuples, edits.exchange(self.roads, self.limits, both, 0, 1, rng))
        if not first[0]:
            return None
        return self.on_paths(first, [line, partner]), self.on_paths(second, [partner, line])

    def with_way_back(self, line: Line) -> Line | None:
        return with_way_back(line, self._instance, self._streets, self._model)

    @cached_property
    def journeys(self) -> tuple[Indices, Indices, Floats]:
        """The terminals of the zone pairs that one route could join, and the running sum of their chances."""
        catchment, streets = self._catchment, self._streets
        start, end = catchment.terminal[catchment.origin], catchment.terminal[catchment.destination]
        km = np.sqrt(sum(np.square(along[start] - along[end]) for along in streets.xy.T))
        usable = (start != NOWHERE) & (end != NOWHERE) & (start != end) & (km <= self._model.max_length)
        usable &= streets.component[start] == streets.component[end]
        return start[usable], end[usable], np.cumsum((catchment.trips * (km + streets.block))[usable])

    def on_paths(self, paths: Paths, parents: Sequence[Line]) -> Line:
        return on_paths(self._instance.links, paths, parents)


def _paths(line: Line) -> Paths:
    return tuple(direction.stops for direction in line.directions)


def _tuples(paths: Sequence[Indices]) -> Paths:
    return tuple(tuple(stops.tolist()) for stops in paths)


def laid_end_to_end(plan: Sequence[Line]) -> Lines:
    """The lines for compiled code."""
    runs = [
        _calls(x.stops, x.minutes, x.km, x.no_boarding, x.no_alighting)
        for line in plan
        for x in line.directions
    ]
    stops, minutes, km, closed = np.concatenate([np.zeros((4, 0)), *runs], axis=1)
    sizes = [len(line.directions) for line in plan], [run.shape[1] for run in runs]
    first, start = (np.cumsum([0, *each], dtype=np.int32) for each in sizes)
    return Lines(first, start, stops.astype(np.int32), minutes, km, closed.astype(np.uint8))


@lru_cache(maxsize=8192)
def _calls(
    stops: Stops, minutes: tuple[float, ...], km: tuple[float, ...], no_on: Stops, no_off: Stops
) -> Floats:
    calls = np.array([stops, (*minutes, 0), (*km, 0), [0] * len(stops)], float)
    calls[3, list(no_on)] += NO_BOARDING
    calls[3, list(no_off)] += NO_ALIGHTING
    return calls


@lru_cache(maxsize=2048)
def _array(stops: Stops) -> Indices:
    return np.array(stops, np.int32)


def is_two_way(line: Line) -> bool:
    """Whether it has two directions, and neither is a loop."""
    out, back = line.directions[0].stops, line.directions[-1].stops
    return len(line.directions) == 2 and out[0] != out[-1] and back[0] != back[-1]


def _are_new(changed: Mapping[int, Line], plan: Sequence[Line]) -> bool:
    """Whether the new routes differ from each other and from all of the plan's."""
    others = list(plan)
    for line in changed.values():
        paths = _paths(line)
        if any(other.directions[0].stops in paths and set(_paths(other)) == set(paths) for other in others):
            return False
        others.append(line)
    return True
