"""Each round assigns the plan once, estimates hundreds of moves on it, and makes those that pay."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tndp.io.native.checkpoint import pack_line, unpack_line
from tndp.measures.estimates import Move, Outcome
from tndp.model import Plan
from tndp.model.config import DesignSettings
from tndp.model.instance import Floats
from tndp.redesign.constraints.table import BUDGET
from tndp.redesign.ledger import Ledger
from tndp.redesign.moves import FEW_LINES
from tndp.redesign.penalties import Prices
from tndp.redesign.trials import Round, Trials, Tried

MOVES_PER_LINE = 500
_FEWEST_ROUNDS, _HEADWAY_ROUNDS = 20, 80
# Rounds that may be added to bring a plan within the limits, and after which a stray search goes back.
_OVERTIME, _PATIENCE = 120, 40
# Early on, many moves pay and a rough estimate is enough. By this round few do, and errors would undo them.
_LATE = 70
# The greatest loss accepted at first, as a share of a line's minutes. A few lines get stuck sooner.
_WARMTH, _WARMTH_OF_FEW = 0.003, 0.05
# Rounds grow, once in this many and up to this factor, as moves that pay get rarer.
_GROW, _MOST = 15, 4

RunRound = Callable[[Round], tuple[Outcome, list[Tried]]]


class Redesign:
    """Starts from today. `best` is the best plan so far that keeps every limit by an exact assignment.

    Until there is one, `nearest` is what the plan used that came closest.
    """

    def __init__(self, trials: Trials, settings: DesignSettings, trips: float, run: RunRound) -> None:
        self._limits, self._run, self._seed = trials.limits, run, settings.seed
        today = trials.rules.today
        self._kept = len(trials.rules.kept)
        lines = max(len(today) - self._kept if today else (settings.buses or 0) // 5, 1)
        self._warmth = _WARMTH if lines > FEW_LINES else _WARMTH_OF_FEW
        self._prices, self._routes = Prices(self._limits, lines, trips), not trials.rules.headways_only
        self.budget, self.evaluations = settings.moves or MOVES_PER_LINE * max(lines, FEW_LINES), 0
        self._size = min(max(lines, FEW_LINES), math.ceil(self.budget / _FEWEST_ROUNDS))
        if not self._routes:
            self.budget = min(self.budget, _HEADWAY_ROUNDS * self._size)
        self.history: list[dict[str, float]] = []
        self.plan: Plan = today
        self.best: Plan | None = None
        self.best_minutes = math.inf
        self.nearest: Floats = self._limits.used(today, self._limits.today)
        self._saving, self._price = self._limits.today.saving, self._prices.level[BUDGET]
        self._waiting: list[Move] = []
        self._astray = self._overtime = 0

    @property
    def finished(self) -> bool:
        """The search goes on past its moves while most of its gain is in a plan that breaks a limit."""
        if self.evaluations < self.budget:
            return False
        today = self._limits.today.minutes
        now = self.history[-1]["minutes"]
        return self._overtime >= _OVERTIME or self.best_minutes - now <= 0.1 * abs(today - now)

    def status(self) -> str:
        """For the log."""
        done = f"{self.evaluations:,} of {self.budget:,} moves"
        today = self._limits.today.minutes or 1
        best = "none yet" if self.best is None else f"{self.best_minutes / today - 1:+.1%}"
        now = self.history[-1]["minutes"] / today - 1
        return f"{done}, trip minutes {now:+.1%} (within every limit: {best})"

    def iterate(self) -> None:
        """One round."""
        plan, (round, size) = self.plan, self._round()
        outcome, tried = self._run(round)
        ledger = Ledger(plan, outcome, self._limits, self._prices)
        used = ledger.used
        self._record(outcome.minutes, used)
        left = sorted(tried, key=lambda each: each[:2])
        # The second pass spends what the first one freed.
        for _ in range(2):
            ledger.refused[:] = 0
            left = [x for x in left if ledger.is_free(x.offer.move) and not ledger.make(x.offer, x.most)]
        waiting = [
            x.offer.move for x in left if x.offer.move.kind != "headway" and ledger.is_free(x.offer.move)
        ]
        self.plan, self._saving = ledger.plan(), _savings_after(outcome, ledger.made)
        self._waiting = _renumbered(waiting[: self._size // 8], ledger.made)
        if self._astray > _PATIENCE and self.best is not None and outcome.minutes > self.best_minutes:
            self.plan, self._saving, self._waiting, self._astray = self.best, np.ones(len(self.best)), [], 0
        # Haste costs gain, so the limits are pressed only towards the end.
        urgency = max(self._astray - 5, 0) / 40 if self.evaluations > 0.6 * self.budget else 0
        self._prices.steer(used + ledger.refused, urgency)
        self._overtime += self.evaluations >= self.budget
        self._price = self._prices.marginal(ledger.used)[BUDGET]
        self.evaluations = min(self.evaluations + size, self.budget)

    def _round(self) -> tuple[Round, int]:
        """The next round, and the moves that it counts for."""
        number, lines = len(self.history), len(self.plan)
        late = self._routes and number >= _LATE
        grows = self._routes and self.evaluations < self.budget
        size = self._size * min(1 + number // _GROW, _MOST) if grows else self._size
        left = max(1 - self.evaluations / (0.9 * self.budget), 0)
        return Round(
            seed=(self._seed, number),
            plan=self.plan,
            saving=self._saving,
            price=self._price,
            prices=self._prices,
            waiting=self._waiting,
            headways=0.3 if self._routes and number >= 5 and lines - self._kept > FEW_LINES else 1.0,
            routes=size * self._routes,
            temperature=self._warmth * left * left * self._limits.today.minutes / max(lines, 1),
            exact=late,
        ), size

    def _record(self, minutes: float, used: Floats) -> None:
        self.history.append({"minutes": minutes})
        self._astray = self._astray + 1 if self._limits.broken(used).any() else 0
        if not self._astray and minutes < self.best_minutes:
            self.best, self.best_minutes = self.plan, minutes
        if self._limits.excess(used) < self._limits.excess(self.nearest):
            self.nearest = used

    def state(self) -> dict[str, Any]:
        """All that `restore` needs, as JSON values."""
        return {
            "evaluations": self.evaluations,
            "history": self.history,
            "plan": list(map(pack_line, self.plan)),
            "best": None if self.best is None else [self.best_minutes, list(map(pack_line, self.best))],
            "arrays": [
                each.tolist() for each in (self._saving, self._price, self._prices.level, self.nearest)
            ],
            "waiting": [(move.kind, move.gone, list(map(pack_line, move.new))) for move in self._waiting],
            "rounds": [self._astray, self._overtime],
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Go on exactly as the search that gave `state` would have."""
        self.evaluations, self.history = state["evaluations"], state["history"]
        self._astray, self._overtime = state["rounds"]
        self.plan = tuple(map(unpack_line, state["plan"]))
        if state["best"] is not None:
            self.best_minutes, self.best = state["best"][0], tuple(map(unpack_line, state["best"][1]))
        self._saving, self._price, self._prices.level, self.nearest = map(np.array, state["arrays"])
        self._waiting = [
            Move(kind, tuple(gone), tuple(map(unpack_line, new))) for kind, gone, new in state["waiting"]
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
