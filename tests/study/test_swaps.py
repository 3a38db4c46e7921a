import numpy as np
from small_cities import line

from tndp.study.algorithms.swaps import Swaps


def test_learned_swaps_find_the_best_of_an_additive_pool_sooner_than_random_ones():
    rng = np.random.default_rng(0)
    pool = tuple(line(str(k), [k, k + 1], [1], 0) for k in range(200))
    burden = {route.name: value for route, value in zip(pool, rng.normal(0, 1000, 200), strict=True)}

    def excess(learning):
        plan, swaps = list(pool[:30]), Swaps(pool, 30)
        for _ in range(500):
            position, route = swaps.choose(plan, range(30), rng)
            assert route not in plan
            change = burden[route.name] - burden[plan[position].name]
            if learning:
                swaps.learn(position, route, change)
            if change < 0:
                swaps.replaced(position, plan[position], route, 0)
                plan[position] = route
        return sum(burden[route.name] for route in plan) - sum(sorted(burden.values())[:30])

    assert excess(learning=True) < 0.5 * excess(learning=False)
