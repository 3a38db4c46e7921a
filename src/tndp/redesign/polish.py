"""The last step: the best headways of a few lines at a time, by exact assignments."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from tndp.measures.estimates import Outcome, assess
from tndp.measures.resources import resources
from tndp.model import Line
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.periods import Plans
from tndp.redesign.rules import frequencies, mean, running

_Headway = tuple[int, int]
"""A period, and a line's position."""


def polish(
    around: Neighbourhood, plans: Plans, tries: int, seed: int, given_way: bool = False
) -> tuple[Plans, list[Outcome]] | None:
    """`plans` or better, and feasible; None if they are not, and no headways that were tried mend that.

    If only a few headways may change, the result is the best that there is. Otherwise it takes about `tries`
    assignments.
    """
    headways, search = _Headways(around, plans, given_way), around.search
    free = [
        (period, at)
        for period, (plan, brief) in enumerate(zip(plans, around.briefs, strict=True))
        for at, line in enumerate(plan)
        if len(brief.rules.choices(line)) > 1
    ]
    if len(free) <= (search.polish_headways if len(plans) == 1 else search.polish_headways_of_day):
        headways.improve(free, math.inf)
    else:
        rng = np.random.default_rng(seed)
        for _ in range(tries // search.polish_tries):
            some = rng.choice(len(free), search.polish_headways, replace=False)
            headways.improve([free[k] for k in some], search.polish_tries)
    return (headways.plans, headways.outcomes) if headways.minutes < math.inf else None


class _Headways:
    """The best plans so far. Their `minutes` are infinite while they break a limit."""

    def __init__(self, around: Neighbourhood, plans: Plans, given_way: bool) -> None:
        self._around, self._constraints, self._given_way = around, around.constraints, given_way
        self._known: dict[tuple, Outcome] = {}
        self.plans, self.outcomes, self.minutes = plans, self._assessed(plans), math.inf
        self._keep_if_best(plans, self.outcomes)

    def improve(self, headways: list[_Headway], tries: float) -> None:
        """Try the values of these headways that the budget allows, the most promising first."""
        plans, briefs = self.plans, self._around.briefs
        if not headways:
            return
        options = [
            [running(plans[p][at], x) for x in briefs[p].rules.choices(plans[p][at])] for p, at in headways
        ]
        picks = self._affordable(headways, options)
        rates = [np.array([frequencies(line) for line in lines]) for lines in options]
        while len(picks) and tries > 0:
            pick, picks, tries = picks[0], picks[1:], tries - 1
            chosen = {at: lines[k] for at, lines, k in zip(headways, options, pick, strict=True)}
            tried = tuple(
                tuple(chosen.get((p, at), x) for at, x in enumerate(plan)) for p, plan in enumerate(plans)
            )
            if self._fewer_may_do(tried, {at for _, at in headways}):
                continue
            # Fewer buses on every line can neither win a stop back nor shorten a trip.
            fewer = [
                (rate <= rate[k]).all(axis=1)[column]
                for rate, k, column in zip(rates, pick, picks.T, strict=True)
            ]
            picks = picks[~np.logical_and.reduce(fewer)]

    def _fewer_may_do(self, plans: Plans, positions: set[int]) -> bool:
        """Keep the plans if they are the best. If not, return whether some with fewer buses could be."""
        # A line that is cut further may be allowed again, since it then rests.
        if len(plans) > 1 and not all(
            self._around.spans.allow([plan[at] for plan in plans])
            and all(
                each.allows(plan[at])
                for p, plan in enumerate(plans)
                for each in self._constraints.binding(self._given_way, p)
            )
            for at in positions
        ):
            return True
        for period, plan in enumerate(plans):
            for each in self._constraints.binding(self._given_way, period):
                counted = not (each.needs_assignment or each.eased_by_fewer_buses)
                if counted and each.broken(each.used(plan, self.outcomes[period], each.tally(plan))).any():
                    return False
        outcomes = self._assessed(plans)
        broken, eased = (
            self._keep_if_best(plans, outcomes),
            self._constraints.by_entry(lambda x: x.eased_by_fewer_buses),
        )
        return bool(self._around.total([x.minutes for x in outcomes]) < self.minutes and eased[broken].all())

    def _keep_if_best(self, plans: Plans, outcomes: list[Outcome]) -> NDArray[np.bool_]:
        """Return the entries that they break."""
        broken = self._constraints.broken(self._constraints.used(plans, outcomes), self._given_way)
        minutes = self._around.total([each.minutes for each in outcomes])
        if minutes < self.minutes and not broken.any():
            self.plans, self.outcomes, self.minutes = plans, outcomes, minutes
        return broken

    def _assessed(self, plans: Plans) -> list[Outcome]:
        keys = [(period, *map(frequencies, plan)) for period, plan in enumerate(plans)]
        for key, plan, cities in zip(keys, plans, self._around.evaluators, strict=True):
            if key not in self._known:
                self._known[key] = assess(cities.exact, plan)
        return [self._known[key] for key in keys]

    def _affordable(self, headways: list[_Headway], options: list[list[Line]]) -> NDArray:
        """A row of choices for each set of headways within the budget, best first by the gradient."""
        budgets = self._constraints.budgets
        rest = [
            [x for at, x in enumerate(plan) if (p, at) not in headways] for p, plan in enumerate(self.plans)
        ]
        used = sum(budget.share(resources(lines)) for budget, lines in zip(budgets, rest, strict=True))[None]  # type: ignore[index]
        picks, waits = np.zeros((1, 0), np.int8), np.zeros(1)
        for (period, at), lines in zip(headways, options, strict=True):
            more = used[:, None] + [budgets[period].share(resources([line])) for line in lines]
            row, choice = np.nonzero(~budgets[0].broken(more).any(axis=-1))
            wait = (
                self._around.hours[period]
                * self.outcomes[period].saving[at]
                * mean(frequencies(self.plans[period][at]))
            )
            rates = np.array([max(mean(frequencies(line)), 1e-9) for line in lines])
            used, waits = more[row, choice], waits[row] + wait / rates[choice]
            picks = np.column_stack([picks[row], choice.astype(np.int8)])
        # Of headways that serve equally well, the cheapest come first.
        return picks[np.argsort(waits + 1e-6 * used[:, 0], kind="stable")]
