"""The particle swarm of Cipriani et al. 2020. Step numbers are those of the paper's section 3."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tndp.model.algorithms import PsoSettings
from tndp.study.algorithms.problem import Algorithm, Population, Problem, Submit, unused_routes

WARM_UP = 50
CLOSE_MEAN = 0.2


class Schedule(NamedTuple):
    """While the best stalls for `window` iterations, a rate takes a step; beyond `steps` it starts again."""

    step: float
    steps: int
    window: int
    needs_close_mean: bool = False


SCHEDULES = (Schedule(0.002, 100, 10), Schedule(-0.002, 25, 15, True), Schedule(0.02, 6, 20))


class Pso(Algorithm):
    """A particle is a row of pool routes. Positions matter, so it is never sorted."""

    label, colour, Settings = "PSO", "#0072b2", PsoSettings
    controls = {"cr1": "CR1", "cr2": "CR2", "cr3": "CR3"}

    def __init__(self, problem: Problem, settings: PsoSettings) -> None:
        self._problem, self._settings = problem, settings
        self._start = (settings.cr1, settings.cr2, settings.cr3)
        # Step 1.
        self.swarm = problem.first.copy()
        self.pbest = problem.first.copy()
        self.pbest_cost = np.full(len(self.swarm), np.inf)
        self.gbest = self.swarm[0].copy()
        self._minima: list[float] = []
        self._steps = [0, 0, 0]
        self._mean_is_close = False

    @property
    def rates(self) -> list[float]:
        """CR1, CR2 and CR3. Steps are counted as integers, so rounding cannot bring a reset forward."""
        parts = zip(self._start, self._steps, SCHEDULES, strict=True)
        return [round(start + steps * schedule.step, 9) for start, steps, schedule in parts]

    def iterate(self, submit: Submit, rng: np.random.Generator) -> dict[str, float]:
        if self._minima:
            # Steps 5 to 7, then 8.
            pool_size, whole = len(self._problem.pool), self._settings.cr3_draw == "particle"
            self.swarm = spread(self.swarm, self.pbest, self.gbest, self.rates, pool_size, rng, whole)
            replace_repeats(self.swarm, pool_size, rng)
            self._update_speed()
        # Steps 2, 3 and 4.
        costs = submit(self._problem.plans(self.swarm))
        better = costs < self.pbest_cost
        self.pbest[better], self.pbest_cost[better] = self.swarm[better], costs[better]
        leader = int(np.argmin(self.pbest_cost))
        if self.pbest_cost[leader] < min(self._minima, default=np.inf):
            self.gbest = self.pbest[leader].copy()
        self._minima.append(float(costs.min()))
        self._mean_is_close = bool(costs.mean() - costs.min() < CLOSE_MEAN * costs.min())
        return dict(zip(self.controls, self.rates, strict=True))

    def _update_speed(self) -> None:
        if len(self._minima) < WARM_UP:
            return
        for rate, schedule in enumerate(SCHEDULES):
            since = 0 if self._settings.stall == "best" else -2 * schedule.window
            stalled = min(self._minima[-schedule.window :]) >= min(self._minima[since : -schedule.window])
            if stalled and (self._mean_is_close or not schedule.needs_close_mean):
                self._steps[rate] = (self._steps[rate] + 1) % (schedule.steps + 1)

    def state(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name).tolist() for name in ("swarm", "pbest", "pbest_cost", "gbest")}
        return arrays | {"costs": self._minima, "steps": self._steps, "close": self._mean_is_close}

    def restore(self, state: dict[str, Any]) -> None:
        self.swarm, self.pbest, self.gbest = (
            np.array(state[x], np.int64) for x in ("swarm", "pbest", "gbest")
        )
        self.pbest_cost = np.array(state["pbest_cost"])
        self._minima, self._steps, self._mean_is_close = state["costs"], state["steps"], state["close"]


def spread(
    swarm: Population,
    pbest: Population,
    gbest: Population,
    rates: Sequence[float],
    pool_size: int,
    rng: np.random.Generator,
    whole: bool = False,
) -> Population:
    """Step 5: where round(CR × rand) is 1, take the route of PBEST, then of GBEST, then a random one.

    If `whole`, one draw of CR3 decides for all positions of a particle.
    """
    sources = (pbest, gbest, rng.integers(pool_size, size=swarm.shape))
    draws = (swarm.shape, swarm.shape, (len(swarm), 1) if whole else swarm.shape)
    for rate, source, shape in zip(rates, sources, draws, strict=True):
        swarm = np.where(rate * rng.random(shape) >= 0.5, source, swarm)
    return swarm


def replace_repeats(swarm: Population, pool_size: int, rng: np.random.Generator) -> None:
    """A route that stands twice in a particle keeps its first place; the other gets a random unused route."""
    for particle in swarm:
        repeated = np.ones(len(particle), bool)
        repeated[np.unique(particle, return_index=True)[1]] = False
        if repeated.any():
            particle[repeated] = unused_routes(particle, pool_size, int(repeated.sum()), rng)
