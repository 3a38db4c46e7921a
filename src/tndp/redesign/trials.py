"""A worker's share of a round: propose moves, estimate them, and hand back those that may pay."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tndp.measures.estimates import Estimator, Move, Offer, Outcome, assess, exact_offer
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Plan
from tndp.model.config import Config
from tndp.model.instance import Floats
from tndp.network.edits import RouteEditor
from tndp.redesign.constraints.table import OVERLOAD, Limits
from tndp.redesign.ledger import Ledger
from tndp.redesign.moves import Proposals
from tndp.redesign.penalties import Prices
from tndp.redesign.rules import Rules

# Relief ends when a line is no longer full, and new riders fill others: so much of an estimate comes true.
_BURDEN, _RELIEF = 1.1, 0.6
# A move that loses more than this share of a line's minutes is not saved by what it does for overload.
_HOPE = 0.042


class Round(NamedTuple):
    """All that decides a round's moves. They are numbered: those waiting, the headways, then routes."""

    seed: tuple[int, int]
    plan: Plan
    saving: Floats
    price: Floats
    prices: Prices
    waiting: list[Move]
    headways: float  # the chance that a line's is tried
    routes: int
    temperature: float
    exact: bool  # whether hopeful changes of route are assigned in full


class Tried(NamedTuple):
    """An offer that may pay: its cost alone, its number, and the most at which it is accepted."""

    cost: float
    number: int
    most: float
    offer: Offer


class Trials:
    """Holds the city for a whole search."""

    def __init__(self, instance: Instance, config: Config) -> None:
        self.rules = Rules(instance, config.design)
        self.evaluator = Evaluator(instance, config.model)
        self.limits = Limits(instance, config.design, self.rules, assess(self.evaluator, self.rules.today))
        district = self.rules.district
        self._editor = RouteEditor(district.as_city() if district else instance, config.routes, config.model)

    def run(self, round: Round, share: int = 0, shares: int = 1) -> tuple[Outcome, list[Tried]]:
        """The plan's outcome, and every `shares`th move from number `share` on."""
        count = len(round.waiting) + len(round.plan) + round.routes
        draws = np.random.default_rng(round.seed).random((2, count))
        moves = self._moves(round, range(share, count, shares), draws[0])
        estimator = Estimator(self.evaluator, round.plan, list(moves.values()))
        outcome, most = estimator.outcome, round.temperature * draws[1] * draws[1]
        ledger = Ledger(round.plan, outcome, self.limits, round.prices)

        def priced(number: int, offer: Offer) -> Tried:
            return Tried(ledger.cost(offer)[0], number, most[number], offer)

        tried = list(map(priced, moves, estimator.offers))
        if ledger.used[OVERLOAD] > 0.8 * self.limits.caps[OVERLOAD]:
            hope = _HOPE * outcome.minutes / max(len(round.plan), 1)
            tried = [x for x in tried if x.cost < x.most + hope or x.offer.move.kind == "headway"]
            overloads = estimator.overloads([x.offer for x in tried]).tolist()
            tried = [priced(x.number, _burdened(x.offer, km)) for x, km in zip(tried, overloads, strict=True)]
        if round.exact:
            tried = [
                priced(x.number, exact_offer(self.evaluator, round.plan, outcome, x.offer.move))
                if x.cost < x.most and x.offer.move.kind != "headway"
                else x
                for x in tried
            ]
        return outcome, [x for x in tried if x.cost < x.most]

    def _moves(self, round: Round, numbers: range, draws: Floats) -> dict[int, Move]:
        proposals = Proposals(round.plan, round.saving, round.price, self.rules, self._editor)
        moves: dict[int, Move | None] = {}
        for number in numbers:
            line = number - len(round.waiting)
            if line < 0:
                moves[number] = round.waiting[number]
            elif line >= len(round.plan):
                moves[number] = proposals.route(np.random.default_rng([*round.seed, number + 1]))
            elif draws[number] < round.headways:
                moves[number] = proposals.headway(line, np.random.default_rng([*round.seed, number + 1]))
        return {number: move for number, move in moves.items() if move}


def _burdened(offer: Offer, km: float) -> Offer:
    trust = 1 if offer.move.kind == "headway" else _BURDEN if km > 0 else _RELIEF
    return offer._replace(overload=km * trust)
