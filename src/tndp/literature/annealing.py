"""Simulated annealing for the benchmark, in stages. The instance sets its temperature and its chains."""

from __future__ import annotations

from typing import Any

import numpy as np

from tndp.config import BenchmarkLimits
from tndp.errors import TndpError
from tndp.literature.chain import draw_routes, new_workspace, pack_routes, run_chain, unpack_routes
from tndp.literature.draws import new_generator
from tndp.literature.problem import Network, Route, pack

STAGES = 100
# The temperature falls in a straight line while the routes take shape, then quickly to nothing.
_SLOW_STAGES = 85
_HOT_MINUTES, _COOL_MINUTES = 0.15, 0.05  # For each of the trips that start at an average node.
# One chain gains little from more than this, so a larger budget goes to more chains.
_EVALUATIONS_PER_STOP = 10_000
_CHAINS_PER_REPLACEMENT = 40


class Annealing:
    """Chains that cool side by side. After each stage, copies of the best replace the worst."""

    def __init__(self, network: Network, limits: BenchmarkLimits, seed: int) -> None:
        self._problem = pack(network, limits.min_nodes, limits.max_nodes)
        self._budget = limits.evaluations
        self._work = new_workspace()
        self._rng = new_generator(seed)
        chains = max(1, self._budget // (_EVALUATIONS_PER_STOP * limits.routes * self._problem.max_nodes))
        self._chains = np.stack([pack_routes([()] * limits.routes)] * chains)
        if not all(draw_routes(self._problem, routes, self._work, self._rng) for routes in self._chains):
            raise TndpError(
                f"Found no route of {limits.min_nodes} nodes in {network.name}. Lower `min_nodes`."
            )
        self._best = self._chains[0].copy()
        self._record = int(np.iinfo(np.int64).max)
        self.stage = 0

    @property
    def best_routes(self) -> list[Route]:
        """The best set so far, sorted, each route from its lower end."""
        return sorted(min(route, route[::-1]) for route in unpack_routes(self._best))

    @property
    def best_minutes(self) -> float:
        """Its average travel time, which is several hundred if it leaves a node out."""
        return self._record / self._problem.trips

    def advance(self) -> None:
        """Run the next stage."""
        temperature, turns = self._temperature(), STAGES * len(self._chains)
        costs = []
        for turn, routes in enumerate(self._chains, self.stage * len(self._chains)):
            evaluations = self._budget * (turn + 1) // turns - self._budget * turn // turns
            cost, self._record = run_chain(
                self._problem,
                routes,
                self._best,
                self._record,
                temperature,
                evaluations,
                self._work,
                self._rng,
            )
            costs.append(cost)
        ranking = np.argsort(costs, kind="stable")
        # Counted over all stages so far, so that a few chains are replaced as often as many are.
        before, after = (
            stage * len(costs) // _CHAINS_PER_REPLACEMENT for stage in (self.stage, self.stage + 1)
        )
        self._chains[ranking[::-1][: after - before]] = self._chains[ranking[: after - before]]
        self.stage += 1

    def state(self) -> dict[str, Any]:
        """All that `restore` needs, as plain data."""
        return {
            "stage": self.stage,
            "rng": int(self._rng[0]),
            "record": self._record,
            "best": unpack_routes(self._best),
            "chains": [unpack_routes(routes) for routes in self._chains],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.stage, self._rng[0], self._record = state["stage"], state["rng"], state["record"]
        self._best = pack_routes(state["best"])
        self._chains = np.stack([pack_routes(routes) for routes in state["chains"]])

    def _temperature(self) -> float:
        if self.stage < _SLOW_STAGES:
            minutes = _HOT_MINUTES + (_COOL_MINUTES - _HOT_MINUTES) * self.stage / _SLOW_STAGES
        else:
            minutes = _COOL_MINUTES * (STAGES - 1 - self.stage) / (STAGES - _SLOW_STAGES)
        return minutes * self._problem.trips / self._problem.nodes
