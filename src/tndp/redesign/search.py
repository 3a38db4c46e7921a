"""Each round assigns the plan once, estimates hundreds of moves on it, and makes those that pay."""

from __future__ import annotations

import math
import time
from bisect import bisect
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tndp.measures.estimates import Outcome, assess
from tndp.measures.moves import Move
from tndp.model import Plan
from tndp.model.instance import Floats
from tndp.model.lines import pack_line, unpack_line
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.penalties import Penalties
from tndp.redesign.periods import DayMove, Plans
from tndp.redesign.trial import Round, Trial


class Redesign:
    """Threshold accepting. Each change of route that is drawn counts as one of `evaluations`.

    `best` are the best plans so far that are feasible by an exact assignment. Until there are any, `nearest`
    is what the plans used that came closest.
    """

    def __init__(self, around: Neighbourhood) -> None:
        self.around, self._constraints, brief = around, around.constraints, around.briefs[0]
        search, self._settings, self._penalties = around.search, brief.settings, Penalties(around.constraints)
        self._search, self._routes, self._many = (
            search,
            not brief.rules.headways_only,
            brief.lines > search.few_lines,
        )
        lines = max(brief.lines, search.few_lines)
        self.max_evaluations, self.evaluations = brief.settings.moves or search.moves_per_line * lines, 0
        first = lines * (search.first_round if self._routes and self._many else 1)
        self._size = min(first, math.ceil(self.max_evaluations / search.fewest_rounds))
        if self._routes and not self._many and any(x.rough is not x.exact for x in around.evaluators):
            self._size = max(self._size, math.ceil(self.max_evaluations / search.district_rounds))
        if not self._routes:
            self.max_evaluations = min(self.max_evaluations, search.headway_rounds * self._size)
        self.history: list[dict[str, float]] = []
        self.plans: Plans = around.start
        self.best: Plans | None = None
        self.best_minutes = math.inf
        outcomes = [
            each.today if plan == each.rules.today else assess(cities.exact, plan)
            for each, cities, plan in zip(around.briefs, around.evaluators, self.plans, strict=True)
        ]
        self.nearest: Floats = self._constraints.used(self.plans, outcomes)
        self._saving, self._expected = _savings_after(outcomes, []), self.nearest
        self._carried: list[DayMove] = []
        self._failed: list[NDArray[np.int64]] = []
        self._infeasible_rounds = self._overtime = 0
        self._began, self._time_spent = time.monotonic(), 0.0

    @property
    def finished(self) -> bool:
        """The search goes on past its moves while much of its gain is in an infeasible plan."""
        if self.evaluations < self.max_evaluations or self.out_of_time:
            return self.out_of_time
        now, search = self.history[-1]["minutes"], self._search
        secured = self.best_minutes - now <= search.overtime_gain * abs(self.around.minutes - now)
        return secured or self._overtime >= search.overtime_rounds

    @property
    def out_of_time(self) -> bool:
        """Whether the planner's limit on time has passed."""
        return self._time_spent >= 1

    @property
    def seconds_left(self) -> float:
        """Of that limit."""
        return (
            60 * self._settings.minutes * max(1 - self._time_spent, 0) if self._settings.minutes else math.inf
        )

    @property
    def given_way(self) -> bool:
        """Whether the standards that the planner did not set may now be broken."""
        return self._penalties.given_way

    def status(self) -> str:
        """For the log."""
        done, today = f"{self.evaluations:,} of {self.max_evaluations:,} moves", self.around.minutes
        best = "none yet" if self.best is None else f"{self.best_minutes / today - 1:+.1%}"
        now = self.history[-1]["minutes"] / today - 1
        return f"{done}, trip minutes {now:+.1%} (within every limit: {best})"

    def iterate(self) -> None:
        """One round."""
        plans, (round, size), search = self.plans, self._round(), self._search
        ledger, left, doubtful, failed = Trial(self.around, round).run()
        self._failed = [failed, *self._failed][: search.skipped_rounds * self._many]
        used, minutes = ledger.used, self.around.total([each.minutes for each in ledger.outcomes])
        self._record(minutes, used)
        # The second pass spends what the first one freed.
        for _ in range(2):
            ledger.refused[:] = 0
            left = [x for x in left if ledger.is_free(x.move) and not ledger.make(x.estimate, x.threshold)]
        carried = [x for x in [*doubtful, *(x.move for x in left)] if x[0].kind not in ("headway", "undo")]
        carried = list(filter(ledger.is_free, carried))[: math.ceil(len(plans[0]) * search.carried_share)]
        self.plans, self._saving = ledger.plans(), _savings_after(ledger.outcomes, ledger.made)
        self._carried = _renumbered(carried, ledger.made) + _reversed(plans, ledger.made)
        haste = 1 if self._many else search.haste_of_few
        rounds = haste * max(self._infeasible_rounds - search.tolerated_rounds, 0)
        pressure = (haste * self._progress > search.pressing_from) * rounds / search.pressing_rounds
        self._penalties.steer(self._constraints, used + ledger.refused, pressure)
        self._expected = ledger.used
        if (
            haste * self._infeasible_rounds > search.patience_rounds
            and self.best
            and minutes > self.best_minutes
        ):
            self.plans, self._saving, self._carried = self.best, np.ones((len(plans), len(self.best[0]))), []
            self._infeasible_rounds = 0
        self._overtime += self.evaluations >= self.max_evaluations
        self.evaluations = min(self.evaluations + size, self.max_evaluations)
        if self._settings.minutes:
            self._time_spent = (time.monotonic() - self._began) / (60 * self._settings.minutes)
        stuck = self.best is None and (self._overtime >= haste * search.give_way_rounds or self.out_of_time)
        if stuck and not (self.given_way or self._constraints.firm.all()):
            self._penalties.given_way, self._overtime = True, 0

    @property
    def _progress(self) -> float:
        """The share of the moves that is spent, or of the time if that is more."""
        return max(self.evaluations / self.max_evaluations, self._time_spent)

    @property
    def _temperature(self) -> float:
        """The greatest loss accepted, as a share of the mean line's generalised cost."""
        search = self._search
        start, first = (search.temperature if self._many else search.temperature_of_few), 0.0
        if self._many and self._routes and self._progress >= search.reheat_from:
            start, first = search.reheated, search.reheat_from
        left = max(1 - (self._progress - first) / (search.cooling_share - first), 0)
        return start * left * left

    def _round(self) -> tuple[Round, int]:
        """The next round, and the moves that it counts for."""
        number, lines, search = len(self.history), len(self.plans[0]), self._search
        grows = self._routes and self._many and self.evaluations < self.max_evaluations
        size = self._size * (min(1 + number // search.growth_rounds, search.most_growth) if grows else 1)
        many = lines - len(self.around.briefs[0].rules.kept) > search.few_lines
        return Round(
            seed=(self._settings.seed, number),
            plans=self.plans,
            saving=self._saving,
            penalties=self._penalties,
            expected=self._expected,
            carried=self._carried,
            skipped=np.concatenate([np.zeros(0, np.int64), *self._failed]),
            headways=search.headway_share
            if self._routes and many and number >= search.opening_rounds
            else 1.0,
            routes=size * self._routes,
            temperature=self._temperature * self.around.minutes / max(lines, 1),
            exact=number >= search.exact_from_round * many or self._progress >= search.exact_from,
        ), size

    def _record(self, minutes: float, used: Floats) -> None:
        constraints = self._constraints
        self.history.append({"minutes": minutes})
        self._infeasible_rounds = (
            self._infeasible_rounds + 1 if constraints.broken(used, self.given_way).any() else 0
        )
        if not self._infeasible_rounds and minutes < self.best_minutes:
            self.best, self.best_minutes = self.plans, minutes
        if constraints.excess(used, given_way=True) < constraints.excess(self.nearest, given_way=True):
            self.nearest = used

    def state(self) -> dict[str, Any]:
        """All that `restore` needs, as JSON values."""
        arrays = self._saving, self._penalties.multiplier, self.nearest, self._expected
        return {
            "evaluations": self.evaluations,
            "history": self.history,
            "plans": _packed(self.plans),
            "best": None if self.best is None else [self.best_minutes, _packed(self.best)],
            "arrays": [each.tolist() for each in arrays],
            "carried": [
                (move[0].kind, move[0].gone, _packed([x.new for x in move])) for move in self._carried
            ],
            "failed": [each.tolist() for each in self._failed],
            "rounds": [self._infeasible_rounds, self._overtime],
            "given_way": self.given_way,
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Go on exactly as the search that gave `state` would have."""
        self.evaluations, self.history, self.plans = (
            state["evaluations"],
            state["history"],
            _unpacked(state["plans"]),
        )
        self._infeasible_rounds, self._overtime = state["rounds"]
        self._penalties.given_way = state["given_way"]
        self._failed = [np.array(each, np.int64) for each in state["failed"]]
        if state["best"] is not None:
            self.best_minutes, self.best = state["best"][0], _unpacked(state["best"][1])
        self._saving, self._penalties.multiplier, self.nearest, self._expected = map(
            np.array, state["arrays"]
        )
        self._carried = [
            tuple(Move(kind, tuple(gone), lines) for lines in _unpacked(new))
            for kind, gone, new in state["carried"]
        ]


def _packed(plans: Sequence[Plan]) -> list[Any]:
    return [list(map(pack_line, plan)) for plan in plans]


def _unpacked(plans: list[Any]) -> Plans:
    return tuple(tuple(map(unpack_line, plan)) for plan in plans)


def _savings_after(outcomes: Sequence[Outcome], made: list[DayMove]) -> Floats:
    """The gradient of the next plans, as far as it is known: a new line takes that of one it replaces."""
    saving, moves = np.array([each.saving for each in outcomes]), [move[0] for move in made]
    known = np.delete(saving, [at for move in moves for at in move.gone], axis=1)
    with_usual = np.column_stack([saving, known.sum(axis=1) / max(known.shape[1], 1)])
    return np.hstack([known, with_usual[:, [(*move.gone, -1)[0] for move in moves for _ in move.new]]])


def _renumbered(moves: list[DayMove], made: list[DayMove]) -> list[DayMove]:
    """Moves on lines that stay, by their positions in the next plans."""
    gone = sorted(position for move in made for position in move[0].gone)
    return [
        tuple(x._replace(gone=tuple(at - bisect(gone, at) for at in x.gone)) for x in move) for move in moves
    ]


def _reversed(plans: Plans, made: list[DayMove]) -> list[DayMove]:
    """Moves that take back those made. If one has broken a constraint, the next round can then mend it."""
    first, moves = len(plans[0]) - sum(len(move[0].gone) for move in made), []
    for kind, gone, new in (move[0] for move in made):
        if kind not in ("headway", "undo"):
            own = tuple(range(first, first + len(new)))
            moves.append(tuple(Move("undo", own, tuple(plan[at] for at in gone)) for plan in plans))
        first += len(new)
    return moves
