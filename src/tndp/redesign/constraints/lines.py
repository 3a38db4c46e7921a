"""The standards that each line keeps by itself. No move proposes a line that breaks one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from tndp.errors import TndpError
from tndp.measures.estimates import Outcome
from tndp.model import Direction, Line
from tndp.model.instance import Floats
from tndp.network.sketch.places import Gazetteer
from tndp.network.sketch.request import EditError
from tndp.redesign.constraints.base import Amounts, Brief, Scale, Standard, Where
from tndp.redesign.periods import runs
from tndp.redesign.rules import HEADWAYS, frequencies


class LineStandard(Standard):
    """Counts the lines that break it."""

    def limits(self) -> Amounts:
        return 0

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Amounts:
        return sum(not self.allows(line) for line in plan)

    def scale(self) -> Scale:
        """Once it has given way, a line that breaks it must gain a tenth of the mean line's cost."""
        return Scale(
            width=self.brief.lines, first=0.1 * self.brief.minutes / self.brief.lines, least=1, margin=0
        )

    def allows(self, line: Line) -> bool:
        rules = self.brief.rules
        return all(map(self.allows_direction, line.directions)) or not (
            runs(line) and rules.is_changed(line) and not rules.is_given(line)
        )

    def allows_direction(self, run: Direction) -> bool:
        """Of a changed line."""
        return True

    def faults(self, run: Direction) -> list[int]:
        """The nodes at which a direction of a changed line breaks it, if it does so at any."""
        return []

    def where(self, plan: Sequence[Line], outcome: Outcome, tally: None) -> Where:
        lines = super().where(plan, outcome, tally).lines
        nodes = {node for at in lines for run in plan[at].directions for node in self.faults(run)}
        return Where(lines, sorted(nodes))

    @property
    def todays_runs(self) -> list[Direction]:
        return [run for line in self.brief.rules.today for run in line.directions]


def _lines(used: Floats) -> str:
    return f"{used[0]:,.0f} line{'' if used[0] == 1 else 's'}"


class Termini(LineStandard):
    """A changed line ends where a bus can turn and wait."""

    key = "termini_metres"

    def usual(self) -> float:
        return 200

    @cached_property
    def named(self) -> NDArray[np.bool_]:
        """By node: whether the planner names it."""
        named = np.zeros(len(self.brief.instance.nodes.ids), bool)
        try:
            places = (
                Gazetteer(self.brief.instance).places(self.settings.termini) if self.settings.termini else []
            )
        except EditError as error:
            raise TndpError(f"design.termini: {error}") from None
        named[[node for place in places for node in place.nodes]] = True
        return named

    @cached_property
    def allowed(self) -> NDArray[np.bool_]:
        """By node."""
        city = self.brief.instance
        if not (self.is_on and city.existing):
            return np.ones(len(self.named), bool)
        known = self.named.copy()
        known[[run.stops[end] for run in self.todays_runs for end in (0, -1)]] = True
        known[
            [
                s
                for x in city.fixed_lines
                if x.mode.lower() != "tram"
                for run in x.directions
                for s in run.stops
            ]
        ] = True
        return KDTree(city.nodes.xy[known]).query(city.nodes.xy)[0] <= self.value / 1000

    def allows_direction(self, run: Direction) -> bool:
        return bool(self.allowed[run.stops[0]] and self.allowed[run.stops[-1]])

    def faults(self, run: Direction) -> list[int]:
        return [end for end in (run.stops[0], run.stops[-1]) if not self.allowed[end]]

    def shortfall(self, used: Floats) -> str:
        return f"{_lines(used)} ending over {self.value:g} m from any terminus or station"


class RunningTime(LineStandard):
    """A long line runs late, and needs a change of driver on the way."""

    key = "running_minutes"

    def usual(self) -> float:
        return max(
            60,
            np.percentile([x.duration for x in self.todays_runs if x.frequency] or [0], 90, method="lower"),
        )

    def allows_direction(self, run: Direction) -> bool:
        return run.duration <= self.value

    def shortfall(self, used: Floats) -> str:
        return f"{_lines(used)} taking over {self.value:.0f} minutes one way"


class Turns(LineStandard):
    """A changed line turns back on itself only where a bus does today."""

    key = "sharpest_turn"

    def __init__(self, brief: Brief) -> None:
        super().__init__(brief)
        self._sharp = lru_cache(4096)(self._sharp_turns)
        self._known = {turn for run in self.todays_runs for turn in self._sharp(run.stops)}

    def usual(self) -> float:
        return 150

    def allows_direction(self, run: Direction) -> bool:
        return self._known.issuperset(self._sharp(run.stops))

    def faults(self, run: Direction) -> list[int]:
        return [turn[1] for turn in self._sharp(run.stops) if turn not in self._known]

    def _sharp_turns(self, stops: tuple[int, ...]) -> list[tuple[int, ...]]:
        x, y = np.diff(self.brief.instance.nodes.xy[list(stops)], axis=0).T
        length = np.sqrt(x * x + y * y)
        sharp = (
            x[:-1] * x[1:] + y[:-1] * y[1:]
            < round(math.cos(math.radians(self.value)), 12) * length[:-1] * length[1:]
        )
        return [stops[at : at + 3] for at in np.flatnonzero(sharp).tolist()]

    def shortfall(self, used: Floats) -> str:
        return f"{_lines(used)} with a new turn of over {self.value:g}°"


class Headways(LineStandard):
    """A line on today's stops keeps half of its frequency, and a changed one is worth waiting for."""

    key = "headway_standard"

    def usual(self) -> float:
        median = np.median([run.frequency for run in self.todays_runs if run.frequency] or [2])
        return min((each for each in HEADWAYS if each >= max(30, 60 / median - 1e-9)), default=max(HEADWAYS))

    def allows(self, line: Line) -> bool:
        rules = self.brief.rules
        if (rules.may_rest and not runs(line)) or line.name in rules.locked:
            return True
        if rules.is_changed(line):
            return min(frequencies(line)) * self.value >= 60
        today = rules.original(line) or rules.as_today(line)
        return all(
            2 * new >= old - 1e-9 for new, old in zip(frequencies(line), frequencies(today), strict=True)
        )

    def shortfall(self, used: Floats) -> str:
        return (
            f"{_lines(used)} at under half of today's frequency or, if changed, at over {self.value:g}"
            " minutes' headway"
        )
