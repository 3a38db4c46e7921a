"""Small changes to a plan's routes, for a local search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from tndp.model import Direction, Instance, Line, route_along
from tndp.model.config import ModelSettings, RouteSettings
from tndp.model.instance import Floats, Indices
from tndp.network.catchment import NOWHERE, Catchment
from tndp.network.graph import Stops
from tndp.network.moves import Moves, crossings, turned, with_tail
from tndp.network.rules import broken_limits, comes_back
from tndp.network.shape import Paths, is_direct, is_tidy, joints
from tndp.network.streets import Streets
from tndp.network.timing import retimed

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
_TRIES_PER_LINE = 2
_PARTNERS_TRIED = 3


class RouteEditor:
    """Edits routes within the limits. An edit depends on its arguments alone."""

    def __init__(
        self, instance: Instance, routes: RouteSettings, model: ModelSettings, most_minutes: float = np.inf
    ) -> None:
        """An extension keeps a direction within `most_minutes`."""
        self._most_minutes = most_minutes
        self._instance, self._routes, self._model = instance, routes, model
        self._streets = Streets(instance)
        streets = instance.links.open_to_buses
        self._on_streets = lru_cache(4096)(lambda stops: streets.issuperset(pairwise(stops)))
        catchment = self._catchment = Catchment(instance, self._streets)
        # A station is worth a call even with no zone beside it, and any node is worth a little.
        stations = catchment.stations(self._streets.drivable) > 0
        typical = catchment.riders[catchment.riders > 0].mean() if catchment.riders.any() else 1.0
        self._bonus = typical * (0.01 + 2.0 * stations)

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
        """A two-way line or a loop after one of `Moves`. `calls` are those of the plan that holds it."""
        worth, loop = self._worth(calls - self.calls([line])), len(line.directions) == 1
        before = self._halves(line.directions[0].stops) if loop else _paths(line)
        for _ in range(_TRIES_PER_LINE if min(map(len, before)) > 1 else 0):
            turn = rng.random() < 0.5
            moves = Moves(
                self._streets,
                self._model,
                worth,
                rng,
                one_way=loop and rng.random() < 0.5,
                most_minutes=self._most_minutes,
            )
            paths = getattr(moves, kind)(turned(before) if turn else before)
            if paths and (edited := self._checked(turned(paths) if turn else paths, [line], before)):
                return edited
        return None

    def create(self, calls: Floats, rng: np.random.Generator, strict: bool = True) -> Line | None:
        """A nameless route between two zones, drawn by their passenger-km. If `strict`, it must be tidy."""
        start, end, chance = self._journeys
        moves = Moves(self._streets, self._model, self._worth(calls), rng)
        for _ in range(_TRIES_PER_LINE if len(chance) else 0):
            drawn = np.searchsorted(chance, rng.random() * chance[-1])
            paths = moves.connect(start[drawn], end[drawn])
            if paths and (is_tidy(self._streets, paths) or not strict):
                line = route_along(self._instance.links, "", paths)
                within = not broken_limits(line, self._instance, self._model)
                if within and is_direct(self._streets, paths, self._routes.max_detour):
                    return line
        return None

    def exchange(self, line: Line, partner: Line, rng: np.random.Generator) -> tuple[Line, Line] | None:
        """Two lines that swap their ends at a stop where they meet."""
        one, turn = _paths(line), rng.random() < 0.5
        other = _paths(partner, turn)
        if not (meetings := crossings(one, other)):
            return None
        mine, theirs = meetings[rng.integers(len(meetings))]
        first = self._checked(with_tail(one, mine, other, theirs), [line, partner], one)
        paths = with_tail(other, theirs, one, mine)
        second = first and self._checked(turned(paths) if turn else paths, [partner, line], _paths(partner))
        return (first, second) if first and second else None

    def graft(self, line: Line, partner: Line, rng: np.random.Generator) -> Line | None:
        """`line` as far as the last stop where they meet, and then the partner's way."""
        options = [
            (with_tail(one, mine, other, theirs), turn)
            for turn in (False, True)
            for one in [_paths(line, turn)]
            for other in (_paths(partner), _paths(partner, True))
            for mine, theirs in crossings(one, other, at_ends=True)[-1:]
            if 2 * mine[0] >= len(one[0]) and theirs[0] < len(other[0]) - 1
        ]
        if not options:
            return None
        paths, turn = options[rng.integers(len(options))]
        return self._checked(turned(paths) if turn else paths, [line, partner], _paths(line))

    def split(self, line: Line, rng: np.random.Generator) -> tuple[Line | None, Line | None]:
        """A two-way line's parts on each side of some stop; None for one that breaks a limit."""
        paths = out, back = _paths(line)
        cuts = [(i, j) for i, j in joints(paths) if 0 < i < len(out) - 1 and 0 < j < len(back) - 1]
        cuts = [(i, j) for i, j in cuts if self._streets.terminal[out[i]]]
        if not cuts:
            return None, None
        i, j = cuts[rng.integers(len(cuts))]
        first, second = (out[: i + 1], back[j:]), (out[i:], back[: j + 1])
        return self._checked(first, [line], paths), self._checked(second, [line], paths)

    def with_way_back(self, line: Line) -> Line | None:
        """A one-way line with a second direction beside it, if there is one within the limits."""
        (out,) = _paths(line)
        back = self._streets.way_back(out)
        if back is None:
            return None
        both = self._timed((out, back), [line])
        return None if broken_limits(both, self._instance, self._model) else both

    @cached_property
    def _journeys(self) -> tuple[Indices, Indices, Floats]:
        """The terminals of the zone pairs that one route could join, and the running sum of their chances."""
        catchment, streets = self._catchment, self._streets
        start, end = catchment.terminal[catchment.origin], catchment.terminal[catchment.destination]
        km = np.sqrt(sum(np.square(along[start] - along[end]) for along in streets.xy.T))
        usable = (start != NOWHERE) & (end != NOWHERE) & (start != end) & (km <= self._model.max_length)
        usable &= streets.component[start] == streets.component[end]
        return start[usable], end[usable], np.cumsum((catchment.trips * (km + streets.block))[usable])

    def _worth(self, calls: Floats) -> Floats:
        return self._catchment.worth(calls) + self._bonus / (1 + calls)

    def _halves(self, loop: Stops) -> Paths:
        """A loop as a way out to its farthest stop, and a way back."""
        far = int(np.square(self._streets.xy[list(loop)] - self._streets.xy[loop[0]]).sum(axis=1).argmax())
        return loop[: far + 1], loop[far:]

    def _checked(self, paths: Paths, parents: Sequence[Line], before: Paths) -> Line | None:
        """The first parent on new paths, if these keep the limits and look no worse than `before`."""
        if any(stops[0] == stops[-1] for stops in paths) or not is_tidy(self._streets, paths, before):
            return None
        loop = len(parents[0].directions) == 1
        edited = self._timed((paths[0] + paths[1][1:],) if loop else paths, parents)
        if broken_limits(edited, self._instance, self._model) or not comes_back(edited, self._instance):
            return None
        return edited if is_direct(self._streets, paths, self._routes.max_detour, before) else None

    def _timed(self, paths: Paths, parents: Sequence[Line]) -> Line:
        """The first parent on `paths`, as a route with no frequency yet."""
        runs, old = [run for parent in reversed(parents) for run in parent.directions], parents[0].directions
        way_back = Direction((), (), (), label=_other(old[0].label))
        directions = (
            retimed(self._instance.links, stops, replace(like, frequency=0.0), runs)
            for stops, like in zip(paths, (*old, way_back), strict=False)
        )
        return replace(parents[0], directions=tuple(directions))


def _other(label: str) -> str:
    return "0" if label == "1" else "1"


def _paths(line: Line, turn: bool = False) -> Paths:
    paths = tuple(direction.stops for direction in line.directions)
    return turned(paths) if turn else paths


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
