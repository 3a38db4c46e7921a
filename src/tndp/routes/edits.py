"""Small changes to a plan's routes, for a local search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from tndp.config import ModelSettings, RouteSettings
from tndp.model import Direction, Instance, Line, route_along
from tndp.model.instance import Floats, Indices
from tndp.routes.catchment import Catchment
from tndp.routes.graph import Stops
from tndp.routes.limits import broken_limits
from tndp.routes.moves import Moves, crossings, turned, with_tail
from tndp.routes.shape import Paths, is_direct, is_tidy
from tndp.routes.streets import Streets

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
    """Edits two-way routes within the limits. It keeps no state: an edit depends on its arguments alone."""

    def __init__(self, instance: Instance, routes: RouteSettings, model: ModelSettings) -> None:
        self._instance, self._routes, self._model = instance, routes, model
        self._streets = Streets(instance)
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
        positions = [int(position) for position in movable if _is_two_way(plan[position])]
        if not positions:
            return None
        calls = self._calls(plan)
        for _ in range(_LINES_TRIED):
            position = positions[rng.integers(len(positions))]
            if not self._on_streets(plan[position]):
                continue
            if kind == "exchange":
                changed = self._exchange(plan, position, positions, rng)
            else:
                changed = self._change(plan, position, kind, calls, rng)
            if changed and _are_new(changed, plan):
                return changed
        return None

    def _change(
        self, plan: Sequence[Line], position: int, kind: str, calls: Floats, rng: np.random.Generator
    ) -> dict[int, Line] | None:
        line = plan[position]
        others = calls - self._calls([line])
        moves = Moves(
            self._streets, self._model, self._catchment.worth(others) + self._bonus / (1 + others), rng
        )
        for _ in range(_TRIES_PER_LINE):
            turn = rng.random() < 0.5
            paths = getattr(moves, kind)(_paths(line, turn))
            if paths and (edited := self._checked(turned(paths) if turn else paths, line, [line])):
                return {position: edited}
        return None

    def _exchange(
        self, plan: Sequence[Line], position: int, positions: Sequence[int], rng: np.random.Generator
    ) -> dict[int, Line] | None:
        line, one = plan[position], _paths(plan[position])
        stops = set(one[0])
        partners = [
            p for p in positions if p != position and not stops.isdisjoint(plan[p].directions[0].stops)
        ]
        for partner in rng.permutation(partners)[:_PARTNERS_TRIED].tolist():
            turn = rng.random() < 0.5
            other = _paths(plan[partner], turn)
            meetings = crossings(one, other)
            if not meetings or not self._on_streets(plan[partner]):
                continue
            mine, theirs = meetings[rng.integers(len(meetings))]
            parents = [line, plan[partner]]
            first = self._checked(with_tail(one, mine, other, theirs), line, parents)
            paths = with_tail(other, theirs, one, mine)
            second = first and self._checked(turned(paths) if turn else paths, plan[partner], parents)
            if first and second:
                return {position: first, partner: second}
        return None

    def _checked(self, paths: Paths, line: Line, parents: Sequence[Line]) -> Line | None:
        """`line` on new paths, if these keep the limits and look no worse."""
        before = _paths(line)
        if any(stops[0] == stops[-1] for stops in paths) or not is_tidy(self._streets, paths, before):
            return None
        edited = self._timed(paths, line, parents)
        if broken_limits(edited, self._instance, self._model):
            return None
        return edited if is_direct(self._streets, paths, self._routes.max_detour, before) else None

    def _timed(self, paths: Paths, line: Line, parents: Sequence[Line]) -> Line:
        """Old segments keep their running times, or an edit could gain merely by re-timing a line."""
        known = {
            pair: minutes
            for parent in reversed(parents)
            for run in parent.directions
            for pair, minutes in zip(pairwise(run.stops), run.minutes, strict=True)
        }
        directions = [
            Direction(
                run.stops, tuple(map(known.get, pairwise(run.stops), run.minutes)), run.km, label=old.label
            )
            for run, old in zip(
                route_along(self._instance.links, "", paths).directions, line.directions, strict=True
            )
        ]
        return replace(line, directions=tuple(directions))

    def _calls(self, lines: Sequence[Line]) -> Floats:
        """Lines at each node; one direction alone counts half."""
        stops = np.concatenate([_array(run.stops) for line in lines for run in line.directions])
        return np.bincount(stops, minlength=self._streets.nodes) / 2

    def _on_streets(self, line: Line) -> bool:
        return all(self._streets.arc.keys() >= set(pairwise(run.stops)) for run in line.directions)


def _paths(line: Line, turn: bool = False) -> Paths:
    paths = tuple(direction.stops for direction in line.directions)
    return turned(paths) if turn else paths


@lru_cache(maxsize=2048)
def _array(stops: Stops) -> Indices:
    return np.array(stops, np.int32)


def _is_two_way(line: Line) -> bool:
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
