"""The moves that a round tries. Each depends on the plan and its own generator alone."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tndp.measures.estimates import Move
from tndp.measures.resources import bus_minutes, resources
from tndp.model import Line, Plan
from tndp.model.instance import Floats
from tndp.network.changes import route_of
from tndp.network.edits import RouteEditor, is_two_way
from tndp.redesign.constraints.base import Brief, Constraint
from tndp.redesign.rules import FREQUENCIES, Frequencies, frequencies, listed, mean, running

KINDS = {
    "graft": 0.22,
    "exchange": 0.18,
    "straighten": 0.12,
    "redirect": 0.12,
    "trim": 0.09,
    "merge": 0.06,
    "extend": 0.05,
    "add": 0.05,
    "reroute": 0.035,
    "join": 0.03,
    "drop": 0.025,
    "restore": 0.02,
    "split": 0.005,
    "short": 0.005,
}
"""The changes of route, and how often each is drawn: by what it gains on Rome for the time that it takes."""


class Proposals:
    """For one plan. `saving` is each line's gradient, and `unit_costs` those of a bus-hour, km and bus."""

    def __init__(
        self,
        plan: Plan,
        saving: Floats,
        unit_costs: Floats,
        brief: Brief,
        editor: RouteEditor,
        binding: Sequence[Constraint] = (),
    ) -> None:
        self._plan, self._saving, self._unit_costs = plan, saving, unit_costs
        self._rules, self._search, self._editor = brief.rules, brief.search, editor
        self._binding = [each for each in binding if type(each).allows is not Constraint.allows]
        self._routes = {route_of(line) for line in plan}
        self._free = [position for position, line in enumerate(plan) if self._rules.may_reroute(line)]
        # Busy lines are drawn more often, and every line sometimes.
        weight = np.sqrt(np.maximum(saving[self._free], 0))
        self._chance = np.cumsum(weight + 0.5 * weight.sum() / max(len(weight), 1) + 1e-9)
        self._kinds = np.cumsum(list(KINDS.values()))
        self._calls = editor.calls(plan)
        self._at: defaultdict[int, list[int]] = defaultdict(list)
        for position, line in enumerate(plan):
            if is_two_way(line):
                for stop in line.directions[0].stops:
                    self._at[stop].append(position)

    def headway(self, position: int, rng: np.random.Generator) -> Move | None:
        """A step towards the best frequency by the square-root rule, or now and then the other way."""
        line = self._plan[position]
        choices, now = self._choices(line), frequencies(line)
        place, cost = choices.index(now), self._cost(line)
        wanted = mean(now) * math.sqrt(self._saving[position] / cost) if cost > 0 else math.inf
        up = (wanted > mean(now)) != (rng.random() < self._search.against_gradient)
        side = choices[place + 1 :] if up else choices[:place][::-1]
        if not side:
            return None
        steps = min(range(len(side)), key=lambda k: abs(mean(side[k]) - min(wanted, FREQUENCIES[-1])))
        return Move("headway", (position,), (running(line, side[rng.integers(steps + 1)]),))

    def route(self, rng: np.random.Generator) -> Move | None:
        """A change of route, or None if the one drawn cannot be made."""
        move = self._route(rng)
        if (
            move
            and move.new
            and move.kind != "restore"
            and len(self._free) <= self._search.few_lines
            and rng.random() < 0.5
        ):
            return self._with_same_buses(move, rng)
        return move

    def _with_same_buses(self, move: Move, rng: np.random.Generator) -> Move:
        """With few lines no other can make room, so a route takes the buses of a line, or half of them."""
        gone = move.gone or tuple(rng.permutation(self._free)[:1].tolist())
        old = [self._plan[at] for at in gone]
        sharing = [*move.new, *(old if not move.gone and rng.random() < 0.5 else ())]
        buses, new = max(resources(old).buses // len(sharing), 1), []
        for line in sharing:
            options = [running(line, values) for values in self._choices(line)]
            new.append([options[0], *(each for each in options if resources([each]).buses <= buses)][-1])
        return Move(move.kind, gone, tuple(new))

    def _route(self, rng: np.random.Generator) -> Move | None:
        kind = list(KINDS)[_draw(self._kinds, rng)]
        if kind == "add" or not (self._free or kind == "restore"):
            kind, route = "add", self._editor.create(self._calls, rng, strict=len(self._plan) > 2)
            return self._move(kind, (), [route], FREQUENCIES[rng.integers(1, 9)])
        if kind == "restore":
            return self._restore(rng)
        if kind == "merge":
            return self._merge(self._free[rng.integers(len(self._free))], rng)
        if kind == "drop":
            return Move(kind, (self._free[rng.integers(len(self._free))],), ())
        position = self._free[_draw(self._chance, rng)]
        line, editor = self._plan[position], self._editor
        frequency = mean(frequencies(line))
        if not editor.can_edit(line):
            return None
        if self._rules.is_one_way(line):
            both = editor.with_way_back(line) if len(line.directions) == 1 else None
            return self._move("return", (position,), [both], frequency * rng.choice([0.5, 1]))
        if len(line.directions) == 2 and not is_two_way(line):
            return None
        if kind in ("exchange", "graft", "join"):
            return self._with_partner(kind, position, rng)
        if kind in ("split", "short"):
            if not is_two_way(line):
                return None
            parts = editor.split(line, rng)
            if kind == "split":
                return self._move(kind, (position,), parts, frequency)
            part = parts[rng.integers(2)]
            return self._move(kind, (), [part and replace(part, name="")], frequency)
        return self._move(kind, (position,), [editor.change(line, kind, self._calls, rng)], frequency)

    def _merge(self, position: int, rng: np.random.Generator) -> Move | None:
        """A line goes, and one that shares many of its stops gets its departures."""
        line = self._plan[position]
        shared = Counter(
            other for stop in line.directions[0].stops for other in self._at[stop] if other != position
        )
        if not shared:
            return None
        other = shared.most_common(2)[-1 if rng.random() < 0.25 else 0][0]
        partner = self._plan[other]
        wanted = mean(frequencies(partner)) + mean(frequencies(line)) * shared[other] / len(
            line.directions[0].stops
        )
        values = min(self._choices(partner), key=lambda values: abs(mean(values) - wanted))
        return Move("merge", (position, other), (running(partner, values),))

    def _with_partner(self, kind: str, position: int, rng: np.random.Generator) -> Move | None:
        line = self._plan[position]
        others = [other for stop in line.directions[0].stops for other in self._at[stop] if other != position]
        if not others or not is_two_way(line):
            return None
        others = sorted(set(others))
        other = others[rng.integers(len(others))]
        partner, frequency = self._plan[other], mean(frequencies(line))
        if not self._editor.can_edit(partner) or self._rules.is_one_way(partner):
            return None
        if kind == "graft":
            return self._move(kind, (position,), [self._editor.graft(line, partner, rng)], frequency)
        if not self._rules.may_reroute(partner):
            return None
        theirs = mean(frequencies(partner))
        if kind == "join":
            return self._move(
                kind, (position, other), [self._editor.graft(line, partner, rng)], max(frequency, theirs)
            )
        pair = self._editor.exchange(line, partner, rng)
        return pair and self._move(kind, (position, other), pair, frequency, theirs)

    def _restore(self, rng: np.random.Generator) -> Move | None:
        """One of today's lines again, in place of what became of it."""
        missing = [line for line in self._rules.today if route_of(line) not in self._routes]
        if not missing:
            return None
        line = missing[rng.integers(len(missing))]
        gone = tuple(position for position, other in enumerate(self._plan) if other.name == line.name)
        choices = self._choices(line)
        return Move(
            "restore", gone, (running(line, choices[rng.integers(choices.index(frequencies(line)) + 1)]),)
        )

    def _move(
        self, kind: str, gone: tuple[int, ...], routes: Sequence[Line | None], *wanted: float
    ) -> Move | None:
        """With the new routes at listed headways; None if one is missing or runs already."""
        new: list[Line] = []
        for number, route in enumerate(routes):
            if route is None or route_of(route) in self._routes or route_of(route) in map(route_of, new):
                return None
            if not self._rules.allows(route):
                return None
            line, least = self._rules.as_today(route), listed(wanted[number % len(wanted)])
            # A route that may not run at the top frequency may not run at all.
            if not self._allows(line.with_frequency(FREQUENCIES[-1])):
                return None
            new.append(
                next(filter(self._allows, (line.with_frequency(f) for f in FREQUENCIES if f >= least)))
            )
        return Move(kind, gone, tuple(new))

    def _allows(self, line: Line) -> bool:
        return all(each.allows(line) for each in self._binding)

    def _choices(self, line: Line) -> list[Frequencies]:
        """Those that the rules and the constraints allow, and its own."""
        own, choices = frequencies(line), self._rules.choices(line)
        return [values for values in choices if values == own or self._allows(running(line, values))]

    def _cost(self, line: Line) -> float:
        """The priced resources of a line as it runs, with buses in fractions."""
        hours = math.fsum(bus_minutes(d) * d.frequency for d in line.directions) / 60
        return float(
            (self._unit_costs[0] + self._unit_costs[2]) * hours + self._unit_costs[1] * line.vehicle_km
        )


def _draw(cumulative: Floats, rng: np.random.Generator) -> int:
    return int(np.searchsorted(cumulative, rng.random() * cumulative[-1], side="right"))
