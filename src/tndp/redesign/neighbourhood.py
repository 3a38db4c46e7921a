"""A worker's share of a round: propose moves, estimate them, and hand back those that may pay."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tndp.measures.estimates import Estimate, Estimator, Move, Outcome, assess, exact_estimate
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Plan
from tndp.model.config import Config
from tndp.model.instance import Floats
from tndp.network.edits import RouteEditor
from tndp.redesign.constraints.base import Brief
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
        district = self.rules.district
        self._editor = RouteEditor(district.as_city() if district else instance, config.routes, config.model)

    def run(self, round: Round, share: int = 0, shares: int = 1) -> tuple[Outcome, list[Candidate]]:
        """The plan's outcome, and the candidates among every `shares`th move from number `share` on."""
        count = len(round.carried) + len(round.plan) + round.routes
        draws = np.random.default_rng(round.seed).random((2, count))
        moves = self._moves(round, range(share, count, shares), draws[0])
        estimator = Estimator(self.evaluator, round.plan, list(moves.values()))
        outcome, thresholds = estimator.outcome, round.temperature * draws[1] * draws[1]
        ledger = Ledger(round.plan, outcome, self.constraints, round.penalties)

        def priced(number: int, estimate: Estimate) -> Candidate:
            return Candidate(ledger.cost(estimate), number, thresholds[number], estimate)

        found = list(map(priced, moves, estimator.estimates))
        if self._watches_loads(ledger.used):
            slack = self.search.overload_threshold * outcome.minutes / max(len(round.plan), 1)
            found = [x for x in found if x.cost < x.threshold + slack or x.estimate.move.kind == "headway"]
            overloads = estimator.overloads([x.estimate for x in found]).tolist()
            found = [
                priced(x.number, self._with_overload(x.estimate, km))
                for x, km in zip(found, overloads, strict=True)
            ]
        if round.exact:
            found = [
                priced(x.number, exact_estimate(self.evaluator, round.plan, outcome, x.estimate.move))
                if x.cost < x.threshold and x.estimate.move.kind != "headway"
                else x
                for x in found
            ]
        return outcome, [x for x in found if x.cost < x.threshold]

    def _moves(self, round: Round, numbers: range, draws: Floats) -> dict[int, Move]:
        proposals = Proposals(round.plan, round.saving, round.unit_costs, self.brief, self._editor)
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
