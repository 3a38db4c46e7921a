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
    what the plan used that came closest. `held_back` is what the best plan used that broke just one guard.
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
        self._expected = self.held_back = self.nearest
        self.held_back_minutes = math.inf
        self._infeasible_rounds = self._overtime = 0

    @property
    def finished(self) -> bool:
        """The search goes on past its moves while much of its gain is in an infeasible plan."""
        if self.evaluations < self.max_evaluations:
            return False
        now, search = self.history[-1]["minutes"], self._search
        secured = self.best_minutes - now <= search.overtime_gain * abs(self._brief.today.minutes - now)
        return secured or self._overtime >= search.overtime_rounds

    @property
    def given_way(self) -> bool:
        """Whether the standards that the planner did not set may now be broken."""
        return self._penalties.given_way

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
        carried = [
            move
            for x in left
            if (move := x.estimate.move).kind not in ("headway", "undo") and ledger.is_free(move)
        ]
        self.plan, self._saving = ledger.plan(), _savings_after(outcome, ledger.made)
        self._carried = _renumbered(carried[: int(self._size * search.carried_share)], ledger.made)
        self._carried += _reversed(plan, ledger.made)
        lost = self._infeasible_rounds > search.patience_rounds and outcome.minutes > self.best_minutes
        if lost and self.best is not None:
            self.plan, self._saving, self._carried = self.best, np.ones(len(self.best)), []
            self._infeasible_rounds = 0
        pressing = self.evaluations > search.pressing_from * self.max_evaluations
        pressure = (
            pressing * max(self._infeasible_rounds - search.tolerated_rounds, 0) / search.pressing_rounds
        )
        self._penalties.steer(self._constraints, used + ledger.refused, pressure)
        self._expected = ledger.used
        self._overtime += self.evaluations >= self.max_evaluations
        self._unit_costs = self._constraints.of_budget(self._penalties.marginal(ledger.used))
        self.evaluations = min(self.evaluations + size, self.max_evaluations)
        stuck = self.best is None and self._overtime >= search.give_way_rounds
        if stuck and not (self.given_way or self._constraints.firm.all()):
            self._penalties.given_way, self._overtime = True, 0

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
            expected=self._expected,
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
        self._infeasible_rounds = (
            self._infeasible_rounds + 1 if self._constraints.broken(used, self.given_way).any() else 0
        )
        if not self._infeasible_rounds and minutes < self.best_minutes:
            self.best, self.best_minutes = self.plan, minutes
        broken = [each for each, at in self._constraints.parts if each.broken(used[at]).any()]
        if len(broken) == 1 and broken[0].is_guard and minutes < self.held_back_minutes:
            self.held_back, self.held_back_minutes = used, minutes
        if self._constraints.excess(used, given_way=True) < self._constraints.excess(
            self.nearest, given_way=True
        ):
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
                for each in (
                    self._saving,
                    self._unit_costs,
                    self._penalties.multiplier,
                    self.nearest,
                    self._expected,
                )
            ],
            "carried": [(move.kind, move.gone, list(map(pack_line, move.new))) for move in self._carried],
            "rounds": [self._infeasible_rounds, self._overtime],
            "given_way": self.given_way,
            "held_back": None
            if math.isinf(self.held_back_minutes)
            else [self.held_back_minutes, self.held_back.tolist()],
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Go on exactly as the search that gave `state` would have."""
        self.evaluations, self.history = state["evaluations"], state["history"]
        self._infeasible_rounds, self._overtime = state["rounds"]
        self._penalties.given_way = state["given_way"]
        if state["held_back"]:
            self.held_back_minutes, self.held_back = state["held_back"][0], np.array(state["held_back"][1])
        self.plan = tuple(map(unpack_line, state["plan"]))
        if state["best"] is not None:
            self.best_minutes, self.best = state["best"][0], tuple(map(unpack_line, state["best"][1]))
        self._saving, self._unit_costs, self._penalties.multiplier, self.nearest, self._expected = map(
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


def _reversed(plan: Plan, made: list[Move]) -> list[Move]:
    """Moves that take back those made. If one has broken a constraint, the next round can then mend it."""
    first, moves = len(plan) - sum(len(move.gone) for move in made), []
    for move in made:
        if move.kind not in ("headway", "undo"):
            moves.append(
                Move("undo", tuple(range(first, first + len(move.new))), tuple(plan[at] for at in move.gone))
            )
        first += len(move.new)
    return moves
