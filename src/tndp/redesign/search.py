"""Each round assigns the plan once, estimates hundreds of moves on it, and makes those that pay."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tndp.measures.estimates import Move, Outcome
from tndp.model import Plan
from tndp.model.instance import Floats
from tndp.model.lines import pack_line, unpack_line
from tndp.redesign.constraints.table import Constraints
from tndp.redesign.ledger import Ledger
from tndp.redesign.neighbourhood import Candidate, Round
from tndp.redesign.penalties import Penalties

RunRound = Callable[[Round], tuple[Outcome, list[Candidate]]]


class Redesign:
    """Threshold accepting, from today's network. Each move that is tried counts as one of `evaluations`.

    `best` is the best plan so far that is feasible by an exact assignment. Until there is one, `nearest` is
    what the plan used that came closest.
    """

    def __init__(self, constraints: Constraints, run: RunRound) -> None:
        brief = self._brief = constraints.brief
        search = self._search = brief.search
        self._constraints, self._run, self._penalties = constraints, run, Penalties(constraints)
        self._routes, lines = not brief.rules.headways_only, max(brief.lines, search.few_lines)
        self.max_evaluations, self.evaluations = brief.settings.moves or search.moves_per_line * lines, 0
        self._size = min(lines, math.ceil(self.max_evaluations / search.fewest_rounds))
        if not self._routes:
            self.max_evaluations = min(self.max_evaluations, search.headway_rounds * self._size)
        self.history: list[dict[str, float]] = []
        self.plan: Plan = brief.rules.today
        self.best: Plan | None = None
        self.best_minutes = math.inf
        self.nearest: Floats = constraints.used(self.plan, brief.today)
        self._saving, self._unit_costs = brief.today.saving, constraints.of_budget(self._penalties.multiplier)
        self._carried: list[Move] = []
        self._infeasible_rounds = self._overtime = 0

    @property
    def finished(self) -> bool:
        """The search goes on past its moves while much of its gain is in an infeasible plan."""
        if self.evaluations < self.max_evaluations:
            return False
        now, search = self.history[-1]["minutes"], self._search
        secured = self.best_minutes - now <= search.overtime_gain * abs(self._brief.today.minutes - now)
        return secured or self._overtime >= search.overtime_rounds

    def status(self) -> str:
        """For the log."""
        done = f"{self.evaluations:,} of {self.max_evaluations:,} moves"
        today = self._brief.today.minutes or 1
        best = "none yet" if self.best is None else f"{self.best_minutes / today - 1:+.1%}"
        now = self.history[-1]["minutes"] / today - 1
        return f"{done}, trip minutes {now:+.1%} (within every limit: {best})"

    def iterate(self) -> None:
        """One round."""
        plan, (round, size), search = self.plan, self._round(), self._search
        outcome, candidates = self._run(round)
        ledger = Ledger(plan, outcome, self._constraints, self._penalties)
        used = ledger.used
        self._record(outcome.minutes, used)
        left = sorted(candidates, key=lambda each: each[:2])
        # The second pass spends what the first one freed.
        for _ in range(2):
            ledger.refused[:] = 0
            left = [
                x
                for x in left
                if ledger.is_free(x.estimate.move) and not ledger.make(x.estimate, x.threshold)
            ]
        carried = [move for x in left if (move := x.estimate.move).kind != "headway" and ledger.is_free(move)]
        self.plan, self._saving = ledger.plan(), _savings_after(outcome, ledger.made)
        self._carried = _renumbered(carried[: int(self._size * search.carried_share)], ledger.made)
        lost = self._infeasible_rounds > search.patience_rounds and outcome.minutes > self.best_minutes
        if lost and self.best is not None:
            self.plan, self._saving, self._carried = self.best, np.ones(len(self.best)), []
            self._infeasible_rounds = 0
        pressing = self.evaluations > search.pressing_from * self.max_evaluations
        pressure = (
            pressing * max(self._infeasible_rounds - search.tolerated_rounds, 0) / search.pressing_rounds
        )
        self._penalties.steer(self._constraints, used + ledger.refused, pressure)
        self._overtime += self.evaluations >= self.max_evaluations
        self._unit_costs = self._constraints.of_budget(self._penalties.marginal(ledger.used))
        self.evaluations = min(self.evaluations + size, self.max_evaluations)

    def _round(self) -> tuple[Round, int]:
        """The next round, and the moves that it counts for."""
        number, lines, brief, search = len(self.history), len(self.plan), self._brief, self._search
        grows = self._routes and self.evaluations < self.max_evaluations
        size = (
            self._size * min(1 + number // search.growth_rounds, search.most_growth) if grows else self._size
        )
        left = max(1 - self.evaluations / (search.cooling_share * self.max_evaluations), 0)
        start = search.temperature if brief.lines > search.few_lines else search.temperature_of_few
        many = lines - len(brief.rules.kept) > search.few_lines
        return Round(
            seed=(brief.settings.seed, number),
            plan=self.plan,
            saving=self._saving,
            unit_costs=self._unit_costs,
            penalties=self._penalties,
            carried=self._carried,
            headways=search.headway_share
            if self._routes and many and number >= search.opening_rounds
            else 1.0,
            routes=size * self._routes,
            temperature=start * left * left * brief.today.minutes / max(lines, 1),
            exact=self._routes and number >= search.exact_from_round,
        ), size

    def _record(self, minutes: float, used: Floats) -> None:
        self.history.append({"minutes": minutes})
        self._infeasible_rounds = self._infeasible_rounds + 1 if self._constraints.broken(used).any() else 0
        if not self._infeasible_rounds and minutes < self.best_minutes:
            self.best, self.best_minutes = self.plan, minutes
        if self._constraints.excess(used) < self._constraints.excess(self.nearest):
            self.nearest = used

    def state(self) -> dict[str, Any]:
        """All that `restore` needs, as JSON values."""
        return {
            "evaluations": self.evaluations,
            "history": self.history,
            "plan": list(map(pack_line, self.plan)),
            "best": None if self.best is None else [self.best_minutes, list(map(pack_line, self.best))],
            "arrays": [
                each.tolist()
                for each in (self._saving, self._unit_costs, self._penalties.multiplier, self.nearest)
            ],
            "carried": [(move.kind, move.gone, list(map(pack_line, move.new))) for move in self._carried],
            "rounds": [self._infeasible_rounds, self._overtime],
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Go on exactly as the search that gave `state` would have."""
        self.evaluations, self.history = state["evaluations"], state["history"]
        self._infeasible_rounds, self._overtime = state["rounds"]
        self.plan = tuple(map(unpack_line, state["plan"]))
        if state["best"] is not None:
            self.best_minutes, self.best = state["best"][0], tuple(map(unpack_line, state["best"][1]))
        self._saving, self._unit_costs, self._penalties.multiplier, self.nearest = map(
            np.array, state["arrays"]
        )
        self._carried = [
            Move(kind, tuple(gone), tuple(map(unpack_line, new))) for kind, gone, new in state["carried"]
        ]


def _savings_after(outcome: Outcome, made: list[Move]) -> Floats:
    """The gradient of the next plan, as near as it is known: a new line takes that of the one it replaces."""
    gone = {position for move in made for position in move.gone}
    known = [saving for position, saving in enumerate(outcome.saving.tolist()) if position not in gone]
    usual = math.fsum(known) / max(len(known), 1)
    return np.array(
        known + [outcome.saving[move.gone[0]] if move.gone else usual for move in made for _ in move.new]
    )


def _renumbered(moves: list[Move], made: list[Move]) -> list[Move]:
    """Moves on lines that stay, by their positions in the next plan."""
    gone = sorted(position for move in made for position in move.gone)
    return [
        move._replace(gone=tuple(at - int(np.searchsorted(gone, at)) for at in move.gone)) for move in moves
    ]
