"""An ant colony that picks sets of routes: ranked deposits (Bullnheimer), and a floor as in MAX-MIN."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from tndp.model.algorithms import AntSettings
from tndp.study.algorithms.problem import Algorithm, Population, Problem, Submit


class Ants(Algorithm):
    """Each route has pheromone. An ant draws its routes one by one, with chances in proportion to it."""

    label, colour, Settings = "Ants", "#e69f00", AntSettings

    def __init__(self, problem: Problem, settings: AntSettings) -> None:
        self._problem, self._settings = problem, settings
        size, routes = problem.first.shape[1], len(problem.pool)
        # Repeats grow likelier as a plan fills, so the draws that it needs grow as a harmonic sum.
        draws = math.fsum(1 / left for left in range(1, size + 1))
        self._floor = min(settings.exploration / max((routes - size) * draws, 1), 0.5)
        # The pheromone starts even, and sums to what one plan deposits.
        self.pheromone = np.full(routes, max(size / max(routes, 1), self._floor))
        self._best, self._best_cost = problem.first[0], math.inf

    def iterate(self, submit: Submit, rng: np.random.Generator) -> dict[str, float]:
        colony = self._problem.first
        if self._best_cost < math.inf:
            colony = walk(self.pheromone, len(colony), colony.shape[1], rng)
        costs = submit(self._problem.plans(colony))
        order = np.argsort(costs, kind="stable")
        if costs[order[0]] < self._best_cost:
            self._best, self._best_cost = colony[order[0]], float(costs[order[0]])
        self._lay([self._best, *colony[order[: self._settings.ranks - 1]]])
        return {}

    def _lay(self, ranked: list[Population]) -> None:
        """By rank and not by cost, so the colony needs no tuning to a city's money."""
        laid, weights = np.zeros(len(self.pheromone)), range(len(ranked), 0, -1)
        for routes, weight in zip(ranked, weights, strict=True):
            laid[routes] += weight
        renewed = self.pheromone + self._settings.evaporation * (laid / sum(weights) - self.pheromone)
        self.pheromone = np.maximum(renewed, self._floor)

    def state(self) -> dict[str, Any]:
        return {"pheromone": self.pheromone.tolist(), "best": self._best.tolist(), "cost": self._best_cost}

    def restore(self, state: dict[str, Any]) -> None:
        self.pheromone = np.array(state["pheromone"])
        self._best, self._best_cost = np.array(state["best"], np.int64), state["cost"]


def walk(pheromone: np.ndarray, ants: int, size: int, rng: np.random.Generator) -> Population:
    """Draws without replacement, all at once: the routes whose exponential clocks ring first."""
    clocks = rng.standard_exponential((ants, len(pheromone))) / pheromone
    return np.argsort(clocks, axis=1, kind="stable")[:, :size]
