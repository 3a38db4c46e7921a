"""Simulated annealing: swap a line for one from the pool, or edit a route."""

from __future__ import annotations

import statistics
from dataclasses import replace
from typing import Any

import numpy as np

from tndp.model import Line, Plan
from tndp.model.algorithms import AnnealingSettings
from tndp.model.lines import pack_line, unpack_line
from tndp.study.algorithms.problem import OVER_CAP, Algorithm, Effort, Move, Problem, Submit
from tndp.study.algorithms.swaps import Swaps

ITERATION = 50
"""Evaluations in a row of the history."""

# The temperature is a share of the median recent loss from a move, so it has the instance's own scale.
FIRST_SHARE, LAST_SHARE = 0.02, 0.002
REMEMBERED_LOSSES = 100
# After this many rejections in a row the plan is stuck: swaps turn random, and each rejection reheats.
PATIENCE, REHEATING = 100, 1.1
EDITED = "e"
_TRIES = 20
# A screening costs more than an evaluation, so it must yield several moves.
_SHORTLIST = 10


class Annealing(Algorithm):
    """Tries a batch of moves on the current plan and takes the best that Metropolis' rule accepts."""

    label, colour, Settings = "Annealing", "#009e73", AnnealingSettings
    controls = {"temperature": "Temperature"}
    edits_routes = True

    def __init__(self, problem: Problem, settings: AnnealingSettings) -> None:
        self.budget, self._batch = settings.evaluations, settings.batch
        self._problem = problem
        self._edit = problem.edit if settings.edit_routes else None
        self._movable = range(len(problem.kept), len(problem.kept) + problem.first.shape[1])
        self._swaps = Swaps(problem.pool, self._movable.stop)
        self._names = {line.name for line in problem.pool}
        self._plan: Plan = ()
        self._cost = np.inf
        self._spent = self._rejected = 0
        self._losses: list[float] = []
        self._waiting: list[Move] = []
        self._screen, self._screened = settings.screen, 0
        self._hopeful: list[Move] = []

    @staticmethod
    def own_effort(settings: AnnealingSettings) -> Effort:
        return Effort(settings.evaluations, settings.batch)

    @property
    def temperature(self) -> float:
        """In the objective's units; 0 until some move has lost."""
        share = FIRST_SHARE * (LAST_SHARE / FIRST_SHARE) ** (self._spent / self.budget)
        share *= REHEATING ** min(max(self._rejected - PATIENCE, 0), 200)
        return share * statistics.median(self._losses) if self._losses else 0.0

    def iterate(self, submit: Submit, rng: np.random.Generator) -> dict[str, float]:
        if not self._spent:
            plans = self._problem.plans(self._problem.first[: self.budget])
            costs = submit(plans)
            self._plan, self._cost, self._spent = plans[np.argmin(costs)], float(costs.min()), len(plans)
            return {}
        end = min(self._spent + ITERATION, self.budget)
        while self._spent < end:
            self._step(min(self._batch, self.budget - self._spent), submit, rng)
        row = {"temperature": float(f"{self.temperature:.6g}")}
        return row | {"screened": self._screened} if self._screen > 1 else row

    def _step(self, count: int, submit: Submit, rng: np.random.Generator) -> None:
        moves = [move for move in self._waiting if self._is_new(move)][:count]
        moves += [self._next(rng) for _ in range(count - len(moves))]
        plans = [
            tuple(move.get(position, line) for position, line in enumerate(self._plan)) for move in moves
        ]
        costs = submit(plans)
        changes = costs - self._cost
        accepted = changes <= self.temperature * rng.standard_exponential(count)
        if self._cost < OVER_CAP:
            self._learn(moves, costs.tolist())
        self._spent += count
        self._rejected = 0 if accepted.any() else self._rejected + count
        self._waiting = []
        if accepted.any():
            best, *others = (k for k in np.argsort(costs, kind="stable") if accepted[k])
            for position, route in moves[best].items():
                share = changes[best] / len(moves[best]) if self._cost < OVER_CAP else 0.0
                self._swaps.replaced(position, self._plan[position], route, share)
            self._plan, self._cost = plans[best], float(costs[best])
            # The batch's other improving moves are tried again on the new plan, so few are wasted.
            self._waiting = [moves[k] for k in others if changes[k] < 0 and not moves[k].keys() & moves[best]]
            self._hopeful = [move for move in self._hopeful if not move.keys() & moves[best]]

    def _next(self, rng: np.random.Generator) -> Move:
        """The most hopeful of the screened moves. Estimates know no fleet, and cannot free a stuck plan."""
        estimate = self._problem.estimate
        if self._screen == 1 or not estimate or self._cost >= OVER_CAP or self._rejected > PATIENCE:
            return self._propose(rng)
        self._hopeful = list(filter(self._is_new, self._hopeful))
        if not self._hopeful:
            proposed = filter(None, [self._propose(rng) for _ in range(_SHORTLIST * self._screen)])
            moves = list({tuple((at, x._key) for at, x in move.items()): move for move in proposed}.values())
            if not moves:
                return {}
            self._screened += len(moves)
            ranking = np.argsort(estimate(self._plan, moves), kind="stable")
            self._hopeful = [moves[k] for k in ranking[:_SHORTLIST]]
        return self._hopeful.pop(0)

    def _learn(self, moves: list[Move], costs: list[float]) -> None:
        for move, cost in zip(moves, costs, strict=True):
            change = cost - self._cost if cost < OVER_CAP else None
            if change is not None and change > 0:
                self._losses = [*self._losses, change][-REMEMBERED_LOSSES:]
            for position, route in move.items():
                if self._swaps.knows(route):
                    self._swaps.learn(position, route, change)

    def _propose(self, rng: np.random.Generator) -> Move:
        """A move that repeats no route; the empty move if there seems to be none."""
        # The chance of an edit grows: swaps find the corridors, and edits refine them.
        edits = self._spent / self.budget
        for _ in range(_TRIES if self._movable else 0):
            if self._edit and rng.random() < edits:
                edited = self._edit(self._plan, self._movable, rng) or {}
                move = {at: self._marked(line) for at, line in edited.items()}
            elif self._rejected > PATIENCE:
                pool = self._problem.pool
                move = {self._movable[rng.integers(len(self._movable))]: pool[rng.integers(len(pool))]}
            else:
                move = dict([self._swaps.choose(self._plan, self._movable, rng)])
            if move and self._is_new(move):
                return move
        return {}

    def _marked(self, line: Line) -> Line:
        """An edited line says which route it came from, once however often it is edited."""
        return replace(line, name=line.name + EDITED) if line.name in self._names else line

    def _is_new(self, move: Move) -> bool:
        return len({line._key for line in move.values()} - {line._key for line in self._plan}) == len(move)

    def state(self) -> dict[str, Any]:
        return {
            "plan": [pack_line(line) for line in self._plan],
            "cost": self._cost,
            "swaps": self._swaps.state(),
            "spent": self._spent,
            "rejected": self._rejected,
            "losses": self._losses,
            "waiting": _packed(self._waiting),
            "hopeful": _packed(self._hopeful),
            "screened": self._screened,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._plan = tuple(map(unpack_line, state["plan"]))
        self._cost, self._spent, self._losses = state["cost"], state["spent"], state["losses"]
        self._rejected = state["rejected"]
        self._swaps.restore(state["swaps"])
        self._waiting, self._hopeful = _unpacked(state["waiting"]), _unpacked(state["hopeful"])
        self._screened = state["screened"]


def _packed(moves: list[Move]) -> list[Any]:
    return [[(at, pack_line(line)) for at, line in move.items()] for move in moves]


def _unpacked(moves: list[Any]) -> list[Move]:
    return [{at: unpack_line(line) for at, line in move} for move in moves]
