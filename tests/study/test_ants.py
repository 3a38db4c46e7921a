"""The colony's parts. test_searches.py holds it against brute force, and test_resuming.py kills it."""

from collections import Counter
from itertools import permutations

import numpy as np
import pytest

from tndp.model.algorithms import AntSettings
from tndp.study.algorithms.ants import Ants, walk
from tndp.study.algorithms.problem import Problem


def test_an_ant_draws_routes_one_by_one_in_proportion_to_the_pheromone():
    pheromone = np.array([0.1, 0.2, 0.3, 0.4])
    drawn = Counter(map(tuple, walk(pheromone, 400_000, 2, np.random.default_rng(0)).tolist()))
    for first, second in permutations(range(4), 2):
        chance = pheromone[first] * pheromone[second] / (1 - pheromone[first])
        assert drawn[first, second] / 400_000 == pytest.approx(chance, abs=0.002)


def test_the_best_so_far_lays_most_and_the_others_by_rank():
    first = np.array([[0, 1], [1, 2], [3, 4]])
    ants = Ants(Problem(tuple(range(5)), (), first), AntSettings(evaporation=0.5, ranks=3, exploration=0.01))
    ants.iterate(lambda _: np.array([20.0, 10.0, 30.0]), np.random.default_rng(0))
    # Of six shares, [1, 2] lays three and two, and [0, 1] lays one.
    assert ants.pheromone == pytest.approx(0.5 * 2 / 5 + 0.5 * np.array([1, 6, 5, 0, 0]) / 6)


@pytest.mark.parametrize("exploration", [1, 3])
def test_a_colony_settles_on_the_cheapest_routes_and_goes_on_exploring(exploration):
    rng = np.random.default_rng(0)
    first = np.array([rng.permutation(200)[:20] for _ in range(50)])
    ants, seen = Ants(Problem(tuple(range(200)), (), first), AntSettings(exploration=exploration)), []
    for _ in range(400):
        ants.iterate(lambda plans: seen.append(plans) or np.sum(plans, axis=1, dtype=float), rng)
    assert np.sum(seen, axis=2).min() == sum(range(20))
    assert 0.5 * exploration < (np.array(seen[-50:]) >= 20).sum(axis=2).mean() < 1.5 * exploration
