"""The studies in results/published/, and the figures that the manual quotes from them."""

from functools import cache
from pathlib import Path

import pandas as pd
import pytest

import tndp
from tndp.cities.build import build_instance
from tndp.formats.runs import read_existing, read_run
from tndp.report.paper.manual import BLOCK_NAMES, PAGES, Blocks
from tndp.workflow.variants import Variants

ROOT = Path(__file__).parents[1]
PUBLISHED = ROOT / "results" / "published"
VARIANTS = Variants(tndp.load_config(ROOT / "config/sensitivity.yaml"))


def assert_scores_again(config_name, seed):
    config = tndp.load_config(ROOT / "config" / f"{config_name}.yaml")
    instance, study = build_instance(config.city), PUBLISHED / config.name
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


def test_plans_of_the_generated_city_score_their_published_objective():
    assert_scores_again("study", 1)


def test_all_rome_runs_of_pso_ga_and_ants_reach_iteration_500():
    table = pd.read_csv(PUBLISHED / "rome/tables/objective_by_iteration.csv").query(
        "algorithm != 'annealing'"
    )
    last = table.groupby(["lines", "algorithm"])[["iteration", "evaluations"]].max()
    assert last.to_numpy().tolist() == [[500, 25_000]] * 15


def test_every_plan_of_the_sensitivity_study_scores_its_objective_under_its_own_variant(data):
    city, scored = cache(build_instance), 0
    for name, config in VARIANTS.settings.items():
        for folder in (PUBLISHED / "sensitivity/variants" / name).glob("runs/*/*/*"):
            instance, run = city(config.city), read_run(folder)
            found = tndp.evaluate(instance, tndp.load_plan(folder / "lines.csv", instance), config=config)
            assert found.terms.objective == pytest.approx(run.history["best"].iloc[-1], rel=1e-9)
            assert (len(found.lines), run.history["evaluations"].max()) == (run.lines, 25_000)
            scored += 1
    assert scored == len(list(PUBLISHED.glob("sensitivity/**/summary.json"))) > 0


def test_the_claims_hold_every_published_pso_against_the_ga_of_the_same_model():
    def run(variant, cell, name):
        return PUBLISHED / "sensitivity/variants" / variant / f"runs/{cell.lines}/{name}/{cell.seed}"

    gaps = {}
    for x in VARIANTS.cells:
        folders = run(x.variant, x, "pso"), run(x.variant.replace("particle", "position"), x, "ga")
        if folders[0].is_dir():
            pso, ga = (read_run(folder).summary["terms"]["objective"] for folder in folders)
            gaps[x.variant, x.lines, x.seed] = 100 * (pso - ga) / pso
    rows = pd.read_csv(PUBLISHED / "sensitivity/tables/claims.csv").query("claim == 'pso_lower'").itertuples()
    found = {(f"{x.calibration}-{x.cr3}-{x.top_frequency}", x.lines, x.seed): x.value for x in rows}
    assert found == pytest.approx(gaps, abs=1e-4)


def test_the_manual_quotes_the_published_tables():
    pages = [(ROOT / page).read_text(encoding="utf-8") for page in PAGES]
    assert list(map(Blocks(PUBLISHED).filled, pages)) == pages
    assert all(f"<!-- {name} -->" in "".join(pages) for name in BLOCK_NAMES)


def test_the_configs_hold_the_published_calibrations():
    fits = pd.read_csv(PUBLISHED / "calibration/tables/calibration.csv").query("kind == 'setting'")
    configs = [("first", tndp.load_config(ROOT / f"config/{name}.yaml")) for name in ("rome", "rome-1330")]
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
