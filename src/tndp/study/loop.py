"""The one run loop: it counts evaluations, keeps the best plan and the history, and can be stored."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tndp.measures.results import Score
from tndp.model import Plan
from tndp.model.lines import pack_line, unpack_line
from tndp.study.algorithms.problem import OVER_CAP, Algorithm


class Search:
    """An algorithm at work. `best` is None until some plan keeps the fleet cap."""

    def __init__(
        self,
        algorithm: Algorithm,
        budget: int,
        score: Callable[[Sequence[Plan]], list[Score]],
        rng: np.random.Generator,
        max_fleet: int | None = None,
    ) -> None:
        self._algorithm, self._score, self._rng = algorithm, score, rng
        self._max_fleet = max_fleet or math.inf
        self._objectives: list[float] = []
        self.max_evaluations = budget
        self.evaluations = 0
        self.history: list[dict[str, float]] = []
        self.best: Plan | None = None
        self.best_objective = math.inf
        self.smallest_fleet: int | None = None

    @property
    def finished(self) -> bool:
        return self.evaluations >= self.max_evaluations

    def status(self) -> str:
        """For the log."""
        best = f"best {self.best_objective:,.0f}" if self.best else f"smallest fleet {self.smallest_fleet}"
        return (
            f"iteration {len(self.history)}, {self.evaluations:,} of {self.max_evaluations:,} evaluations,"
            f" {best}"
        )

    def iterate(self) -> None:
        """Run one iteration and record it."""
        self._objectives = []
        own_columns = self._algorithm.iterate(self._submit, self._rng)
        row = {
            "iteration": len(self.history) + 1,
            "evaluations": self.evaluations,
            "minimum": min(self._objectives),
            "mean": math.fsum(self._objectives) / len(self._objectives),
        }
        self.history.append(row | own_columns | ({} if self.best is None else {"best": self.best_objective}))

    def _submit(self, plans: Sequence[Plan]) -> NDArray[np.float64]:
        costs = []
        for plan, (objective, fleet) in zip(plans, self._score(plans), strict=True):
            allowed = fleet <= self._max_fleet
            if allowed and objective < self.best_objective:
                self.best, self.best_objective = plan, objective
            self.smallest_fleet = fleet if self.smallest_fleet is None else min(fleet, self.smallest_fleet)
            self._objectives.append(objective)
            costs.append(objective if allowed else OVER_CAP * fleet)
        self.evaluations += len(plans)
        return np.array(costs, float)

    def state(self) -> dict[str, Any]:
        """All that `restore` needs, as JSON values."""
        return {
            "algorithm": self._algorithm.state(),
            "rng": self._rng.bit_generator.state,
            "evaluations": self.evaluations,
            "history": self.history,
            "best": None if self.best is None else [self.best_objective, list(map(pack_line, self.best))],
            "smallest_fleet": self.smallest_fleet,
        }

    def restore(self, state: dict[str, Any]) -> None:
        """Go on exactly as the run that gave `state` would have."""
        self._algorithm.restore(state["algorithm"])
        self._rng.bit_generator.state = state["rng"]
        self.evaluations, self.history = state["evaluations"], state["history"]
        self.smallest_fleet = state["smallest_fleet"]
        if state["best"] is not None:
            self.best_objective, self.best = state["best"][0], tuple(map(unpack_line, state["best"][1]))
