import itertools
import math

import numpy as np
import pytest

from tndp.study.statistics import evaluations_to_reach, paired_difference, relative_difference, spread

# Student 1908: extra hours of sleep, first drug minus second (R's `sleep`).
SLEEP = [-1.2, -2.4, -1.3, -1.3, 0.0, -1.0, -1.8, -0.8, -4.6, -1.4]
# Darwin's maize, crossed minus self-fertilised, in eighths of an inch (Fisher 1935).
MAIZE = [49, -67, 8, 16, 6, 23, 28, 41, 14, 29, 56, 24, 75, 60, -48]


def test_interval_on_students_sleep_data():
    found = paired_difference(SLEEP)
    assert (found.mean, found.low, found.high) == pytest.approx((-1.58, -2.4598858, -0.7001142), abs=1e-7)
    assert found.wins == 9
    assert found.p_value == pytest.approx(2 / 2**9)  # The tie drops out; the other nine agree.
    assert found.significant


def test_rank_test_on_darwins_maize():
    assert paired_difference(MAIZE).p_value == pytest.approx(0.04126, abs=5e-6)


@pytest.mark.parametrize("pairs", [2, 5, 10])
def test_rank_test_equals_a_count_of_all_sign_changes(pairs):
    values = np.random.default_rng(pairs).normal(0.5, 1, pairs)
    ranks = np.abs(values).argsort().argsort() + 1
    sums = np.abs(np.array(list(itertools.product([-1, 1], repeat=pairs))) @ ranks)
    assert paired_difference(values).p_value == pytest.approx(np.mean(sums >= abs(np.sign(values) @ ranks)))


def test_a_clean_sweep_needs_six_seeds():
    sweep = -1 - np.arange(6) / 100
    assert paired_difference(sweep).significant
    assert not paired_difference(sweep[:5]).significant


@pytest.mark.filterwarnings("error")
def test_one_seed_or_equal_results_show_nothing():
    alone, equal = paired_difference([-3, math.nan]), paired_difference([0] * 8)
    assert (alone.pairs, alone.mean, alone.significant) == (1, -3, False)
    assert math.isnan(alone.low) and math.isnan(alone.p_value)
    assert (equal.low, equal.high, equal.p_value, equal.significant) == (0, 0, 1, False)


def test_relative_difference_is_the_papers():
    assert round(relative_difference(963_467, 977_757), 2) == -1.48
    assert round(relative_difference(989_290, 984_260), 2) == 0.51


def test_quartiles():
    found = spread([4, 1, 3, 2])
    assert (found.lower_quartile, found.median, found.upper_quartile) == (1.75, 2.5, 3.25)


def test_evaluations_to_reach():
    evaluations, best = [50, 100, 150, 200], [math.nan, 9, 7, 7]
    assert [evaluations_to_reach(evaluations, best, target) for target in (10, 7, 6)] == [100, 150, math.inf]
