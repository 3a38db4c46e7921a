"""A city of many tiles, against the same city as one."""

from dataclasses import replace

import pytest

from tndp.assignment import tiling
from tndp.cities.generated import generate_city
from tndp.measures.evaluator import Evaluator
from tndp.model.config import ModelSettings

TOTALS = ("objective", "access_hours", "waiting_hours", "in_vehicle_hours", "boardings", "unsatisfied")


@pytest.fixture(scope="module")
def large():
    instance = generate_city(600, 1)
    assert len(instance.nodes.ids) > 10 * tiling.TILE_NODES
    return instance


@pytest.mark.parametrize("lines", [0, 5, 200])
@pytest.mark.parametrize("mapped", [True, False], ids=["on a map", "all at one point"])
def test_tiles_change_no_total(large, lines, mapped, monkeypatch):
    instance = replace(large, nodes=replace(large.nodes, coordinates=large.nodes.coordinates * mapped))
    plan = instance.existing[:lines]
    tiled = Evaluator(instance, ModelSettings()).evaluate(plan, keep_frequencies=True)
    monkeypatch.setattr(tiling, "TILE_NODES", len(large.nodes.ids))
    whole = Evaluator(instance, ModelSettings()).evaluate(plan, keep_frequencies=True)
    for name in TOTALS:
        assert getattr(tiled.terms, name) == pytest.approx(getattr(whole.terms, name), rel=1e-4), name
    assert tiled.zone_minutes == pytest.approx(whole.zone_minutes, rel=1e-5, nan_ok=True)


def test_a_score_depends_on_neither_loading_nor_earlier_plans(large):
    plan, used = large.existing[:30], Evaluator(large, ModelSettings())
    used.evaluate(large.existing[100:])
    assert used.score(plan).objective == Evaluator(large, ModelSettings()).evaluate(plan).terms.objective
