"""Counts against flows, on lines small enough to add up on paper."""

import numpy as np
import pytest
from scipy.stats import linregress

from tndp.demand.counts import agreement, boardings_by, call_flows, count_matrix
from tndp.model import Direction, Line
from tndp.model.counts import ALIGHTINGS, BOARDINGS, LOAD, Counts


def line(name, *runs):
    return Line(name, tuple(Direction(run, (), (), 1, str(at)) for at, run in enumerate(runs)))


LINES = [line("1", (0, 1, 2), (2, 1, 0)), line("1~2", (0, 1)), line("1+2", (1, 3, 4))]
FLOWS = call_flows([[[10, 4], [7, 1]], [[3]], [[20, 6]]], [[[10, 9], [7, 2]], [[3]], [[20, 15]]])


def counts_of(*rows):
    kind, route, direction, node = map(np.array, zip(*rows, strict=True))
    return Counts(kind, np.ones(len(rows)), route, direction, node)


def test_each_count_sums_the_calls_that_it_names():
    expected = {
        (BOARDINGS, "1", "0", 0): 13,
        (BOARDINGS, "1", "", 1): 25,
        (BOARDINGS, "2", "", 3): 6,
        (BOARDINGS, "1", "", -1): 45,
        (BOARDINGS, "1+2", "", -1): 26,
        (BOARDINGS, "9", "", -1): 0,
        (ALIGHTINGS, "", "", 1): 5 + 6 + 3,
        (ALIGHTINGS, "", "", -1): 51,
        (LOAD, "1", "1", 1): 2,
    }
    assert (count_matrix(counts_of(*expected), LINES) @ FLOWS).tolist() == list(expected.values())


def test_route_totals_count_each_rider_of_a_through_run_once():
    counts = counts_of((BOARDINGS, "1", "", -1), (BOARDINGS, "2", "", -1), (BOARDINGS, "", "", 3))
    routes, total = boardings_by(counts, "route")
    assert routes.tolist() == ["1", "2"]
    assert (total @ count_matrix(counts, LINES) @ FLOWS).sum() == 51


def test_statistics():
    counted, modelled = np.array([100.0, 200, 300]), np.array([125.0, 140, 300])
    fit = agreement(counted, modelled)
    assert fit.r2 == pytest.approx(linregress(counted, modelled).rvalue ** 2)
    assert (fit.rmse_percent, fit.within_25_percent) == pytest.approx((65 / 3**0.5 / 2, 200 / 3))
    assert (fit.n, fit.total_ratio) == (3, 565 / 600)
    assert agreement(counted[:1], modelled[:1]).r2 is None
