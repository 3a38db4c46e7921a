import numpy as np
import pytest

from tndp.demand.gravity import gravity_demand
from tndp.errors import TndpError


def matrix(demand, zones):
    trips = np.zeros((zones, zones))
    trips[demand.origin, demand.destination] = demand.trips
    return trips


@pytest.mark.parametrize("step", [0.01, 1])
def test_equals_the_dense_formula_but_for_rounding(step):
    rng = np.random.default_rng(0)
    xy, homes, jobs = rng.uniform(0, 20, (40, 2)), rng.random(40), rng.random(40)
    homes[3] = jobs[5] = 0
    weight = jobs * np.exp(-0.2 * np.linalg.norm(xy[:, None] - xy, axis=2)) * (1 - np.eye(40))
    expected = 5000 * (homes / homes.sum())[:, None] * weight / weight.sum(axis=1, keepdims=True)

    demand = gravity_demand(xy, homes, jobs, trips=5000, decay=0.2, step=step)

    trips = matrix(demand, 40)
    assert trips == pytest.approx(expected, abs=1.5 * step)
    assert trips.sum(axis=1) == pytest.approx(expected.sum(axis=1), abs=step)
    assert trips.sum() == pytest.approx(5000, abs=1e-6)
    assert demand.trips.min() >= step
    assert not trips[3].any() and not trips[:, 5].any() and not trips.diagonal().any()


def test_a_remote_origin_keeps_its_trips():
    xy = np.array([[0.0, 0], [1, 0], [9000, 0]])
    demand = gravity_demand(xy, np.ones(3), np.ones(3), trips=30, decay=1)
    assert matrix(demand, 3).sum(axis=1) == pytest.approx([10, 10, 10])


def test_the_only_zone_with_jobs_sends_nobody():
    demand = gravity_demand(np.eye(2), np.ones(2), np.array([0.0, 1]), trips=10, decay=0.1)
    assert matrix(demand, 2).tolist() == [[0, 10], [0, 0]]


def test_no_jobs_is_a_clear_error():
    with pytest.raises(TndpError, match="jobs"):
        gravity_demand(np.eye(2), np.ones(2), np.zeros(2), trips=10, decay=0.1)
