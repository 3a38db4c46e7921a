"""A day as the search holds it. One hour of a city is a day of one period.

Every period's plan has the same lines in the same order. A line that rests is there with no buses.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from tndp.measures.estimates import Estimate
from tndp.measures.moves import Move
from tndp.measures.resources import resources
from tndp.model import Instance, Line, Links, Plan
from tndp.network.timing import retimed

Plans = tuple[Plan, ...]
"""By period."""

DayMove = tuple[Move, ...]
"""By period. All are of one kind, and replace the lines at the same positions."""

DayEstimate = tuple[Estimate, ...]


def runs(line: Line) -> bool:
    """Whether it has any buses."""
    return any(direction.frequency for direction in line.directions)


def is_idle(move: Move, plan: Plan) -> bool:
    """Whether it leaves this period as it is, being a new headway in another."""
    return move.kind == "headway" and move.new[0] is plan[move.gone[0]]


def aligned(plans: Sequence[Sequence[Line]], cities: Sequence[Instance]) -> Plans:
    """From ordinary plans, in which a line is known by its name."""
    if len(plans) == 1:
        return (tuple(plans[0]),)
    lines = {line.name: line for plan in plans for line in plan}
    named = [{line.name: line for line in plan} for plan in plans]
    return tuple(
        tuple(own.get(name) or _resting(line, city.links) for name, line in lines.items())
        for own, city in zip(named, cities, strict=True)
    )


def _resting(line: Line, links: Links) -> Line:
    """It takes this period's times on the streets. Off them, it keeps those of a period in which it runs."""
    directions = (
        retimed(links, run.stops, run, [replace(run, stops=run.stops[:1], minutes=(), km=())])
        if links.open_to_buses.issuperset(pairwise(run.stops))
        else run
        for run in line.directions
    )
    return replace(line, directions=tuple(directions)).with_frequency(0.0)


class Spans:
    """The periods in which a line may run, so that its service reads sensibly."""

    def __init__(self, today: Plans) -> None:
        self._busy = [resources(plan).bus_hours for plan in today]
        self._todays = {lines[0].name: tuple(map(runs, lines)) for lines in zip(*today, strict=True)}

    def allow(self, lines: Sequence[Line]) -> bool:
        """A line, by period, runs in some. It rests between two as it does today, or if it is a peak line.

        That is one which rests only while the city is quieter than in any period in which it runs.
        """
        on = [period for period, line in enumerate(lines) if runs(line)]
        if not on:
            return False
        quietest = min(self._busy[period] for period in on)
        gaps = (period for period in range(on[0], on[-1]) if period not in on)
        return all(self._busy[x] < quietest for x in gaps) or self._todays.get(lines[0].name) == tuple(
            map(runs, lines)
        )
