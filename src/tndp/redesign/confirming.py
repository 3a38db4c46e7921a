"""Assign in full the moves whose estimates are in doubt, before they are made."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tndp.measures.estimates import Estimate, Outcome, assess, exact_estimate
from tndp.redesign.ledger import Ledger
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.periods import DayEstimate, DayMove, Plans, is_idle, runs


class Candidate(NamedTuple):
    """A move that may pay. It is accepted if its cost is under its `threshold`."""

    cost: float  # were it the only move
    key: int
    threshold: float
    estimate: DayEstimate
    rough: DayEstimate  # on merged destinations

    @property
    def move(self) -> DayMove:
        """Without its estimates."""
        return tuple(each.move for each in self.estimate)


class Confirmer:
    """For one round. `rough` are its outcomes on merged destinations, and `tolls` the penalties on overload.

    Unless `exact`, moves are assigned to few destinations. That is quick, and shows the worst errors.
    """

    def __init__(
        self,
        around: Neighbourhood,
        plans: Plans,
        ledger: Ledger,
        rough: Sequence[Outcome],
        tolls: Sequence[float],
        exact: bool,
    ) -> None:
        self._around, self._search, self._plans, self._ledger, self._tolls = (
            around,
            around.search,
            plans,
            ledger,
            tolls,
        )
        self._cities = [each.rough if exact else each.coarse for each in around.evaluators]
        self._now = {
            period: rough[period]
            for period, x in enumerate(around.evaluators)
            if self._cities[period] is x.rough
        }
        self._is_rough, search = set(self._now), around.search
        share = search.trusted_when_exact if exact else search.trusted_doubt
        # Among few lines every error counts.
        free = len(plans[0]) - len(around.briefs[0].rules.kept)
        self._trusted = share * around.minutes / len(plans[0]) if free > search.few_lines else 0.0

    def run(self, found: list[Candidate]) -> tuple[list[Candidate], list[DayMove], list[int]]:
        """Those that are ready, those still in doubt, and the keys of those that failed.

        Only one move on a line can be made, so the next best is assigned only if the best has failed.
        """
        doubts, failed, left = {x.key: self._doubts(x) for x in found}, [], self._search.most_confirmed
        for _ in range(self._search.confirming_waves):
            found, wave, taken = sorted(found, key=lambda x: x[:2]), list[Candidate](), set[int]()
            for x in found:
                if taken.isdisjoint(x.estimate[0].move.gone):
                    taken.update(x.estimate[0].move.gone)
                    wave += [x] if doubts[x.key] and len(wave) < left else []
            tasks, left = [(x, period) for x in wave for period in doubts[x.key]], left - len(wave)
            for period in {period for _, period in tasks} - set(self._now):
                self._now[period] = assess(self._cities[period], self._plans[period])
            results, checked = iter(self._around.threads.map(self._assigned, tasks)), {}
            for x in wave:
                estimate = tuple(
                    next(results) if period in doubts[x.key] else own for period, own in enumerate(x.estimate)
                )
                checked[x.key], doubts[x.key] = (
                    x._replace(cost=self._ledger.cost(estimate), estimate=estimate),
                    [],
                )
            failed += [x.key for x in checked.values() if x.cost >= x.threshold]
            found = [new for x in found if (new := checked.get(x.key, x)).cost < x.threshold]
        doubtful = [x.move for x in found if doubts[x.key]]
        return [x for x in found if not doubts[x.key]], doubtful, failed

    def _doubts(self, x: Candidate) -> list[int]:
        """The periods in which a move must be assigned: none, if it pays in spite of all likely errors."""
        search, hours = self._search, self._around.hours
        error = sum(
            (search.minutes_doubt * own_hours + search.overload_doubt * toll) * abs(each.minutes)
            + toll * abs(each.overload)
            for each, toll, own_hours in zip(x.estimate, self._tolls, hours, strict=True)
        )
        if error <= max(self._trusted, x.threshold - x.cost):
            losses = (
                each._replace(by_zone=search.zone_caution * each.by_zone.clip(0)) for each in x.estimate
            )
            if self._ledger.cost(tuple(losses)) < x.threshold + self._trusted:
                return []
        return [
            period
            for period, (plan, (move, *_)) in enumerate(zip(self._plans, x.estimate, strict=True))
            if not is_idle(move, plan) and any(map(runs, [*move.new, *(plan[at] for at in move.gone)]))
        ]

    def _assigned(self, task: tuple[Candidate, int]) -> Estimate:
        x, period = task
        now, best, rough = self._now[period], x.estimate[period], x.rough[period]
        whole = exact_estimate(self._cities[period], self._plans[period], now, best.move)
        error = np.delete(self._ledger.outcomes[period].fullness - now.fullness, best.move.gone)
        assert whole.fullness is not None
        fullness = whole.fullness + np.append(error, np.zeros(len(best.move.new)))
        if period not in self._is_rough:
            overload = best.overload + self._search.coarse_overload * (whole.overload - best.overload)
            return best._replace(
                by_zone=np.maximum(best.by_zone, whole.by_zone), overload=overload, fullness=fullness
            )
        # What merging the destinations did to the estimate, it did to this assignment too.
        return whole._replace(
            minutes=whole.minutes + (best.minutes - rough.minutes),
            unsatisfied=whole.unsatisfied + (best.unsatisfied - rough.unsatisfied),
            by_zone=whole.by_zone + (best.by_zone - rough.by_zone),
            fullness=fullness,
        )
