import itertools

import numpy as np
import pytest

import tndp
from tndp.cities.generated import generate_city
from tndp.measures.evaluator import Evaluator
from tndp.model import plan_key
from tndp.model.config import Config
from tndp.network.rules import broken_limits
from tndp.study.algorithms.ga import crossover, mutate
from tndp.study.posing import pose

ALGORITHMS = ["pso", "ga", "annealing", "ants"]


@pytest.fixture(scope="module")
def town():
    instance = generate_city(24, 1)
    return instance, tndp.generate_routes(instance, config=Config(routes={"a": 15, "b": 25, "c": 10}))


def budget(population=10, iterations=20, edits=True, batch=2, **search):
    annealing = {"evaluations": population * iterations, "edit_routes": edits, "batch": batch}
    return Config(search={"population": population, "iterations": iterations, **search}, annealing=annealing)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_finds_the_optimum_of_a_pool_small_enough_to_enumerate(town, algorithm):
    instance, pool = town[0], town[1][::3][:14]
    evaluator = Evaluator(instance, Config().model)
    optimum = min(evaluator.score(plan).objective for plan in itertools.combinations(pool, 4))
    result = tndp.solve(instance, pool, lines=4, algorithm=algorithm, config=budget(20, 45, edits=False))
    assert result.terms.objective == optimum


def test_all_beat_random_search_on_the_default_city():
    instance = generate_city(Config().city.zones, Config().city.seed)
    pool, evaluator = tndp.generate_routes(instance), Evaluator(instance, Config().model)
    rng = np.random.default_rng(1)
    random = min(evaluator.score([pool[k] for k in rng.permutation(len(pool))[:40]])[0] for _ in range(600))
    for algorithm in ALGORITHMS:
        result = tndp.solve(instance, pool, lines=40, algorithm=algorithm, config=budget(20, 30))
        assert result.history[-1]["evaluations"] == 600
        assert result.terms.objective < random, algorithm


def test_all_start_from_the_same_population_and_record_a_falling_best(town):
    histories = [tndp.solve(*town, lines=8, algorithm=name, config=budget()).history for name in ALGORITHMS]
    assert len({(history[0]["minimum"], history[0]["mean"]) for history in histories}) == 1
    for history in histories:
        assert [row["best"] for row in history] == list(
            itertools.accumulate((r["minimum"] for r in history), min)
        )
        assert history[-1]["evaluations"] == 200
    assert all(row["minimum"] == row["best"] for row in histories[1]), "the GA keeps its elite"


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_workers_do_not_change_the_result(town, algorithm):
    one, two = (
        tndp.solve(*town, lines=8, algorithm=algorithm, config=budget(batch=5), workers=n) for n in (1, 2)
    )
    assert (one.history, one.plan) == (two.history, two.plan)


def test_edited_routes_keep_the_limits_and_can_be_turned_off(town):
    instance, pool = town
    in_pool = {plan_key([route]) for route in pool}
    edited, plain = (tndp.solve(*town, lines=8, config=budget(edits=edits)).plan for edits in (True, False))
    assert all(plan_key([line]) in in_pool for line in plain)
    assert any(plan_key([line]) not in in_pool for line in edited)
    assert not any(broken_limits(line, instance, Config().model) for line in edited)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_kept_lines_and_a_binding_fleet_cap_hold(town, algorithm):
    kept = town[0].existing[:2]
    names = [line.name for line in kept]
    free = tndp.solve(*town, lines=8, algorithm=algorithm, config=budget(keep_lines=names))
    cap = int(free.terms.fleet * 0.85)
    capped = tndp.solve(*town, lines=8, algorithm=algorithm, config=budget(keep_lines=names, max_fleet=cap))
    assert sum(line.fleet for line in capped.plan) == capped.terms.fleet <= cap
    assert len({plan_key([line]) for line in capped.plan}) == 8
    assert plan_key(capped.plan[:2]) == plan_key(kept)
    assert capped.plan[0].directions[0].frequency != kept[0].directions[0].frequency


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_plan_may_be_the_whole_pool_or_only_kept_lines(town, algorithm):
    instance, pool = town
    whole = tndp.solve(
        instance,
        pool[:5] + instance.fixed_lines,
        lines=5,
        algorithm=algorithm,
        config=budget(4, 3, edits=False),
    )
    assert plan_key(whole.plan) == plan_key(pool[:5])
    kept = instance.existing[0]
    only = tndp.solve(*town, lines=1, algorithm=algorithm, config=budget(4, 3, keep_lines=[kept.name]))
    assert plan_key(only.plan) == plan_key([kept])


def test_a_search_from_the_existing_network_begins_no_worse_than_it(town):
    instance, pool = town
    config = budget(2, 1, start_from_existing=True)
    usable = [line for line in instance.existing if not broken_limits(line, instance, config.model)]
    evaluator = Evaluator(instance, config.model)
    for lines in (len(usable), len(usable) + 3):
        problem = pose(instance, pool, config, evaluator, lines, 1)
        assert plan_key(problem.plans(problem.first)[0][: len(usable)]) == plan_key(usable)
    result = tndp.solve(instance, pool, lines=len(usable), config=config)
    assert result.terms.objective <= evaluator.score(usable).objective


@pytest.mark.parametrize(
    ("lines", "search", "message"),
    [
        (8, {"max_fleet": 1}, r"smallest fleet found is \d+.*`tndp design --buses 1`"),
        (500, {}, r"needs 500 routes, but the pool has only \d+"),
        (8, {"keep_lines": ["nowhere"]}, "'nowhere', which is no bus line"),
    ],
)
def test_wishes_that_cannot_be_met_get_a_clear_error(town, lines, search, message):
    with pytest.raises(tndp.TndpError, match=message):
        tndp.solve(*town, lines=lines, config=budget(4, 3, **search))


def test_ga_operators_work_on_sets():
    rng = np.random.default_rng(0)
    for _ in range(50):
        mother, father = rng.permutation(30)[:12], rng.permutation(30)[:12]
        child = crossover(mother, father, rng)
        assert len(set(child)) == 12
        assert set(mother) & set(father) <= set(child) <= set(mother) | set(father)
        assert len(set(mutate(child, 3, 30, rng)) - set(child)) == 3
