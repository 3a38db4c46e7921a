"""Seattle's published results meet their targets, and come from the public files."""

import json
from pathlib import Path

import pandas as pd
import pytest

import tndp
from tndp.cities.build import public_files
from tndp.cities.seattle.city import FILES, import_seattle, write_files
from tndp.redesign.robustness import UNCHECKED
from tndp.scenario.validation import validate_files

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "results/published/seattle"


def error(case, estimate=None):
    found = json.loads((PUBLISHED / "validation" / case / "validation.json").read_bytes())
    return (found[estimate] if estimate else found)["routes"]["rmse_percent"]


def test_the_errors_by_route_are_within_their_targets():
    assert error("fitted") <= 10 and error("fitted", "left_out") <= 55 and error("autumn", "forecast") <= 12


def test_the_alert_on_unchecked_demand_quotes_these_results():
    assert f"by {error('gravity'):.0f}% of their mean" in UNCHECKED
    assert f"missed by {error('gravity', 'bus_trips'):.0f}%" in UNCHECKED


def test_the_design_holds_on_unseen_fits_and_that_on_gravity_demand_does_not():
    if not (PUBLISHED / "design").is_dir():
        pytest.skip("the designs are not published")
    gains = pd.read_csv(PUBLISHED / "tables/gains.csv", index_col="designed_for")
    assert gains.fitted["fitted"] >= 0.025 and gains.loc["fitted"].min() >= 0.015
    # The alert says this too.
    assert gains.fitted["gravity"] < 0.5 * gains.promised["gravity"]


def test_the_days_design_gains_within_its_budget_and_beats_both_simpler_plans():
    if not (folder := PUBLISHED.with_name("seattle-day")).is_dir():
        pytest.skip("the day is not published")
    day, *rivals = (
        json.loads((folder / name / "summary.json").read_bytes())
        for name in ("design", "headways", "from-midday")
    )
    assert day["gain"] >= 0.025 and all(day["gain"] > rival["gain"] for rival in rivals)
    assert all(day["after"][key] <= day["before"][key] + 1e-6 for key in ("bus_hours", "vehicle_km", "buses"))
    assert all(each["held"] for period in day["periods"].values() for each in period["standards"].values())


def test_the_public_files_give_the_published_forecast(data, tmp_path):
    pytest.importorskip("rdata")
    given = tndp.load_config(ROOT / "config/seattle.yaml")
    config = tndp.Config(model=given.model, fit={"folds": 0})
    write_files(public_files(FILES), given.city.seattle_period, tmp_path)
    city = tndp.calibrate(
        import_seattle(tmp_path, given.city), tmp_path / "spring.csv", config=config
    ).instances[0]
    found = validate_files(city, tmp_path / "autumn.csv", tmp_path / "autumn.zip", config)
    assert found.agreements("routes")["forecast"].rmse_percent == pytest.approx(
        error("autumn", "forecast"), abs=0.3
    )
    # No route is spared its counts at stops that are new.
    totals = pd.read_csv(tmp_path / "autumn.csv", dtype={"route": str}).groupby("route").boardings.sum() / 6
    matched = found.routes.set_index("route").counted
    assert matched["677"] == pytest.approx(totals["677"]) and matched.sum() > 0.99 * totals.sum()
