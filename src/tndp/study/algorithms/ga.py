"""A genetic algorithm on sets of routes. The paper names no operators, so these are ours."""

from __future__ import annotations

from typing import Any

import numpy as np

from tndp.model.algorithms import GaSettings
from tndp.study.algorithms.problem import Algorithm, Population, Problem, Submit, unused_routes


class Ga(Algorithm):
    """Tournament selection, crossover on sets, mutation from the pool, elitism."""

    label, colour, Settings = "GA", "#d55e00", GaSettings

    def __init__(self, problem: Problem, settings: GaSettings) -> None:
        self._problem, self._settings = problem, settings
        self.population = np.sort(problem.first)
        self._costs = np.zeros(0)

    def iterate(self, submit: Submit, rng: np.random.Generator) -> dict[str, float]:
        if len(self._costs):
            self.population = self._breed(rng)
        self._costs = submit(self._problem.plans(self.population))
        return {}

    def _breed(self, rng: np.random.Generator) -> Population:
        size, settings = len(self.population), self._settings
        ranked = self.population[np.argsort(self._costs, kind="stable")]
        children = list(ranked[: min(settings.elite, size - 1)])
        seen = {individual.tobytes() for individual in ranked}
        while len(children) < size:
            child, other = ranked[rng.integers(size, size=(2, settings.tournament)).min(axis=1)]
            if rng.random() < settings.crossover:
                child = crossover(child, other, rng)
            child = mutate(child, int(rng.poisson(settings.mutations)), len(self._problem.pool), rng)
            # A copy would waste an evaluation and crowd the population.
            if child.tobytes() in seen:
                child = mutate(child, 1, len(self._problem.pool), rng)
            seen.add(child.tobytes())
            children.append(child)
        return np.array(children)

    def state(self) -> dict[str, Any]:
        return {"population": self.population.tolist(), "costs": self._costs.tolist()}

    def restore(self, state: dict[str, Any]) -> None:
        self.population, self._costs = np.array(state["population"], np.int64), np.array(state["costs"])


def crossover(mother: Population, father: Population, rng: np.random.Generator) -> Population:
    """The routes of both parents, and a random half of those that only one has."""
    shared = np.intersect1d(mother, father, assume_unique=True)
    others = rng.permutation(np.setxor1d(mother, father, assume_unique=True))
    return np.append(shared, others[: len(mother) - len(shared)])


def mutate(routes: Population, count: int, pool_size: int, rng: np.random.Generator) -> Population:
    """The routes in order, with `count` of them replaced by unused ones."""
    new = unused_routes(routes, pool_size, min(count, len(routes)), rng)
    return np.sort(np.append(rng.permutation(routes)[len(new) :], new))
