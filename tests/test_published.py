"""The studies in results/published/, and the figures that the manual quotes from them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from built_cities import built
from redesign.plain_checker import needs

import tndp
from manual.designs import SEEDS, SPREAD
from manual.pages import BLOCK_NAMES, PAGES, Blocks
from tndp.demand.microzones import refine
from tndp.io.native.runs import read_existing, read_run
from tndp.redesign.constraints.base import Standard
from tndp.redesign.constraints.table import CONSTRAINTS
from tndp.workflow.settings import alternatives
from tndp.workflow.variants import Variants

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "results" / "published"
VARIANTS = Variants(tndp.load_config(ROOT / "config/sensitivity.yaml"))
DESIGNS = ("rome-budgets", "rome-alternatives", "rome-standards", *SPREAD)


def summary_of(folder):
    return json.loads((folder / "summary.json").read_bytes())


def assert_scores_again(config_name, seed):
    config = tndp.load_config(ROOT / "config" / f"{config_name}.yaml")
    instance, study = built(config.city), PUBLISHED / config.name
    table = pd.read_csv(study / "tables/objective_terms.csv", index_col=["lines", "algorithm", "seed"])
    existing = read_existing(study / "existing.json")

    def assert_scores(plan, own, reset):
        as_run, again = (
            tndp.evaluate(instance, plan, config=config, keep_frequencies=k) for k in (True, False)
        )
        assert as_run.terms.objective == pytest.approx(own, rel=1e-9)
        assert again.terms.objective == pytest.approx(reset, rel=1e-9)

    assert_scores(instance.existing, existing["own"]["objective"], existing["reset"]["objective"])
    for lines in config.lines:
        for algorithm in config.algorithms:
            folder = study / "runs" / str(lines) / algorithm / str(seed)
            plan = tndp.load_plan(folder / "lines.csv", instance)
            objective = read_run(folder).summary["terms"]["objective"]
            assert len(plan) == lines
            assert_scores(plan, objective, objective)
            assert objective == pytest.approx(table.loc[(lines, algorithm, seed), "objective"], rel=1e-8)


def test_every_rome_plan_scores_its_published_objective(data):
    assert_scores_again("rome", 1)


def test_the_plans_for_the_finer_zones_score_their_published_objective(data):
    assert_scores_again("rome-1330", 1)


def test_screened_plans_score_their_published_objective(data):
    assert_scores_again("rome-screening", 1)


def test_the_manual_sets_each_screened_plan_against_the_plain_one_with_as_many_lines():
    rows = [row.split("|") for row in Blocks(PUBLISHED).screening().splitlines()[2:]]
    assert [int(row[1]) for row in rows] == [40, 85, 130]
    for row in rows:
        run = f"runs/{int(row[1])}/annealing/1"
        plain, screened = (read_run(PUBLISHED / name / run).summary for name in ("rome", "rome-screening"))
        assert screened["screened"] > screened["evaluations"]
        assert row[2].strip() == f"{screened['terms']['objective'] / plain['terms']['objective'] - 1:+.2%}"


def test_the_manual_sets_each_zonings_plan_against_that_zonings_own_today():
    rows = [row.split("|") for row in Blocks(PUBLISHED).finer_zones().splitlines() if "Annealing" in row]
    for row, name in zip(rows, ("rome", "rome-1330"), strict=True):
        plan = read_run(PUBLISHED / name / "runs/130/annealing/1").summary["terms"]
        today = read_existing(PUBLISHED / name / "existing.json")["own"]
        assert row[3].strip() == f"{plan['objective'] / today['objective'] - 1:+.1%}"


def test_the_finer_zones_turn_no_claim_as_the_manual_says():
    coarse, fine = (
        pd.read_csv(PUBLISHED / name / "tables/claims.csv").groupby("claim")["verdict"].first()
        for name in ("rome", "rome-1330")
    )
    assert fine.to_dict() == coarse.drop("more_lines").to_dict()


def test_plans_of_the_generated_city_score_their_published_objective():
    assert_scores_again("study", 1)


def test_all_rome_runs_of_pso_ga_and_ants_reach_iteration_500():
    table = pd.read_csv(PUBLISHED / "rome/tables/objective_by_iteration.csv").query(
        "algorithm != 'annealing'"
    )
    last = table.groupby(["lines", "algorithm"])[["iteration", "evaluations"]].max()
    assert last.to_numpy().tolist() == [[500, 25_000]] * 15


def test_every_plan_of_the_sensitivity_study_scores_its_objective_under_its_own_variant(data):
    scored = 0
    for name, config in VARIANTS.settings.items():
        for folder in (PUBLISHED / "sensitivity/variants" / name).glob("runs/*/*/*"):
            instance, run = built(config.city), read_run(folder)
            found = tndp.evaluate(instance, tndp.load_plan(folder / "lines.csv", instance), config=config)
            assert found.terms.objective == pytest.approx(run.history["best"].iloc[-1], rel=1e-9)
            assert (len(found.lines), run.history["evaluations"].max()) == (run.lines, 25_000)
            scored += 1
    assert scored == len(list(PUBLISHED.glob("sensitivity/**/summary.json"))) == 30


def test_the_claims_hold_every_published_pso_against_the_ga_of_the_same_model():
    def run(variant, cell, name):
        return PUBLISHED / "sensitivity/variants" / variant / f"runs/{cell.lines}/{name}/{cell.seed}"

    gaps = {}
    for x in VARIANTS.cells:
        folders = run(x.variant, x, "pso"), run(x.variant.replace("particle", "position"), x, "ga")
        pso, ga = (read_run(folder).summary["terms"]["objective"] for folder in folders)
        gaps[x.variant, x.lines, x.seed] = 100 * (pso - ga) / pso
    rows = pd.read_csv(PUBLISHED / "sensitivity/tables/claims.csv").query("claim == 'pso_lower'").itertuples()
    found = {(f"{x.calibration}-{x.cr3}-{x.top_frequency}", x.lines, x.seed): x.value for x in rows}
    assert found == pytest.approx(gaps, abs=1e-4)


def published_designs(name):
    """The config, the city as its designs saw it, and each design's folder with the keys that it changes."""
    if not (PUBLISHED / name).is_dir():
        pytest.skip(f"{name} is not published")
    config = tndp.load_config(ROOT / f"config/{name}.yaml")
    wishes = {f"alternatives/{key}": x for key, x in alternatives(config).items()}
    wishes |= {f"designs/{100 * x:g}": {"budget": x} for x in config.design.budgets}
    folders = {PUBLISHED / name / folder: x for folder, x in (wishes or {"design": {}}).items()}
    return config, refine(built(config.city)), folders


