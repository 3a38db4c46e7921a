"""A day's use of its constraints as moves are made on it, and what each further move would cost."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from tndp.measures.estimates import Outcome
from tndp.model.instance import Floats
from tndp.network.changes import route_of, routes_added
from tndp.redesign.constraints.base import Change, Screened
from tndp.redesign.constraints.coverage import departures_added, departures_by_place
from tndp.redesign.constraints.table import Constraints
from tndp.redesign.penalties import Penalties
from tndp.redesign.periods import DayEstimate, DayMove, Plans, is_idle


class Ledger:
    """What needs no assignment is counted exactly. For the rest it adds up estimates."""

    def __init__(
        self,
        plans: Plans,
        outcomes: Sequence[Outcome],
        constraints: Constraints,
        penalties: Penalties,
        used: Floats | None = None,
    ) -> None:
        """`used` stands in for what the `outcomes` say, until they are known exactly."""
        self._plans, self._constraints, self._penalties = plans, constraints, penalties
        brief = constraints.briefs[0]
        self._search, self._nodes = brief.search, len(brief.instance.nodes.ids)
        self._hours, self._tallies = [each.hours for each in constraints.briefs], constraints.tallies(plans)
        # Among many lines no move may break a limit. A rough one may be passed, but only in small steps.
        lines = max(brief.lines, len(brief.rules.today))
        self._many, self._rough = lines > brief.search.few_lines, constraints.by_entry(lambda x: x.is_rough)
        self._leap = brief.search.leap * (brief.lines / lines) * constraints.limit
        self.settle(outcomes, used)
        self._routes = Counter(map(route_of, plans[0]))
        self._gained = np.zeros((len(plans), len(brief.instance.zones.ids)))
        self._cut, self._gone = np.zeros((len(plans), 2 * self._nodes)), set[int]()
        self.made: list[DayMove] = []
        self.refused = np.zeros(len(self.used))
        """What the moves that only a hard limit kept out would have added to it."""

    def settle(self, outcomes: Sequence[Outcome], used: Floats | None = None) -> None:
        """Take other outcomes of the same plans, before any move is made."""
        self.outcomes = outcomes
        self.used = self._constraints.used(self._plans, outcomes, self._tallies) if used is None else used
        self._paid = self._penalties.cost(self.used)

    @cached_property
    def _first_departures(self) -> list[NDArray]:
        return [np.maximum(departures_by_place(plan, self._nodes), 1) for plan in self._plans]

    def cost(self, estimate: DayEstimate) -> float:
        """What making this move as well would add to generalised cost and penalties."""
        return self._tried(self._changes(estimate))[0]

    def screen(self, moves: Sequence[Screened], estimated: bool) -> Floats:
        """For many moves, by period: the part of `cost` that is `estimated`, or the part that is counted.

        It is hopeful: any move may mend a broken constraint that cannot screen moves.
        """
        count = len(moves[0].batch.new_count)
        costs: Floats = np.zeros(count)
        parts = [coo_array((count, len(self.used)))]
        for period, own in enumerate(moves):
            costs += estimated * self._hours[period] * own.estimates.total
            for (each, entries), tally in zip(
                self._constraints.by_period[period], self._tallies[period], strict=True
            ):
                if each.needs_assignment != estimated:
                    continue
                if (added := each.screened(own, tally)) is not None:
                    x = coo_array(added)
                    parts.append(coo_array((x.data, (x.row, entries.start + x.col)), parts[0].shape))
                elif each.broken(self.used[entries]).any():
                    costs -= self._paid[entries].sum()
        # Periods share the budget's entries.
        x = sum(parts[1:], parts[0]).tocoo()
        more = self._penalties.cost(self.used[x.col] + x.data, x.col) - self._paid[x.col]
        costs += np.bincount(x.row, more, count)
        return costs

    def is_free(self, move: DayMove) -> bool:
        """Whether the moves made so far leave its lines alone, and add none of its routes."""
        _, gone, new = move[0]
        if not self._gone.isdisjoint(gone):
            return False
        added = set(map(route_of, new)) - {route_of(self._plans[0][position]) for position in gone}
        return not any(self._routes[route] for route in added)

    def make(self, estimate: DayEstimate, threshold: float) -> bool:
        """Make the move if it costs less than `threshold`, and cuts no service where another just has."""
        changes, broken = (
            self._changes(estimate),
            partial(self._constraints.broken, given_way=self._penalties.given_way),
        )
        cost, used = self._tried(changes)
        if cost >= threshold:
            return False
        barred = np.where(self._rough, used - self.used > self._leap, ~broken(self.used))
        if self._many and (beyond := broken(used) & barred).any():
            self.refused += (used - self.used) * (beyond & ~self._rough)
            return False
        cuts = {period: self._cut_by(change, period) for period, change in changes.items()}
        clash = sum((cut * self._cut[period, places]).sum() for period, (places, cut) in cuts.items())
        if clash > self._search.clash_share * sum(cut.sum() for _, cut in cuts.values()):
            return False
        for period, change in changes.items():
            for (each, _), tally in zip(
                self._constraints.by_period[period], self._tallies[period], strict=True
            ):
                each.make(change, tally)
            self._gained[period] += np.maximum(-change.estimate.by_zone, 0)
            self._cut[period, cuts[period][0]] += cuts[period][1]
        self.used, self._paid, (_, gone, new) = used, self._penalties.cost(used), estimate[0].move
        self._routes.update(routes_added([self._plans[0][at] for at in gone], new))
        self._gone.update(gone)
        self.made.append(tuple(each.move for each in estimate))
        return True

    def plans(self) -> Plans:
        """After the moves made."""
        return tuple(
            (
                *(line for position, line in enumerate(plan) if position not in self._gone),
                *(line for move in self.made for line in move[period].new),
            )
            for period, plan in enumerate(self._plans)
        )

    def _cut_by(self, change: Change, period: int) -> tuple[NDArray, Floats]:
        """Places, and the share of their departures that it takes."""
        places, position = np.unique(change.places, return_inverse=True)
        return places, np.maximum(-np.bincount(position, change.departures), 0) / self._first_departures[
            period
        ][places]

    def _changes(self, estimate: DayEstimate) -> dict[int, Change]:
        changes = {}
        for period, (plan, own) in enumerate(zip(self._plans, estimate, strict=True)):
            if not is_idle(own.move, plan):
                gone, new = [plan[position] for position in own.move.gone], own.move.new
                changes[period] = Change(
                    gone, new, own, self.outcomes[period], *departures_added(gone, new, self._nodes)
                )
        return changes

    def _tried(self, changes: dict[int, Change]) -> tuple[float, Floats]:
        """The move's cost, and what the day would then use."""
        used, cost = self.used.copy(), 0.0
        for period, change in changes.items():
            for (each, entries), tally in zip(
                self._constraints.by_period[period], self._tallies[period], strict=True
            ):
                used[entries] += each.added(change, tally)
            minutes = change.estimate.minutes
            if self.made:
                twice = np.minimum(np.maximum(-change.estimate.by_zone, 0), self._gained[period])
                minutes += self._search.overlap_charge * float(twice.sum())
            cost += self._hours[period] * minutes
        return cost + float((self._penalties.cost(used) - self._paid).sum()), used
