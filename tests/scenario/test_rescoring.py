"""A design's gain on the same trips, spread another way."""

from dataclasses import replace

import numpy as np
import pytest
from small_cities import city, line

from tndp.demand.microzones import refine
from tndp.model import Microzones
from tndp.model.config import ModelSettings
from tndp.scenario.rescoring import gains_by_spread

MODEL = ModelSettings(walk_weight=1, wait_weight=1, headway_fraction=0.5)
LOCAL, EXPRESS = line("local", [0, 1, 2], [5, 5], 6), line("express", [0, 2], [8], 6)


@pytest.fixture
def town():
    """The first zone holds two stops, but its riders all stand at the one that the express serves."""
    plain = city(
        3, connectors=[(0, 0, 0), (1, 2, 0)], demand=[(0, 1, 100)], zones=2, walks=[(1, 0, 12)], lines=[LOCAL]
    )
    places = np.array([[0.0, 0], [0.5, 0], [5, 0]])
    return replace(
        plain,
        nodes=replace(plain.nodes, coordinates=places, geographic=False),
        zones=replace(plain.zones, coordinates=places[[0, 2]]),
        microzones=Microzones(np.int32([0, 1]), np.int32([0, 2]), np.zeros(2), np.ones(2), np.ones(2)),
    )


def test_a_design_that_skips_a_stop_loses_its_gain(town):
    own, even = gains_by_spread(town, MODEL, [EXPRESS])
    # A wait is 5 minutes. From the skipped stop, half of the riders first walk back for 12.
    assert own == pytest.approx(("as designed", 2, 15, 13, 2 / 15, 1))
    assert even == pytest.approx(("evenly", 2, 12.5, 19, -6.5 / 12.5, -3.9))


def test_the_designs_own_spread_is_no_check(town):
    assert [row[0] for row in gains_by_spread(refine(town), MODEL, [EXPRESS])] == ["as designed"]
