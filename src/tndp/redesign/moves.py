"""The moves that need no new path, and the rules for the lines of any move."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from tndp.measures.moves import Move
from tndp.measures.resources import bus_minutes, resources
from tndp.model import Line
from tndp.model.instance import Floats
from tndp.network.changes import route_of
from tndp.network.edits import is_two_way
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.periods import DayMove, Plans
from tndp.redesign.rules import FREQUENCIES, frequencies, listed, mean, running

# Of a round's changes of route, about these shares are added to them.
_MERGES, _DROPS, _RESTORES, _RETURNS = 0.06, 0.025, 0.02, 0.1


class Proposals:
    """For a day's `plans`. By period, `saving` is each line's gradient, and `unit_costs` the budget's."""

    def __init__(
        self, around: Neighbourhood, plans: Plans, saving: Floats, unit_costs: Floats, given_way: bool = False
    ) -> None:
        self.plans, self.saving, self._unit_costs = plans, saving, unit_costs
        self.drafters = around.drafters(given_way)
        self.rules, self._search, self._spans = self.drafters[0].rules, around.search, around.spans
        self._routes = {route_of(line) for line in plans[0]}
        self._free = [position for position, line in enumerate(plans[0]) if self.rules.may_reroute(line)]
        self.are_few = len(self._free) <= self._search.few_lines

    def headway(self, period: int, position: int, rng: np.random.Generator) -> DayMove | None:
        """A step towards the best frequency by the square-root rule, or now and then the other way."""
        lines = [plan[position] for plan in self.plans]
        line = lines[period]
        choices, now = self.drafters[period].choices(line), frequencies(line)
        place, cost = choices.index(now), self._cost(line, period)
        # Nothing is known of a line that rests, so it is only tried against the gradient, at its rarest.
        wanted = (
            mean(now) * math.sqrt(self.saving[period, position] / cost)
            if cost > 0
            else math.inf
            if any(now)
            else 0
        )
        up = (wanted > mean(now)) != (rng.random() < self._search.against_gradient)
        side = choices[place + 1 :] if up else choices[:place][::-1]
        if not side:
            return None
        steps = min(range(len(side)), key=lambda k: abs(mean(side[k]) - min(wanted, FREQUENCIES[-1])))
        lines[period] = running(line, side[rng.integers(steps + 1)])
        return self._sensible("headway", (position,), [lines])

    def without_paths(self, count: int, rng: np.random.Generator) -> list[DayMove | None]:
        """Lines that merge, go, come back or get a way back, in a round of `count` changes of route."""
        missing = [at for at, line in enumerate(self.rules.today) if route_of(line) not in self._routes]
        one_way = [at for at in self._free if self.rules.is_one_way(self.plans[0][at])]

        def some(options: Sequence[Any], share: float) -> list[Any]:
            most = min(int(count * share + rng.random()), math.ceil(len(options) * self._search.listed_share))
            return [options[k] for k in rng.permutation(len(options))[:most]]

        return [
            *(self._merge(at, rng) for at in some(self._free, _MERGES)),
            *(self._sensible("drop", (at,), []) for at in some(self._free, _DROPS)),
            *(self._restore(at, rng.random()) for at in some(missing, _RESTORES)),
            *(self._return(at, rng) for at in some(one_way, _RETURNS)),
        ]

    def mending(self, period: int, nodes: set[int], rng: np.random.Generator) -> list[DayMove | None]:
        """More buses at these nodes, or today's lines back there. Random draws would seldom find them."""

        def calling(plan: Sequence[Line]) -> list[int]:
            found = [
                at for at, x in enumerate(plan) if any(nodes.intersection(d.stops) for d in x.directions)
            ]
            return rng.permutation(found)[: self._search.mending_lines].tolist()

        moves, today = [], self.drafters[period].rules.today
        for at in calling(self.plans[period]):
            lines = [plan[at] for plan in self.plans]
            choices = self.drafters[period].choices(lines[period])
            for values in choices[choices.index(frequencies(lines[period])) + 1 :][:2]:
                lines[period] = running(lines[period], values)
                moves.append(self._sensible("headway", (at,), [lines]))
        missing = [at for at in calling(today) if route_of(today[at]) not in self._routes]
        return [*moves, *(self._restore(at, share) for at in missing for share in (0, 0.999))]

    def move(
        self,
        kind: str,
        gone: tuple[int, ...],
        routes: Sequence[Sequence[Line]],
        wanted: Sequence[Sequence[float]],
    ) -> DayMove | None:
        """With `routes` [route][period] at listed frequencies; None if one may not run, or runs already."""
        new: list[list[Line]] = []
        for periods, values in zip(routes, wanted, strict=True):
            stops = route_of(periods[0])
            if stops in self._routes or any(stops == route_of(other[0]) for other in new):
                return None
            lines = [x.at_least(*each) for x, *each in zip(self.drafters, periods, values, strict=True)]  # type: ignore[arg-type]
            if None in lines or not self.rules.allows(periods[0]):
                return None
            new.append(list(filter(None, lines)))
        return self._sensible(kind, gone, new)

    def with_same_buses(self, move: DayMove, rng: np.random.Generator) -> DayMove | None:
        """With few lines no other can make room, so a route takes the buses of a line, or half of them."""
        kind, gone = move[0].kind, move[0].gone or tuple(rng.permutation(self._free)[:1].tolist())
        stays, new = not move[0].gone and rng.random() < 0.5, []
        for plan, drafter, part in zip(self.plans, self.drafters, move, strict=True):
            old = [plan[at] for at in gone]
            sharing = [*part.new, *old * stays]
            buses = max(resources(old).buses // len(sharing), 1)
            options = [[running(line, values) for values in drafter.choices(line)] for line in sharing]
            new.append(
                [[each[0], *(x for x in each if resources([x]).buses <= buses)][-1] for each in options]
            )
        return self._sensible(kind, gone, list(zip(*new, strict=True)))

    def _sensible(self, kind: str, gone: tuple[int, ...], new: Sequence[Sequence[Line]]) -> DayMove | None:
        """The move to these lines [line][period], if each of them has a span that is allowed."""
        if not all(map(self._spans.allow, new)):
            return None
        return tuple(Move(kind, gone, tuple(x[period] for x in new)) for period in range(len(self.plans)))

    def _return(self, position: int, rng: np.random.Generator) -> DayMove | None:
        lines, share = [plan[position] for plan in self.plans], rng.choice([0.5, 1])
        if len(lines[0].directions) > 1 or not self.drafters[0].editor.can_edit(lines[0]):
            return None
        both = self.drafters[0].editor.with_way_back(lines[0])
        if both is None:
            return None
        paths = tuple(run.stops for run in both.directions)
        routes = [x.editor.on_paths(paths, [line]) for x, line in zip(self.drafters, lines, strict=True)]
        return self.move(
            "return", (position,), [routes], [[listed(share * mean(frequencies(x))) for x in lines]]
        )

    @cached_property
    def _at(self) -> dict[int, list[int]]:
        """The two-way lines at each stop."""
        found = defaultdict(list)
        for position, line in enumerate(self.plans[0]):
            for stop in line.directions[0].stops if is_two_way(line) else ():
                found[stop].append(position)
        return found

    def _merge(self, position: int, rng: np.random.Generator) -> DayMove | None:
        """A line goes, and one that shares many of its stops gets its departures."""
        stops = self.plans[0][position].directions[0].stops
        shared = Counter(other for stop in stops for other in self._at[stop] if other != position)
        if not shared:
            return None
        other, new = shared.most_common(2)[-1 if rng.random() < 0.25 else 0][0], []
        for plan, drafter in zip(self.plans, self.drafters, strict=True):
            wanted = mean(frequencies(plan[other])) + mean(frequencies(plan[position])) * shared[other] / len(
                stops
            )
            choices = drafter.choices(plan[other])
            new.append(
                running(plan[other], choices[np.abs(np.subtract([*map(mean, choices)], wanted)).argmin()])
            )
        return self._sensible("merge", (position, other), [new])

    def _restore(self, number: int, share: float) -> DayMove | None:
        """One of today's lines again, in place of what became of it, and at most as often as today."""
        name, new = self.rules.today[number].name, []
        for drafter in self.drafters:
            line = drafter.rules.today[number]
            choices = [x for x in drafter.choices(line) if any(x) or x == frequencies(line)]
            new.append(running(line, choices[int(share * (choices.index(frequencies(line)) + 1))]))
        gone = tuple(position for position, other in enumerate(self.plans[0]) if other.name == name)
        return self._sensible("restore", gone, [new]) if set(gone) <= set(self._free) else None

    def _cost(self, line: Line, period: int) -> float:
        """The priced resources of a line as it runs, with buses in fractions."""
        hour, km, bus = self._unit_costs[period].tolist()
        hours = math.fsum(bus_minutes(d) * d.frequency for d in line.directions) / 60
        return (hour + bus) * hours + km * line.vehicle_km
