"""A plan's use of its constraints as moves are made on it, and what each further move would cost."""

from __future__ import annotations

from collections import Counter
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from tndp.measures.estimates import Estimate, Move, Outcome
from tndp.model import Plan
from tndp.model.instance import Floats
from tndp.network.changes import route_of, routes_added
from tndp.redesign.constraints.base import Change
from tndp.redesign.constraints.coverage import departures_added, departures_by_place
from tndp.redesign.constraints.table import Constraints
from tndp.redesign.penalties import Penalties


class Ledger:
    """What needs no assignment is counted exactly. For the rest it adds up estimates."""

    def __init__(
        self,
        plan: Plan,
        outcome: Outcome,
        constraints: Constraints,
        penalties: Penalties,
        used: Floats | None = None,
    ) -> None:
        """`used` stands in for what `outcome` says, if that is only rough."""
        self._outcome = outcome
        self._plan, self._constraints, self._penalties = plan, constraints, penalties
        self._search, self._nodes = constraints.brief.search, len(constraints.brief.instance.nodes.ids)
        self._tallies = constraints.tallies(plan)
        self.used = constraints.used(plan, outcome, self._tallies) if used is None else used
        self._paid = penalties.cost(self.used)
        self._routes = Counter(map(route_of, plan))
        self._gained, self._cut = np.zeros(len(outcome.zone_minutes)), np.zeros(2 * self._nodes)
        self._gone: set[int] = set()
        self.made: list[Move] = []
        self.refused = np.zeros(len(self.used))
        """What the moves that only a hard limit kept out would have added to it."""

    @cached_property
    def _hard(self) -> NDArray[np.bool_]:
        """The entries that no move may break."""
        many = self._constraints.brief.lines > self._search.few_lines
        return self._constraints.by_entry(lambda each: many and not each.is_rough)

    @cached_property
    def _first_departures(self) -> NDArray:
        return np.maximum(departures_by_place(self._plan, self._nodes), 1)

    def cost(self, estimate: Estimate) -> float:
        """What making this move as well would add to generalised cost and penalties."""
        return self._tried(self._change(estimate))[0]

    def is_free(self, move: Move) -> bool:
        """Whether the moves made so far leave its lines alone, and add none of its routes."""
        if not self._gone.isdisjoint(move.gone):
            return False
        added = set(map(route_of, move.new)) - {route_of(self._plan[position]) for position in move.gone}
        return not any(self._routes[route] for route in added)

    def make(self, estimate: Estimate, threshold: float) -> bool:
        """Make the move if it costs less than `threshold`, and cuts no service where another just has."""
        change, broken = (
            self._change(estimate),
            partial(self._constraints.broken, given_way=self._penalties.given_way),
        )
        cost, used = self._tried(change)
        if cost >= threshold:
            return False
        if (beyond := broken(used) & ~broken(self.used) & self._hard).any():
            self.refused += (used - self.used) * beyond
            return False
        places, position = np.unique(change.places, return_inverse=True)
        cut = np.maximum(-np.bincount(position, change.departures), 0) / self._first_departures[places]
        if (cut * self._cut[places]).sum() > self._search.clash_share * cut.sum():
            return False
        for (each, _), tally in zip(self._constraints.parts, self._tallies, strict=True):
            each.make(change, tally)
        self.used, self._paid = used, self._penalties.cost(used)
        self._routes.update(routes_added(change.gone, change.new))
        self._gained += np.maximum(-estimate.by_zone, 0)
        self._cut[places] += cut
        self._gone.update(estimate.move.gone)
        self.made.append(estimate.move)
        return True

    def plan(self) -> Plan:
        """After the moves made."""
        left = (line for position, line in enumerate(self._plan) if position not in self._gone)
        return (*left, *(line for move in self.made for line in move.new))

    def _change(self, estimate: Estimate) -> Change:
        gone, new = [self._plan[position] for position in estimate.move.gone], estimate.move.new
        return Change(gone, new, estimate, self._outcome, *departures_added(gone, new, self._nodes))

    def _tried(self, change: Change) -> tuple[float, Floats]:
        """The move's cost, and what the plan would then use."""
        used, estimate = self.used.copy(), change.estimate
        for (each, entries), tally in zip(self._constraints.parts, self._tallies, strict=True):
            used[entries] += each.added(change, tally)
        cost = estimate.minutes + float((self._penalties.cost(used) - self._paid).sum())
        if self.made:
            cost += self._search.overlap_charge * float(np.clip(-estimate.by_zone, 0, self._gained).sum())
        return cost, used
