"""Simulated annealing for one end of the trade-off, in stages: the riders' or the operator's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tndp.errors import TndpError
from tndp.model.config import BenchmarkLimits
from tndp.study.literature.archive import COST, SLOT, TIME, Archive, new_archive
from tndp.study.literature.chain import (
    Goal,
    draw_routes,
    new_workspace,
    pack_routes,
    run_chain,
    unpack_routes,
)
from tndp.study.literature.draws import new_generator
from tndp.study.literature.network import BenchmarkNetwork, Route
from tndp.study.literature.problem import Problem, pack

STAGES = 100
# The temperature falls in a straight line while the routes take shape, then quickly to nothing.
_SLOW_STAGES = 85
HOT_MINUTES, _COOL_MINUTES = 0.15, 0.05  # For each of the trips that start at an average node.
# One chain gains little from more than this, so a larger budget goes to more chains.
_EVALUATIONS_PER_STOP = 10_000
_CHAINS_PER_REPLACEMENT = 40
# When only route time counts: the unit of temperature, and the penalty per extra component, in mean links.
_OPERATOR_HEAT, _GAP = 1.5, 1.5


class Annealing:
    """Chains that cool side by side. After each stage, copies of the best replace the worst.

    It designs for the riders from random routes or, given a set to `start` from, for the operator.
    """

    def __init__(
        self, network: BenchmarkNetwork, limits: BenchmarkLimits, seed: int, start: Sequence[Route] = ()
    ) -> None:
        self._problem = problem = pack(network, limits.min_nodes, limits.max_nodes, full=not start)
        self.max_evaluations, self.evaluations = limits.evaluations, 0
        self._work = new_workspace(problem)
        self._rng = new_generator(seed)
        chains = max(1, self.max_evaluations // (_EVALUATIONS_PER_STOP * limits.routes * problem.max_nodes))
        self._chains = np.stack([pack_routes(problem, start or [()] * limits.routes)] * chains)
        self._goal = Goal(riders=False, price=1.0, gap=_GAP * mean_link(problem)) if start else Goal()
        if not start and not all(
            draw_routes(problem, own, self._work.place, self._rng) for own in self._chains
        ):
            raise TndpError(
                f"Found no route of {limits.min_nodes} nodes in {network.name}. Lower `min_nodes`."
            )
        self._archive = new_archive(1, self._chains[0])
        self.history: list[dict[str, float]] = []
        self._run(self._chains[0], 0.0, 0)

    @property
    def finished(self) -> bool:
        return len(self.history) == STAGES

    @property
    def best_routes(self) -> list[Route]:
        return archived_sets(self._archive)[0]

    @property
    def best_minutes(self) -> float:
        """The best set's route time, or its average travel time: several hundred if it leaves a node out."""
        best = self._archive.points[0]
        return float(best[COST] / self._problem.trips + best[TIME]) / self._problem.minute

    def status(self) -> str:
        return f"stage {len(self.history)} of {STAGES}, best {self.best_minutes:.4f}"

    def iterate(self) -> None:
        """Run the next stage."""
        stage, count = len(self.history), len(self._chains)
        temperature, turns = self._temperature(stage), STAGES * count
        costs = [
            self._run(
                routes,
                temperature,
                self.max_evaluations * (turn + 1) // turns - self.max_evaluations * turn // turns,
            )
            for turn, routes in enumerate(self._chains, stage * count)
        ]
        ranking = np.argsort(costs, kind="stable")
        # Counted over all stages so far, so that a few chains are replaced as often as many are.
        before, after = (done * count // _CHAINS_PER_REPLACEMENT for done in (stage, stage + 1))
        self._chains[ranking[::-1][: after - before]] = self._chains[ranking[: after - before]]
        self.history.append({"best": self.best_minutes})
        self.evaluations = self.max_evaluations * len(self.history) // STAGES

    def state(self) -> dict[str, Any]:
        """All that `restore` needs, as plain data."""
        return {
            "evaluations": self.evaluations,
            "history": self.history,
            "rng": int(self._rng[0]),
            "archive": archive_state(self._archive),
            "chains": [unpack_routes(routes) for routes in self._chains],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.evaluations, self.history = state["evaluations"], list(state["history"])
        self._rng[0] = state["rng"]
        restore_archive(self._problem, self._archive, state["archive"])
        self._chains = np.stack([pack_routes(self._problem, routes) for routes in state["chains"]])

    def _run(self, routes: np.ndarray, temperature: float, evaluations: int) -> float:
        return run_chain(
            self._problem, self._goal, routes, self._archive, temperature, evaluations, self._work, self._rng
        )

    def _temperature(self, stage: int) -> float:
        if stage < _SLOW_STAGES:
            minutes = HOT_MINUTES + (_COOL_MINUTES - HOT_MINUTES) * stage / _SLOW_STAGES
        else:
            minutes = _COOL_MINUTES * (STAGES - 1 - stage) / (STAGES - _SLOW_STAGES)
        if self._goal.riders:
            return minutes * self._problem.trips / self._problem.nodes * self._problem.minute
        return minutes * _OPERATOR_HEAT * mean_link(self._problem)


def mean_link(problem: Problem) -> float:
    return int(problem.minutes.sum()) / int(problem.degree.sum())


def archived_sets(archive: Archive) -> list[list[Route]]:
    """By rising route time. Each set is sorted, with each route from its lower end."""
    sets = (unpack_routes(archive.sets[slot]) for slot in archive.points[: archive.size[0], SLOT])
    return [sorted(min(route, route[::-1]) for route in routes) for routes in sets]


def archive_state(archive: Archive) -> list[Any]:
    points = archive.points[: archive.size[0]].tolist()
    return [[time, cost, unpack_routes(archive.sets[slot])] for time, cost, slot in points]


def restore_archive(problem: Problem, archive: Archive, state: list[Any]) -> None:
    archive.size[0] = len(state)
    for point, (time, cost, routes) in zip(archive.points, state, strict=False):
        point[TIME], point[COST] = time, cost
        archive.sets[point[SLOT]] = pack_routes(problem, routes)
