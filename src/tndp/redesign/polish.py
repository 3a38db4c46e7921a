"""The last step: the best headways of a few lines at a time, by exact assignments."""

from __future__ import annotations

import math
from functools import reduce

import numpy as np

from tndp.measures.estimates import Outcome, assess
from tndp.measures.resources import resources
from tndp.model import Line, Plan
from tndp.redesign.constraints.table import BUDGET, COVERAGE, OVERLOAD
from tndp.redesign.rules import frequencies, mean, running
from tndp.redesign.trials import Trials

_TOGETHER, _TRIES_A_SET = 4, 12


def polish(trials: Trials, plan: Plan, tries: int, seed: int) -> Plan | None:
    """`plan` or better, within every limit; None if it breaks one and no headways that were tried mend that.

    If the headways of four lines or fewer may change, the result is the best that there is. Otherwise it
    takes about `tries` assignments.
    """
    headways = _Headways(trials, plan)
    free = [position for position, line in enumerate(plan) if len(trials.rules.choices(line)) > 1]
    if len(free) <= _TOGETHER:
        headways.improve(free, math.inf)
    else:
        rng = np.random.default_rng(seed)
        for _ in range(tries // _TRIES_A_SET):
            headways.improve(rng.choice(free, _TOGETHER, replace=False).tolist(), _TRIES_A_SET)
    return headways.plan if headways.minutes < math.inf else None


class _Headways:
    """The best plan so far. Its `minutes` are infinite while it breaks a limit."""

    def __init__(self, trials: Trials, plan: Plan) -> None:
        self._trials, self._limits = trials, trials.limits
        self.plan, self._outcome = plan, assess(trials.evaluator, plan)
        broken = self._limits.broken(self._limits.used(plan, self._outcome)).any()
        self.minutes = math.inf if broken else self._outcome.minutes

    def improve(self, positions: list[int], tries: float) -> None:
        """Try the headways of these lines that the budget allows, the most hopeful first."""
        plan, limits = self.plan, self._limits
        if not positions:
            return
        options = [
            [running(plan[at], each) for each in self._trials.rules.choices(plan[at])] for at in positions
        ]
        picks = self._affordable(positions, options)
        rates = [np.array([[d.frequency for d in line.directions] for line in lines]) for lines in options]
        while len(picks) and tries > 0:
            pick, picks = picks[0], picks[1:]
            chosen = {at: lines[k] for at, lines, k in zip(positions, options, pick, strict=True)}
            tried = tuple(chosen.get(at, line) for at, line in enumerate(plan))
            tally, tries = limits.coverage.tally(tried), tries - 1
            if (tally.lost <= limits.caps[COVERAGE]).all():
                outcome = assess(self._trials.evaluator, tried)
                if self._fewer_may_do(tried, outcome):
                    continue
            # Fewer buses on every line can neither win a stop back nor shorten a trip.
            fewer = [
                (rate <= rate[k]).all(axis=1)[column]
                for rate, k, column in zip(rates, pick, picks.T, strict=True)
            ]
            picks = picks[~np.logical_and.reduce(fewer)]

    def _fewer_may_do(self, plan: Plan, outcome: Outcome) -> bool:
        """Keep the plan if it is the best. Overload alone may fall with fewer buses, as riders leave."""
        broken = self._limits.broken(self._limits.used(plan, outcome))
        if outcome.minutes < self.minutes and not broken.any():
            self.plan, self._outcome, self.minutes = plan, outcome, outcome.minutes
        return bool(outcome.minutes < self.minutes and broken[OVERLOAD] and broken.sum() == 1)

    def _affordable(self, positions: list[int], options: list[list[Line]]) -> np.ndarray:
        """A row of choices for each set of headways within the budget, in the gradient's order of hope."""
        rest = resources(line for at, line in enumerate(self.plan) if at not in positions)
        needs = [np.array([resources([line]) for line in lines], float) for lines in options]
        total = np.array([reduce(np.add.outer, [each[:, k] for each in needs]) + rest[k] for k in range(3)])
        waits = [
            np.array(
                [
                    self._outcome.saving[at]
                    * mean(frequencies(self.plan[at]))
                    / max(mean(frequencies(line)), 1e-9)
                    for line in lines
                ]
            )
            for at, lines in zip(positions, options, strict=True)
        ]
        # Of headways that serve equally well, the cheapest come first.
        expected = reduce(np.add.outer, waits) + 1e-6 * total[0]
        within = (np.moveaxis(total, 0, -1) <= self._limits.caps[BUDGET] * (1 + 1e-12)).all(axis=-1)
        return np.argwhere(within)[np.argsort(expected[within], kind="stable")]