def test_the_manuals_designs_are_published():
    assert [name for name in DESIGNS if not (PUBLISHED / name).is_dir()] == [], "run `make designs`"


@pytest.mark.parametrize("name", DESIGNS)
def test_published_designs_keep_their_budget_and_the_first_scores_its_summary(data, name):
    config, city, folders = published_designs(name)
    made = [folder for folder in folders if not (folder / "no_design.txt").exists()]
    for folder in made:
        plan, summary = tndp.load_plan(folder / "lines.csv", city), summary_of(folder)
        assert needs(plan) == pytest.approx(
            [summary["after"][x] for x in ("bus_hours", "vehicle_km", "buses")]
        )
        assert all(needs(plan) <= folders[folder].get("budget", 1) * np.array(needs(city.existing)) + 1e-6)
        assert summary["worst_zone"] <= config.design.worst_zone + 1e-9
        # One for each config, as an assignment with microzones is slow.
        if folder == made[0]:
            found = tndp.evaluate(city, plan, config=config, keep_frequencies=True)
            assert found.trip_minutes == pytest.approx(summary["after"]["trip_minutes"], rel=1e-5)


def test_rome_gains_6_percent_on_three_seeds_with_every_standard_held():
    if not all((PUBLISHED / folder).is_dir() for folder in SEEDS):
        pytest.skip("the designs are not published")
    for seed, summary in enumerate((summary_of(PUBLISHED / folder) for folder in SEEDS), 1):
        assert tndp.Config(design=summary["design"]) == tndp.Config(design={"seed": seed})
        assert summary["gain"] >= 0.06
        assert [each["held"] for each in summary["standards"].values()] == [True] * 8


@pytest.mark.parametrize("name", SPREAD)
def test_most_of_a_designs_gain_is_left_on_trips_spread_evenly(data, name):
    config, city, (folder,) = published_designs(name)
    even = refine(city, evenly=True)
    before, after = (
        tndp.evaluate(even, plan, config=config, keep_frequencies=True).trip_minutes
        for plan in (even.existing, tndp.load_plan(folder / "lines.csv", even))
    )
    share = (1 - after / before) / summary_of(folder)["gain"]
    rows = pd.read_csv(PUBLISHED / name / "tables/spread.csv", index_col="spread")
    assert 0.7 <= share == pytest.approx(rows.loc["evenly", "share_of_gain"], abs=1e-3)


def test_each_standard_is_turned_off_alone():
    found = alternatives(tndp.load_config(ROOT / "config/rome-standards.yaml"))
    keys = [kind.key for kind in CONSTRAINTS if issubclass(kind, Standard)]
    assert {name: x for name, x in found.items() if name.startswith("no-")} == {
        f"no-{x}": {x: None} for x in keys
    }


@pytest.mark.parametrize("name", ["rome", "rome-1330"])
def test_the_published_buses_are_those_of_the_plans_with_layovers(data, name):
    instance = built(tndp.load_config(ROOT / f"config/{name}.yaml").city)
    rows = pd.read_csv(PUBLISHED / name / "tables/buses.csv").query("algorithm != 'existing_reset'")
    files = [PUBLISHED / name / f"runs/{x.lines}/{x.algorithm}/1/lines.csv" for x in rows[1:].itertuples()]
    plans = [instance.existing, *(tndp.load_plan(file, instance) for file in files)]
    assert rows["buses"].tolist() == [needs(plan)[2] for plan in plans]


def test_the_manual_quotes_the_published_tables():
    pages = [(ROOT / page).read_text(encoding="utf-8") for page in PAGES]
    assert list(map(Blocks(PUBLISHED).filled, pages)) == pages
    assert all(f"<!-- {name} -->" in "".join(pages) for name in BLOCK_NAMES)


def test_the_configs_hold_the_published_calibrations():
    fits = pd.read_csv(PUBLISHED / "calibration/tables/calibration.csv").query("kind == 'setting'")
    configs = [("first", tndp.load_config(file)) for file in ROOT.glob("config/rome*.yaml")]
    for name, config in configs + [
        (name.split("-")[0], config) for name, config in VARIANTS.settings.items()
    ]:
        fitted = fits[fits["calibration"] == name].set_index("name")["value"].to_dict()
        assert fitted == pytest.approx(
            {key: (dict(config.city) | dict(config.model))[key] for key in fitted}, rel=0.01
        )
        assert len(fitted) >= 2


def test_published_results_stay_small():
    assert sum(file.stat().st_size for file in PUBLISHED.rglob("*") if file.is_file()) < 15e6
