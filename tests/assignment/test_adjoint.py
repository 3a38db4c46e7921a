"""The stored strategies and their adjoint, against the ordinary loading."""

from dataclasses import replace

import numpy as np
import pytest
from small_cities import random_city

from tndp.assignment import tiling
from tndp.assignment.adjoint import Ridership, Spread, Strategies
from tndp.measures.evaluator import Evaluator
from tndp.model import Microzones
from tndp.model.config import ModelSettings

ZONES = 45


def with_closed_stops(instance, rng):
    def closed(direction):
        on, off = (tuple(np.flatnonzero(rng.random(len(direction.stops)) < 0.2).tolist()) for _ in "ab")
        return replace(direction, no_boarding=on, no_alighting=off)

    lines = (replace(line, directions=tuple(map(closed, line.directions))) for line in instance.lines)
    return replace(instance, lines=tuple(lines))


def with_microzones(instance, rng):
    """The last zones keep their connectors."""
    zone, node = rng.integers([[ZONES - 5], [60]], size=(2, 90), dtype=np.int32)
    return replace(instance, microzones=Microzones(zone, node, *rng.uniform(0.1, 5, (3, 90))))


@pytest.mark.parametrize("tile_nodes", [256, 7])
@pytest.mark.parametrize(
    "changes", [(), (with_closed_stops,), (with_microzones,), (with_closed_stops, with_microzones)]
)
def test_the_adjoint_is_the_transpose_of_loading(changes, tile_nodes, monkeypatch):
    monkeypatch.setattr(tiling, "TILE_NODES", tile_nodes)
    rng, instance = np.random.default_rng(1), random_city(3 + len(changes), ZONES, zero_share=0.1)
    for change in changes:
        instance = change(instance, rng)
    evaluator = Evaluator(instance, ModelSettings(unsatisfied_penalty=70))
    paths = evaluator.hyperpaths(instance.existing)
    assigned = paths.load(evaluator.trips)
    on, load = assigned.loads.flows.boardings, assigned.loads.flows.load
    expected = Ridership(on, np.roll(load, 1) + on - load, load)
    assert on.sum() > 1.2 * assigned.origins.riding.sum() > 0 < assigned.origins.unsatisfied.sum()

    matrix = np.zeros((ZONES, ZONES))
    matrix[instance.demand.origin, instance.demand.destination] = instance.demand.trips
    demand = Spread(matrix, evaluator.centroids.leaving, evaluator.centroids.arriving)
    strategies = Strategies(paths, *demand[1:])
    assert np.array(strategies.load(demand)) == pytest.approx(np.array(expected), rel=1e-4, abs=0.01)

    nothing = Ridership(*np.zeros((3, len(on))))
    for kind, riders in expected._asdict().items():
        values = rng.uniform(-0.5, 2, len(on))
        gradient = strategies.adjoint(nothing._replace(**{kind: values}), demand)
        # The riders are linear in the matrix, and in either set of shares.
        for given, back in zip(demand, gradient, strict=True):
            assert (given * back).sum() == pytest.approx((riders * values).sum(), rel=1e-4), kind
    riding = strategies.adjoint(nothing, demand, riding=1).matrix
    assert (riding * matrix).sum(axis=1) == pytest.approx(assigned.origins.riding, rel=1e-4)
