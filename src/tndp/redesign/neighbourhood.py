"""A worker's share of a round: propose moves, estimate them, and hand back those that may pay."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from tndp.measures.estimates import Estimate, Estimator, Move, Outcome, assess, exact_estimate, shifted
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Plan
from tndp.model.config import Config
from tndp.model.instance import Floats
from tndp.network.edits import RouteEditor
from tndp.redesign.constraints.base import Brief
from tndp.redesign.constraints.lines import RunningTime, Termini
from tndp.redesign.constraints.table import Constraints
from tndp.redesign.ledger import Ledger
from tndp.redesign.moves import Proposals
from tndp.redesign.penalties import Penalties
from tndp.redesign.rules import Rules
from tndp.redesign.settings import DEFAULT_SEARCH, SearchSettings


class Round(NamedTuple):
    """All that decides a round's moves. They are numbered: those carried over, the headways, then routes."""

    seed: tuple[int, int]
    plan: Plan
    saving: Floats  # by line: the frequency gradient
    unit_costs: Floats  # the marginal penalty on a bus-hour, a km and a bus
    penalties: Penalties
    expected: Floats  # what the plan uses, by the last round's estimates
    carried: list[Move]
    headways: float  # the chance that a line's is tried
    routes: int
    temperature: float
    exact: bool  # whether promising changes of route are assigned in full


class Candidate(NamedTuple):
    """A move that may pay. It is accepted if its cost is under its `threshold`."""

    cost: float  # were it the only move
    number: int
    threshold: float
    estimate: Estimate


class Neighbourhood:
    """Holds the city for a whole search."""

    def __init__(self, instance: Instance, config: Config, search: SearchSettings = DEFAULT_SEARCH) -> None:
        self.rules, self.search = Rules(instance, config.design), search
        self.evaluator = Evaluator(instance, config.model, uncut=True)
        today = assess(self.evaluator, self.rules.today)
        self.brief = Brief(instance, config.design, search, self.rules, today, self.evaluator.total_trips)
        self.constraints = Constraints(self.brief)
        self._config = config
        self._editors: dict[bool, RouteEditor] = {}
        destinations = self.evaluator.trips.destination.size
        self._rough = self.evaluator.merged(
            max(search.merged_destinations, destinations // search.merged_most)
        )
        self._coarse = self.evaluator.merged(search.zone_destinations)

    def run(self, round: Round, share: int = 0, shares: int = 1) -> tuple[Outcome, list[Candidate]]:
        """The plan's outcome, and the candidates among every `shares`th move from number `share` on.

        Each step looks more closely at the moves that the one before left.
        """
        count, search = len(round.carried) + len(round.plan) + round.routes, self.search
        draws = np.random.default_rng(round.seed).random((2, count))
        moves = self._moves(round, range(share, count, shares), draws[0])
        rough, merged = (
            Estimator(self._rough, round.plan, list(moves.values())),
            self._rough is not self.evaluator,
        )
        outcome, thresholds = rough.outcome, round.temperature * draws[1] * draws[1]
        ledger = Ledger(
            round.plan, outcome, self.constraints, round.penalties, round.expected if merged else None
        )
        line_cost = outcome.minutes / max(len(round.plan), 1)

        def priced(number: int, estimate: Estimate) -> Candidate:
            return Candidate(ledger.cost(estimate), number, thresholds[number], estimate)

        found = list(map(priced, moves, rough.estimates))
        if self._watches_loads(ledger.used):
            slack = search.overload_threshold * line_cost
            found = [x for x in found if x.cost < x.threshold + slack or x.estimate.move.kind == "headway"]
            overloads = rough.overloads([x.estimate for x in found]).tolist()
            found = [
                priced(x.number, self._with_overload(x.estimate, km))
                for x, km in zip(found, overloads, strict=True)
            ]
        first = {x.number: x.estimate for x in found}
        if merged:
            found = [x for x in found if x.cost < x.threshold + search.merged_threshold * line_cost]
            fine = Estimator(self.evaluator, round.plan, [x.estimate.move for x in found])
            outcome, ledger = (
                fine.outcome,
                Ledger(round.plan, fine.outcome, self.constraints, round.penalties),
            )
            found = [
                priced(x.number, new._replace(overload=x.estimate.overload))
                for x, new in zip(found, fine.estimates, strict=True)
            ]

        def confirmed(x: Candidate) -> Candidate:
            whole = exact_estimate(self._rough, round.plan, rough.outcome, x.estimate.move)
            return priced(x.number, shifted(whole, first[x.number], x.estimate) if merged else whole)

        found = [x for x in found if x.cost < x.threshold]
        if round.exact:
            found = [x if x.estimate.move.kind == "headway" else confirmed(x) for x in found]
        coarse = cache(lambda: assess(self._coarse, round.plan))

        def with_zones(x: Candidate) -> Candidate:
            estimate, losses = x.estimate, np.maximum(x.estimate.by_zone, 0)
            if ledger.cost(estimate._replace(by_zone=search.zone_caution * losses)) < x.threshold:
                return x
            whole = exact_estimate(self._coarse, round.plan, coarse(), estimate.move)
            return priced(x.number, estimate._replace(by_zone=np.maximum(estimate.by_zone, whole.by_zone)))

        found = [x if round.exact and x.estimate.move.kind != "headway" else with_zones(x) for x in found]
        return outcome, [x for x in found if x.cost < x.threshold]

    def editor(self, given_way: bool = False) -> RouteEditor:
        """It aims its edits at the termini, and within the running time, that are allowed."""
        if given_way not in self._editors:
            district, binding = self.rules.district, self.constraints.binding(given_way)
            city, termini = district.as_city() if district else self.brief.instance, Termini(self.brief)
            ends = city.nodes.terminal | termini.named
            if any(isinstance(each, Termini) for each in binding):
                ends &= termini.allowed
            minutes = min((each.value for each in binding if isinstance(each, RunningTime)), default=np.inf)
            city = replace(city, nodes=replace(city.nodes, terminal=ends))
            self._editors[given_way] = RouteEditor(city, self._config.routes, self._config.model, minutes)
        return self._editors[given_way]

    def _moves(self, round: Round, numbers: range, draws: Floats) -> dict[int, Move]:
        given_way = round.penalties.given_way
        editor, binding = self.editor(given_way), self.constraints.binding(given_way)
        proposals = Proposals(round.plan, round.saving, round.unit_costs, self.brief, editor, binding)
        moves: dict[int, Move | None] = {}
        for number in numbers:
            line = number - len(round.carried)
            if line < 0:
                moves[number] = round.carried[number]
            elif line >= len(round.plan):
                moves[number] = proposals.route(np.random.default_rng([*round.seed, number + 1]))
            elif draws[number] < round.headways:
                moves[number] = proposals.headway(line, np.random.default_rng([*round.seed, number + 1]))
        return {number: move for number, move in moves.items() if move}

    def _watches_loads(self, used: Floats) -> bool:
        share = self.search.overload_watched_from
        return any(x.needs_loads and (used[at] > share * x.limit).any() for x, at in self.constraints.parts)

    def _with_overload(self, estimate: Estimate, km: float) -> Estimate:
        factor = self.search.added_overload if km > 0 else self.search.relieved_overload
        return estimate._replace(overload=km * (1 if estimate.move.kind == "headway" else factor))
