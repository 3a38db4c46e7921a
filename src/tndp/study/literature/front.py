"""The search for the whole trade-off between the riders' travel time and the operator's route time.

It first anneals for the operator alone, which needs no travel times and so is quick. Then it runs legs: each
takes a set from the front so far, prices route time at the front's slope there, heats the set and cools it.
Every set that a leg tries, taken or not, is offered to the front.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tndp.model.config import BenchmarkLimits
from tndp.study.literature.annealing import (
    HOT_MINUTES,
    Annealing,
    archive_state,
    archived_sets,
    mean_link,
    restore_archive,
)
from tndp.study.literature.archive import COST, SLOT, TIME, Archive, new_archive, thin
from tndp.study.literature.chain import Goal, new_workspace, pack_routes, run_chain
from tndp.study.literature.draws import new_generator
from tndp.study.literature.network import BenchmarkNetwork, Route
from tndp.study.literature.problem import pack

_KEPT = 600
_OPERATOR_SHARE, _LONG_SHARE = 0.15, 0.65  # Of all moves; the rest go to short legs.
_MOVES_PER_STOP, _FEWEST_LONG_LEGS, _SHORT_PER_LONG = 1000, 30, 20
_STEPS = 16  # Temperatures in a leg.
_PRICE_HEAT = 0.3  # In average links at the leg's price.


class Front:
    """Starts from the best set for riders that is known."""

    def __init__(
        self, network: BenchmarkNetwork, limits: BenchmarkLimits, seed: int, start: Sequence[Route]
    ) -> None:
        self.max_evaluations = limits.front_budget
        share = limits.model_copy(update={"evaluations": int(_OPERATOR_SHARE * self.max_evaluations)})
        self._operator = Annealing(network, share, seed, start)
        self._problem = problem = pack(network, limits.min_nodes, limits.max_nodes, full=False)
        self._archive = new_archive(_KEPT, pack_routes(problem, start))
        self._work, self._rng, self._seed = new_workspace(problem), new_generator(seed), seed
        longest = int(_LONG_SHARE * self.max_evaluations) // _FEWEST_LONG_LEGS
        self._long = min(_MOVES_PER_STOP * limits.routes * problem.max_nodes, longest)
        self.evaluations = 0
        self.history: list[dict[str, float]] = []
        self._run(Goal(), pack_routes(problem, start), 0.0, 0)

    @property
    def finished(self) -> bool:
        return self._operator.finished and self.evaluations == self.max_evaluations

    def sets(self, most: int) -> list[list[Route]]:
        """The sets that give the greatest hypervolume, and both ends of the front, by rising route time."""
        archive = Archive(self._archive.size.copy(), self._archive.points.copy(), self._archive.sets)
        thin(archive, most)
        return archived_sets(archive)

    def status(self) -> str:
        if not self._operator.finished:
            return f"the operator's end, {self._operator.status()}"
        return f"{self.evaluations:,} of {self.max_evaluations:,} moves, {self._archive.size[0]} sets"

    def iterate(self) -> None:
        if not self._operator.finished:
            self._operator.iterate()
            self.evaluations = self._operator.evaluations
            self._run(Goal(), pack_routes(self._problem, self._operator.best_routes), 0.0, 0)
        else:
            long = self.evaluations < (_OPERATOR_SHARE + _LONG_SHARE) * self.max_evaluations
            for _ in range(1 if long else _SHORT_PER_LONG):
                self._run_leg(long)
        self.history.append({"sets": int(self._archive.size[0])})

    def state(self) -> dict[str, Any]:
        return {
            "evaluations": self.evaluations,
            "history": self.history,
            "rng": int(self._rng[0]),
            "operator": self._operator.state(),
            "archive": archive_state(self._archive),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.evaluations, self.history, self._rng[0] = (
            state["evaluations"],
            list(state["history"]),
            state["rng"],
        )
        self._operator.restore(state["operator"])
        restore_archive(self._problem, self._archive, state["archive"])

    def _run_leg(self, long: bool) -> None:
        problem, points = self._problem, self._archive.points[: self._archive.size[0]]
        bits = np.random.SeedSequence([self._seed, self.evaluations]).generate_state(5)
        along, side, spread, capped, heat = (bits / 2**32).tolist()
        # The front bends most, and is hardest to find, near the operator's end.
        target = int(points[0, TIME] + along * along * along * (points[-1, TIME] - points[0, TIME]))
        at = min(int(np.searchsorted(points[:, TIME], target, "right")) - (side < 0.7), len(points) - 1)
        routes = self._archive.sets[points[at, SLOT]].copy()
        price = _slope(points, target) * (0.7 + 0.7 * spread)
        # A weighted sum finds only the front's convex hull. A cap on route time finds the rest.
        goal = Goal(True, 2 * capped * price, target, 2 * price) if capped < 0.3 else Goal(True, price)
        hottest = HOT_MINUTES * problem.minute * problem.trips / problem.nodes
        hottest += _PRICE_HEAT * price * mean_link(problem)
        hottest *= 0.4 + heat if long else 0.1 + 0.8 * heat
        moves = max(self._long // (1 if long else _SHORT_PER_LONG), 100 * _STEPS)
        moves = min(moves, self.max_evaluations - self.evaluations)
        for step in range(_STEPS):
            tries = moves * (step + 1) // _STEPS - moves * step // _STEPS
            self._run(goal, routes, hottest * (_STEPS - 1 - step) / (_STEPS - 1), tries)
        self.evaluations += moves

    def _run(self, goal: Goal, routes: np.ndarray, temperature: float, evaluations: int) -> None:
        run_chain(self._problem, goal, routes, self._archive, temperature, evaluations, self._work, self._rng)


def _slope(points: np.ndarray, time: int) -> float:
    """What riders gain from a tick more of route time, on the convex hull of the points."""
    left, right = points[points[:, TIME] <= time], points[points[:, TIME] > time]
    if not len(right):
        return 0.0
    gains = (left[:, None, COST] - right[:, COST]) / (right[:, TIME] - left[:, None, TIME])
    return float(gains.max(axis=1).min())
