"""What a search holds from start to end: each period's city, and the constraints."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tndp.assignment.threads import Threads
from tndp.measures.estimates import assess
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Line
from tndp.model.config import Config
from tndp.model.day import Day
from tndp.network.edits import RouteEditor
from tndp.redesign.constraints.base import Brief, Constraint
from tndp.redesign.constraints.lines import Headways, RunningTime, Termini
from tndp.redesign.constraints.table import Constraints
from tndp.redesign.periods import Spans, aligned
from tndp.redesign.rules import FREQUENCIES, Frequencies, Rules, frequencies, running
from tndp.redesign.settings import DEFAULT_SEARCH, SearchSettings


class Evaluators(NamedTuple):
    """One period's city, with all its destinations and with ever fewer. A small city has one for all."""

    exact: Evaluator
    rough: Evaluator
    coarse: Evaluator


class Neighbourhood:
    """The search starts from today's network, or from a plan for each period, whose `locked` lines stay."""

    def __init__(
        self,
        day: Day,
        config: Config,
        search: SearchSettings = DEFAULT_SEARCH,
        start: Sequence[Sequence[Line]] | None = None,
        locked: Collection[str] = (),
    ) -> None:
        self.search, self._config, self._drafters = search, config, dict[bool, list[Drafter]]()
        today, threads = (
            aligned([x.existing for x in day.instances], day.instances),
            Threads(config.design.cores),
        )
        self.start = today if start is None else aligned(start, day.instances)
        self.spans, self.evaluators, self.briefs = Spans(today), list[Evaluators](), list[Brief]()
        for period, given, lines, first in zip(day.periods, day.instances, today, self.start, strict=True):
            city = replace(given, lines=(*given.fixed_lines, *lines))
            exact = Evaluator(city, config.model, uncut=True, threads=threads)
            most = max(search.merged_destinations, exact.trips.destination.size // search.merged_most)
            self.evaluators.append(
                Evaluators(exact, exact.merged(most), exact.merged(search.coarse_destinations))
            )
            rules = Rules(city, config.design, first, locked, may_rest=len(today) > 1)
            outcome, name = assess(exact, lines), period.name * (len(today) > 1)
            self.briefs.append(
                Brief(city, config.design, search, rules, outcome, exact.total_trips, period.hours, name)
            )
        self.threads, self.constraints = self.evaluators[0].exact.solver.threads, Constraints(self.briefs)
        self.hours = np.array([brief.hours for brief in self.briefs])
        self.minutes = self.total([brief.minutes for brief in self.briefs])
        """The generalised cost of the day's trips today."""

    def total(self, hourly: Sequence[float]) -> float:
        """Over the day."""
        return math.fsum(self.hours * hourly)

    def drafters(self, given_way: bool = False) -> list[Drafter]:
        """By period."""
        if given_way not in self._drafters:
            cities = [brief.instance for brief in self.briefs]
            self._drafters[given_way] = [
                Drafter(brief, self.constraints.binding(given_way, period), self._config, cities)
                for period, brief in enumerate(self.briefs)
            ]
        return self._drafters[given_way]


class Drafter:
    """Makes one period's lines within the `binding` constraints, on the streets that are open all day."""

    def __init__(
        self, brief: Brief, binding: Sequence[Constraint], config: Config, day: Sequence[Instance]
    ) -> None:
        self.rules, self._brief, self._config, self._day = brief.rules, brief, config, day
        self._binding = [each for each in binding if type(each).allows is not Constraint.allows]
        longest = min((each.value for each in binding if isinstance(each, Headways)), default=math.inf)
        self.least_frequency = next((f for f in FREQUENCIES if f * longest >= 60), FREQUENCIES[-1])
        """Of a changed line."""
        self._choices: dict[tuple[str, bytes, Frequencies], list[Frequencies]] = {}

    @cached_property
    def editor(self) -> RouteEditor:
        """It aims its edits at the termini, and within the running time, that are allowed."""
        district, termini = self.rules.district, Termini(self._brief)
        city = district.as_city() if district else self._brief.instance
        ends, links = city.nodes.terminal | termini.named, city.links
        if any(isinstance(each, Termini) for each in self._binding):
            ends &= termini.allowed
        if closed := links.open_to_buses - frozenset.intersection(
            *(x.links.open_to_buses for x in self._day)
        ):
            links = replace(links, bus_minutes=links.bus_minutes.copy())
            links.bus_minutes[[links.index[pair] for pair in closed]] = np.nan
        minutes = min((each.value for each in self._binding if isinstance(each, RunningTime)), default=np.inf)
        city = replace(city, nodes=replace(city.nodes, terminal=ends), links=links)
        return RouteEditor(city, self._config.routes, self._config.model, minutes)

    def choices(self, line: Line) -> list[Frequencies]:
        """Those that the rules and the constraints allow, and its own, lowest first."""
        own = frequencies(line)
        if (key := (line.name, line._key, own)) not in self._choices:
            choices = self.rules.choices(line)
            self._choices[key] = [x for x in choices if x == own or self._allows(running(line, x))]
        return self._choices[key]

    def at_least(self, route: Line, least: float) -> Line | None:
        """The route at the first listed frequency from `least` on that is allowed. At 0 it rests."""
        line = self.rules.as_today(route)
        if not least:
            return line.with_frequency(0.0)
        # A route that may not run at the top frequency may not run at all.
        for frequency in [f for f in FREQUENCIES if f >= least]:
            if self._allows(found := line.with_frequency(frequency)):
                return found
            if not self._allows(line.with_frequency(FREQUENCIES[-1])):
                break
        return None

    def _allows(self, line: Line) -> bool:
        return all(each.allows(line) for each in self._binding)
