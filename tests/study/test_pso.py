"""Each step of the paper's section 3, and each rule for the crossover rates."""

import numpy as np
import pytest

from tndp.model.config import Config
from tndp.study.algorithms.problem import Problem
from tndp.study.algorithms.pso import Pso, replace_repeats, spread


def swarm(particles=4, lines=5, pool=40, **rates):
    """Routes are plain numbers here."""
    rng = np.random.default_rng(0)
    first = np.array([rng.permutation(pool)[:lines] for _ in range(particles)])
    return Pso(Problem(tuple(range(pool)), (), first), Config(pso=rates).pso), first, rng


def rates_by_iteration(costs_at, iterations):
    pso, _, rng = swarm()
    return {
        k: pso.iterate(lambda _, k=k: np.array(costs_at(k), float), rng) for k in range(1, iterations + 1)
    }


def test_step_1_and_2_the_first_swarm_is_evaluated_as_it_is():
    pso, first, rng = swarm()
    seen = []
    row = pso.iterate(lambda plans: seen.extend(plans) or np.ones(4), rng)
    assert np.array_equal(seen, first)
    assert np.array_equal(pso.pbest, first)
    assert row == {"cr1": 0.55, "cr2": 0.65, "cr3": 0.53}


def test_steps_3_and_4_remember_each_particles_best_and_the_best_of_all():
    pso, _, rng = swarm()
    seen = []
    for _ in range(30):
        pso.iterate(lambda plans: seen.append(plans) or np.sqrt(plans).sum(axis=1), rng)
        costs = np.sqrt(seen).sum(axis=2)
        assert np.array_equal(pso.pbest, [seen[costs[:, a].argmin()][a] for a in range(4)])
        assert np.array_equal(pso.gbest, np.reshape(seen, (-1, 5))[costs.argmin()])


def test_step_5_copies_with_the_papers_chances_in_the_papers_order():
    shape = (2000, 200)
    mixed = spread(
        np.full(shape, -1),
        np.full(shape, -2),
        np.full(200, -3),
        (0.55, 0.65, 0.53),
        9,
        np.random.default_rng(1),
    )
    own, best, random = (1 - 0.5 / rate for rate in (0.55, 0.65, 0.53))
    assert np.mean(mixed >= 0) == pytest.approx(random, abs=0.002)
    assert np.mean(mixed == -3) == pytest.approx(best * (1 - random), abs=0.002)
    assert np.mean(mixed == -2) == pytest.approx(own * (1 - best) * (1 - random), abs=0.002)
    assert set(mixed[mixed >= 0]) == set(range(9))


def test_step_5_copies_position_by_position():
    particles = np.arange(600).reshape(6, 100)
    mixed = spread(particles, particles + 1000, np.arange(2000, 2100), (1, 1, 0), 9, np.random.default_rng(1))
    assert (mixed % 100 == np.arange(100)).all()
    assert (mixed % 1000 == particles)[mixed < 2000].all()
    assert set(mixed.ravel() // 1000) == {0, 1, 2}


def test_steps_6_and_7_rates_of_a_half_leave_the_swarm_unsorted_and_unchanged():
    pso, first, rng = swarm(cr1=0.5, cr2=0.5, cr3=0.5)
    for _ in range(5):
        pso.iterate(lambda plans: np.sum(plans, axis=1, dtype=float), rng)
    assert np.array_equal(pso.swarm, first)


def test_a_repeated_route_is_replaced_by_an_unused_one():
    particles = np.array([[4, 1, 4, 0, 1], [3, 2, 1, 0, 4]])
    replace_repeats(particles, 5, np.random.default_rng(0))
    assert particles[0, [0, 1, 3]].tolist() == [4, 1, 0]
    assert sorted(particles[0, [2, 4]]) == [2, 3]
    assert particles[1].tolist() == [3, 2, 1, 0, 4]


@pytest.mark.parametrize(
    ("rate", "start", "step", "end", "last"),
    [("cr1", 0.55, 0.002, 0.75, 150), ("cr2", 0.65, -0.002, 0.60, 75), ("cr3", 0.53, 0.02, 0.65, 56)],
)
def test_step_8_a_rate_steps_from_iteration_51_to_its_bound_and_starts_again(rate, start, step, end, last):
    rows = rates_by_iteration(lambda k: [100] * 4, last + 2)
    values = [rows[k][rate] for k in (50, 51, last, last + 1, last + 2)]
    assert values == pytest.approx([start, start + step, end, start, start + step])


@pytest.mark.parametrize(("rate", "window"), [("cr1", 10), ("cr2", 15), ("cr3", 20)])
def test_step_8_a_rate_waits_for_a_whole_window_with_no_improvement(rate, window):
    rows = rates_by_iteration(lambda k: [1000 - min(k, 60)] * 4, 90)
    assert min(k for k in rows if rows[k][rate] != rows[1][rate]) == 60 + window + 1


@pytest.mark.parametrize(("others", "moves"), [(126, True), (127, False)])
def test_step_8_cr2_also_needs_the_mean_within_20_percent_of_the_best(others, moves):
    last = rates_by_iteration(lambda k: [100, others, others, others], 52)[52]
    assert (last["cr2"] < 0.65) == moves
    assert last["cr1"] > 0.55


def test_cr3_drawn_for_a_particle_replaces_all_its_routes_or_none():
    pso, _, rng = swarm(particles=2000, lines=30, pool=5000, cr1=0.5, cr2=0.5, cr3_draw="particle")
    before = pso.swarm.copy()
    for _ in range(2):
        pso.iterate(lambda plans: np.ones(len(plans)), rng)
    changed = (pso.swarm != before).mean(axis=1)
    assert ((changed == 0) | (changed > 0.9)).all()
    assert (changed > 0).mean() == pytest.approx(1 - 0.5 / 0.53, abs=0.015)


def test_a_stall_by_windows_forgets_an_old_best_that_the_swarm_is_climbing_back_to():
    def steps(stall):
        pso, _, rng = swarm(stall=stall)
        costs = [1, *range(200, 130, -1), *[131] * 11]
        rows = [pso.iterate(lambda _, cost=cost: np.full(4, float(cost)), rng) for cost in costs]
        return round((rows[-1]["cr1"] - 0.55) / 0.002)

    # The last fall is in iteration 71, so of 82 iterations only the last has ten without one behind it.
    assert (steps("best"), steps("window")) == (82 - 50, 1)
