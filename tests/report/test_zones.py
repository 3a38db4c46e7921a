"""Designs for two sets of zones, each scored on both."""

from dataclasses import replace

import pandas as pd
import pytest
from small_cities import city, line

from tndp.io.native.lines import write_lines
from tndp.model.config import ModelSettings
from tndp.report.design.zones import write_zones

MODEL = ModelSettings(walk_weight=1, wait_weight=1, headway_fraction=0.5)
LOCAL, EXPRESS = line("local", [0, 1, 2], [5, 5], 6), line("express", [0, 2], [8], 6)


def zoned(folder, connectors, demand, plan):
    streets = {"walks": [(1, 0, 12)], "lines": [LOCAL, EXPRESS]}
    instance = city(3, connectors=connectors, demand=demand, zones=len(connectors), **streets)
    folder.mkdir()
    if plan:
        write_lines(plan, instance, folder / "lines.csv")
    return replace(instance, lines=(LOCAL,)), folder


def scored(tmp_path, fine_plan):
    coarse = zoned(tmp_path / "coarse", [(0, 0, 0), (1, 2, 0)], [(0, 1, 100)], [EXPRESS])
    fine = zoned(tmp_path / "fine", [(z, z, 0) for z in range(3)], [(0, 2, 50), (1, 2, 50)], fine_plan)
    write_zones([coarse, fine], MODEL, tmp_path / "zones.csv")
    return pd.read_csv(tmp_path / "zones.csv", index_col=["scored_on", "made_for"])


def test_a_design_that_skips_a_stop_gains_only_where_no_zone_lies_at_it(tmp_path):
    found = scored(tmp_path, [LOCAL.with_frequency(10)])
    # A wait is 5 minutes, or 3 at ten an hour. From the skipped stop riders first walk back for 12.
    assert found["trip_minutes"].to_dict() == pytest.approx(
        {(2, "today"): 15, (2, "2"): 13, (2, "3"): 13, (3, "today"): 12.5, (3, "2"): 19, (3, "3"): 10.5}
    )
    assert found.loc[(3, "2"), ["change", "worst_zone"]].tolist() == pytest.approx([19 / 12.5 - 1, 25 / 10])
    assert found.loc[(3, "3"), ["vehicle_km", "buses"]].tolist() == [20, 3]


def test_zones_that_gave_no_design_still_score_the_other(tmp_path):
    assert scored(tmp_path, None).index.tolist() == [(2, "today"), (2, "2"), (3, "today"), (3, "2")]
