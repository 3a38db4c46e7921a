"""The studies in results/published/, and the figures that the manual quotes from them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from built_cities import built
from redesign.plain_checker import needs

import tndp
from manual.pages import BLOCK_NAMES, PAGES, Blocks
from tndp.io.native.runs import read_existing, read_run
from tndp.workflow.settings import alternatives
from tndp.workflow.variants import Variants

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "results" / "published"
VARIANTS = Variants(tndp.load_config(ROOT / "config/sensitivity.yaml"))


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


@pytest.mark.parametrize(
    ("name", "table"), [("rome-budgets", "budgets"), ("rome-alternatives", "alternatives")]
)
def test_every_published_design_of_rome_keeps_its_budget_and_scores_its_row(data, name, table):
    config = tndp.load_config(ROOT / f"config/{name}.yaml")
    instance = built(config.city)
    wishes = {f"alternatives/{key}": x for key, x in alternatives(config).items()}
    wishes |= {f"designs/{100 * x:g}": {"budget": x} for x in config.design.budgets}
    rows = pd.read_csv(PUBLISHED / name / f"tables/{table}.csv")[1:].itertuples()
    for (folder, wish), row in zip(wishes.items(), rows, strict=True):
        plan = tndp.load_plan(PUBLISHED / name / folder / "lines.csv", instance)
        found = tndp.evaluate(instance, plan, config=config, keep_frequencies=True)
        assert (found.trip_minutes, *needs(plan)) == pytest.approx(
            (row.trip_minutes, row.bus_hours, row.vehicle_km, row.buses), rel=1e-7
        )
        assert all(np.array(needs(plan)) <= wish.get("budget", 1) * np.array(needs(instance.existing)) + 1e-6)


def test_both_designs_score_their_rows_on_the_finer_zones(data):
    config = tndp.load_config(ROOT / "config/rome-1330.yaml")
    instance = built(config.city)
    rows = pd.read_csv(PUBLISHED / "rome-1330/tables/zones.csv").query("scored_on == 1330")
    plans = [
        tndp.load_plan(PUBLISHED / name / "design/lines.csv", instance) for name in ("rome", "rome-1330")
    ]
    found = [
        tndp.evaluate(instance, x, config=config, keep_frequencies=True) for x in (instance.existing, *plans)
    ]
    assert [x.trip_minutes for x in found] == pytest.approx(rows["trip_minutes"].tolist(), rel=1e-9)
    worst = [np.nanmax(x.zone_minutes / found[0].zone_minutes) for x in found]
    assert worst == pytest.approx(rows["worst_zone"].tolist()) and worst[2] <= config.design.worst_zone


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
