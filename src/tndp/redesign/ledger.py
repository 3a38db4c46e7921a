"""A plan's use of the limits as moves are made on it, and what each further move would cost."""

from __future__ import annotations

from collections import Counter

import numpy as np

from tndp.measures.estimates import Move, Offer, Outcome
from tndp.measures.resources import resources
from tndp.model import Plan
from tndp.model.instance import Floats
from tndp.network.changes import Route, route_of
from tndp.redesign.constraints.table import BUDGET, CHANGES, COVERAGE, OVERLOAD, UNSATISFIED, ZONES, Limits
from tndp.redesign.penalties import Prices

# What a move is charged for each minute that another has gained in its zones, and the share of the service
# that it takes away which may lie where another has taken some.
_OVERLAP, _CLASH = 2.0, 0.1


class Ledger:
    """Budget, changes and stops are counted exactly; the riders' side adds up estimates."""

    def __init__(self, plan: Plan, outcome: Outcome, limits: Limits, prices: Prices) -> None:
        self._plan, self._limits, self._prices = plan, limits, prices
        self._tally = limits.coverage.tally(plan)
        self.used = limits.used(plan, outcome, self._tally)
        self._paid = prices.cost(self.used)
        self._counts_changes = np.isfinite(limits.caps[CHANGES]).any()
        self._routes = Counter(map(route_of, plan))
        self._gained = np.zeros(len(outcome.zone_minutes))
        self._first_service, self._taken = (
            np.maximum(self._tally.service, 1),
            np.zeros(len(self._tally.service)),
        )
        self._gone: set[int] = set()
        self.made: list[Move] = []
        self.refused = np.zeros(len(self.used))
        """What the moves wanted of each limit that only its cap kept out."""

    def cost(self, offer: Offer) -> tuple[float, Floats]:
        """The priced cost of making this move as well, and what the plan would then use."""
        move, used, coverage = offer.move, self.used.copy(), self._limits.coverage
        gone = [self._plan[position] for position in move.gone]
        used[BUDGET] += np.subtract(resources(move.new), resources(gone))
        if self._counts_changes and move.kind != "headway":
            used[CHANGES] = used[CHANGES] + self._limits.more_changes(self._routes, self._difference(move))
        places, amounts = coverage.difference(gone, move.new)
        coverage.shift(self._tally, places, amounts)
        used[COVERAGE] = self._tally.lost
        coverage.shift(self._tally, places, -amounts)
        used[UNSATISFIED] += offer.unsatisfied
        used[OVERLOAD] += offer.overload
        used[ZONES] += offer.by_zone
        cost = offer.minutes + float((self._prices.cost(used) - self._paid).sum())
        if self.made:
            # Two moves that help the same zones may be after the same riders.
            cost += _OVERLAP * float(np.clip(-offer.by_zone, 0, self._gained).sum())
        return cost, used

    def is_free(self, move: Move) -> bool:
        """Whether the moves made so far leave its lines alone, and add none of its routes."""
        if not self._gone.isdisjoint(move.gone):
            return False
        added = set(map(route_of, move.new)) - {route_of(self._plan[position]) for position in move.gone}
        return not any(self._routes[route] for route in added)

    def make(self, offer: Offer, most: float) -> bool:
        """Make the move if it costs less than `most`, and does not lean on service that another one took."""
        cost, used = self.cost(offer)
        if cost >= most:
            return False
        if (beyond := self._limits.broken(used) & ~self._limits.broken(self.used) & self._prices.hard).any():
            self.refused += (used - self.used) * beyond
            return False
        places, amounts = self._limits.coverage.difference(
            [self._plan[at] for at in offer.move.gone], offer.move.new
        )
        places, position = np.unique(places, return_inverse=True)
        amounts = np.bincount(position, amounts).astype(np.int64)
        taken = np.maximum(-amounts, 0) / self._first_service[places]
        if (taken * self._taken[places]).sum() > _CLASH * taken.sum():
            return False
        self._limits.coverage.shift(self._tally, places, amounts)
        self.used, self._paid = used, self._prices.cost(used)
        self._routes.update(self._difference(offer.move))
        self._gained += np.maximum(-offer.by_zone, 0)
        self._taken[places] += taken
        self._gone.update(offer.move.gone)
        self.made.append(offer.move)
        return True

    def plan(self) -> Plan:
        """After the moves made."""
        left = (line for position, line in enumerate(self._plan) if position not in self._gone)
        return (*left, *(line for move in self.made for line in move.new))

    def _difference(self, move: Move) -> Counter[Route]:
        routes = Counter(map(route_of, move.new))
        routes.subtract(route_of(self._plan[position]) for position in move.gone)
        return routes
