"""The forecast of riders and the validation, on corridors whose figures can be worked out on paper."""

from dataclasses import replace

import numpy as np
import pytest
from small_cities import city, line

import tndp
from tndp.io.counts import read_counts
from tndp.model.calibration import Calibration, RouteFit
from tndp.report.comparison.sentences import findings
from tndp.scenario.scenario import Scenario
from tndp.scenario.summary import summarise
from tndp.scenario.validation import validate

# A and B share 120 trips by frequency: 80 and 40. C carries 30 to node 3 and 20 to node 4, and D carries 10.
A, B = line("A", [0, 1], [10], 4), line("B", [0, 1], [10], 2)
C, D = line("C", [2, 3, 4], [5, 5], 6), line("D", [5, 6], [5], 3)
CITY = city(7, lines=[A, B, C, D], demand=[(0, 1, 120), (2, 3, 30), (2, 4, 20), (5, 6, 10)])
CONFIG = tndp.Config()


@pytest.fixture
def counts(tmp_path):
    def counts(text, lines=CITY.lines):
        for node, name in enumerate(CITY.nodes.ids):
            text = text.replace(f"@{node}", name)
        (tmp_path / "counts.csv").write_text(text.replace(" | ", "\n"))
        return read_counts(tmp_path / "counts.csv", replace(CITY, lines=lines))

    return counts


def calibrated(counts):
    routes = (RouteFit("A", 100, 80, 60), RouteFit("B", 30, 40, 50), RouteFit("C", 500, 50, 40))
    return replace(CITY, calibration=Calibration(counts, routes, {}, "matrix"))


@pytest.fixture
def town(counts):
    return calibrated(counts("route,boardings | A,100 | B,30 | C,500"))


def by_line(comparison, column):
    return comparison.lines.set_index("line")[column].dropna().to_dict()


def test_no_change_gives_the_counts_and_the_model_where_there_are_none(town):
    found = tndp.compare(town, town.existing)
    assert by_line(found, "forecast_after") == pytest.approx({"A": 100, "B": 30, "C": 500, "D": 10})
    assert by_line(found, "on_counts") == {"A": True, "B": True, "C": True, "D": False}
    assert found.forecast.won == found.forecast.lost == 0
    plain = tndp.compare(CITY, CITY.existing)
    assert summarise(plain)["forecast"] is None and "forecast_after" not in plain.lines


def test_each_line_moves_from_its_count_as_the_model_does(town):
    """B doubles under a new name, and a new line takes half of C's riders to node 3."""
    plan = [A, replace(B, name="Z").with_frequency(4), C, line("N", [2, 3], [5], 6)]
    found = tndp.compare(town, plan)
    expected = {"A": 100 * 60 / 80, "Z": 30 * 60 / 40, "C": 500 * 35 / 50, "N": 15}
    assert by_line(found, "forecast_after") == pytest.approx(expected, rel=1e-5)
    assert by_line(found, "forecast_before")["D"] == pytest.approx(10)
    back = tndp.compare(town, town.existing, against=plan)
    assert back.forecast.before.boardings == pytest.approx(found.forecast.after.boardings)


def test_added_riders_are_not_multiplied_by_a_routes_whole_error(town):
    found = tndp.compare(town, [A, B, line("C", [2, 3, 4, 5, 6], [5] * 4, 6)])
    assert by_line(found, "forecast_after")["C"] == pytest.approx(500 + 2 * 10)


def test_counts_by_stop_alone_anchor_the_lines_that_call_there(counts):
    found = tndp.compare(calibrated(counts("stop,boardings | @0,60")), CITY.existing)
    assert by_line(found, "forecast_after") == pytest.approx({"A": 40, "B": 20, "C": 50, "D": 10})


@pytest.mark.parametrize("elasticity", [-1, -0.4, 0])
def test_riders_won_and_lost_follow_the_elasticity_and_stand_apart(town, elasticity):
    config = tndp.Config(comparison={"elasticity": elasticity})
    found = tndp.compare(town, [A.with_frequency(2), B, C, D.with_frequency(6)], config=config)

    def growth(minutes, before, after):
        wait = 60 * config.model.headway_fraction * config.model.wait_weight
        return ((minutes + wait / after) / (minutes + wait / before)) ** elasticity - 1

    won, lost = 10 * growth(5, 3, 6), -120 * growth(10, 6, 4)
    estimate = summarise(found)["forecast"]["estimate"]
    assert (estimate["trips_won"], estimate["trips_lost"]) == pytest.approx((won, lost), rel=1e-4)
    assert by_line(found, "forecast_after") == pytest.approx({"A": 75, "B": 45, "C": 500, "D": 10})
    induced = {"A": -lost / 2 * 100 / 80, "B": -lost / 2 * 30 / 40, "C": 0, "D": won}
    assert by_line(found, "induced_estimate") == pytest.approx(induced, abs=1e-3)
    said = " ".join(each.sentence for group in findings(found).values() for each in group)
    assert ("only an estimate" in said and f"{-elasticity:g})" in said) == bool(elasticity)


def test_validation_beside_bus_trips_alone(counts):
    found = validate(Scenario(CITY, CONFIG), counts("route,stop,boardings | A,@0,100 | B,@0,30 | C,@2,50"))
    counted, modelled = np.array([100, 30, 50]), np.array([80, 40, 50])
    assert found.summary()["routes"] == pytest.approx(
        {
            "n": 3,
            "r2": np.corrcoef(counted, modelled)[0, 1] ** 2,
            "rmse_percent": 100 * (500 / 3) ** 0.5 / 60,
            "within_25_percent": 200 / 3,
            "total_ratio": 170 / 180,
        }
    )
    assert found.routes.set_index("route").bus_trips.to_dict() == pytest.approx({"A": 60, "B": 30, "C": 90})
    figures = found.stops[["counted", "modelled", "bus_trips"]].to_numpy()
    assert figures == pytest.approx(np.array([[130, 120, 90], [50, 50, 90]]))


def test_counts_that_were_fitted_are_no_test_and_a_plans_counts_test_the_forecast(town, counts):
    scenario = Scenario(town, CONFIG)
    again = validate(scenario, town.calibration.counts)
    assert again.fitted and again.routes.left_out.tolist() == [40, 60, 50]
    assert not validate(scenario, counts("route,boardings | A,90 | B,30 | C,500")).fitted

    plan = (A, line("N", [0, 1], [10], 4), B.with_frequency(4))
    later = validate(
        scenario, counts("route,boardings | A,55 | N,45 | B,35", plan), scenario.alternative(plan)
    )
    assert later.routes[["modelled", "forecast", "no_change"]].to_numpy() == pytest.approx(
        np.array([[40, 50, 100], [40, 40, 0], [40, 30, 30]])
    )


def test_a_load_profile_sums_a_routes_variants_and_balances_the_counts(counts):
    lines = (A, line("C~2", [3, 4], [5], 2), C)
    text = "route,direction,stop,boardings,alightings | C,0,@2,40,0 | C,0,@3,20,15 | C,0,@4,0,15"
    (profile,) = validate(Scenario(replace(CITY, lines=lines), CONFIG), counts(text, lines)).profiles
    assert profile.nodes == (2, 3, 4)
    assert profile.counted[2] == pytest.approx([40, 30, 0], abs=1e-4)
    assert profile.modelled[2] == pytest.approx([50, 20, 0], abs=1e-4)
