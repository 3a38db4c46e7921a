"""The last step: the best headways of a few lines at a time, by exact assignments."""

from __future__ import annotations

import math
from functools import reduce

import numpy as np

from tndp.measures.estimates import Outcome, assess
from tndp.measures.resources import resources
from tndp.model import Line, Plan
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.rules import frequencies, mean, running


def polish(
    around: Neighbourhood, plan: Plan, tries: int, seed: int, given_way: bool = False
) -> tuple[Plan, Outcome] | None:
    """`plan` or better, and feasible; None if it is not, and no headways that were tried mend that.

    If the headways of four lines or fewer may change, the result is the best that there is. Otherwise it
    takes about `tries` assignments.
    """
    headways = _Headways(around, plan, given_way)
    together, each_set = around.search.polish_lines, around.search.polish_tries
    free = [position for position, line in enumerate(plan) if len(around.rules.choices(line)) > 1]
    if len(free) <= together:
        headways.improve(free, math.inf)
    else:
        rng = np.random.default_rng(seed)
        for _ in range(tries // each_set):
            headways.improve(rng.choice(free, together, replace=False).tolist(), each_set)
    return (headways.plan, headways.outcome) if headways.minutes < math.inf else None


class _Headways:
    """The best plan so far. Its `minutes` are infinite while it breaks a limit."""

    def __init__(self, around: Neighbourhood, plan: Plan, given_way: bool) -> None:
        self._given_way = given_way
        self._around, self._constraints = around, around.constraints
        self.plan, self.outcome = plan, assess(around.evaluator, plan)
        broken = self._constraints.broken(self._constraints.used(plan, self.outcome), given_way).any()
        self.minutes = math.inf if broken else self.outcome.minutes

    def improve(self, positions: list[int], tries: float) -> None:
        """Try the headways of these lines that the budget allows, the most promising first."""
        plan = self.plan
        if not positions:
            return
        options = [
            [running(plan[at], each) for each in self._around.rules.choices(plan[at])] for at in positions
        ]
        picks = self._affordable(positions, options)
        rates = [np.array([[d.frequency for d in line.directions] for line in lines]) for lines in options]
        while len(picks) and tries > 0:
            pick, picks = picks[0], picks[1:]
            chosen = {at: lines[k] for at, lines, k in zip(positions, options, pick, strict=True)}
            tried = tuple(chosen.get(at, line) for at, line in enumerate(plan))
            tries -= 1
            if self._fewer_may_do(tried):
                continue
            # Fewer buses on every line can neither win a stop back nor shorten a trip.
            fewer = [
                (rate <= rate[k]).all(axis=1)[column]
                for rate, k, column in zip(rates, pick, picks.T, strict=True)
            ]
            picks = picks[~np.logical_and.reduce(fewer)]

    def _fewer_may_do(self, plan: Plan) -> bool:
        """Keep the plan if it is the best. Return whether one with fewer buses could be, where it is not."""
        counted = (
            x
            for x in self._constraints.binding(self._given_way)
            if not (x.needs_assignment or x.eased_by_fewer_buses)
        )
        if any(x.broken(x.used(plan, self.outcome, x.tally(plan))).any() for x in counted):
            return False
        outcome = assess(self._around.evaluator, plan)
        broken = self._constraints.broken(self._constraints.used(plan, outcome), self._given_way)
        if outcome.minutes < self.minutes and not broken.any():
            self.plan, self.outcome, self.minutes = plan, outcome, outcome.minutes
        eased = self._constraints.by_entry(lambda each: each.eased_by_fewer_buses)
        return bool(outcome.minutes < self.minutes and eased[broken].all())

    def _affordable(self, positions: list[int], options: list[list[Line]]) -> np.ndarray:
        """A row of choices for each set of headways within the budget, best first by the gradient."""
        rest = resources(line for at, line in enumerate(self.plan) if at not in positions)
        needs = [np.array([resources([line]) for line in lines], float) for lines in options]
        total = np.array([reduce(np.add.outer, [each[:, k] for each in needs]) + rest[k] for k in range(3)])
        waits = [
            np.array(
                [
                    self.outcome.saving[at]
                    * mean(frequencies(self.plan[at]))
                    / max(mean(frequencies(line)), 1e-9)
                    for line in lines
                ]
            )
            for at, lines in zip(positions, options, strict=True)
        ]
        # Of headways that serve equally well, the cheapest come first.
        expected = reduce(np.add.outer, waits) + 1e-6 * total[0]
        within = ~self._constraints.budget.broken(np.moveaxis(total, 0, -1)).any(axis=-1)
        return np.argwhere(within)[np.argsort(expected[within], kind="stable")]
