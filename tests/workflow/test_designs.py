"""The design rules, the curve of budgets and the table of alternatives."""

import csv
import json

import pytest
import yaml
from workflow_tools import ROOT, SMOKE, planned, snakemake

import tndp
from tndp.demand.microzones import refine
from tndp.io.native.instance import write_instance
from tndp.workflow.publishing import publish


def test_a_run_includes_one_design(smoke):
    summary = json.loads((smoke.results / "design/summary.json").read_text())
    assert summary["gain"] >= 0 and summary["after"]["buses"] <= summary["before"]["buses"]


def test_each_budget_is_a_job_and_is_scored_with_crowding_too(tmp_path):
    settings = ("--config", "study=false", "design={budgets: [130%, 5%, 1]}", "model={crowding_rounds: 8}")
    assert planned(tmp_path, *settings)[0] == {
        "build_instance": 1,
        "design_for_budget": 3,
        "assign_crowded": 4,
        "draw_budget_curve": 1,
    }
    snakemake(tmp_path, "publish", *settings)
    published = tmp_path / "results/published/smoke"
    with open(published / "tables/budgets.csv", encoding="utf-8-sig") as file:
        today, none, same, more = csv.DictReader(file)
    assert (today["budget"], none["budget"], none["buses"]) == ("today", "0.05", "")
    assert float(more["trip_minutes"]) < float(same["trip_minutes"]) <= float(today["trip_minutes"])
    assert int(same["buses"]) <= int(today["buses"]) < int(more["buses"])
    page = (published / "tables/budgets.md").read_text(encoding="utf-8")
    assert "With crowding counted" in page and "No design for 5%" in page
    city, config = (
        tndp.load_instance(tmp_path / "results/smoke/instance"),
        tndp.Config(model={"crowding_rounds": 8}),
    )
    found = tndp.compare(city, published / "designs/130/lines.csv", config=config, crowding=True)
    crowded = [side.crowded.evaluation.trip_minutes for side in (found.before, found.after)]
    assert [float(row["crowded_trip_minutes"]) for row in (today, more)] == pytest.approx(crowded)
    assert (published / "figures/budgets.png").exists()
    assert sorted(file.name for file in (published / "designs/100").iterdir()) == [
        "lines.csv",
        "summary.json",
    ]


@pytest.mark.parametrize("name", ["rome", "porto-alegre-60"])
def test_a_real_citys_designs_read_a_refined_instance(tmp_path, name):
    jobs, _ = planned(tmp_path, "--config", "study=false", config=ROOT / f"config/{name}.yaml")
    assert jobs == dict.fromkeys(["build_instance", "refine_instance", "design", "spread_another_way"], 1)


def test_seattle_is_fitted_before_its_designs(tmp_path):
    jobs, _ = planned(tmp_path, config=ROOT / "config/seattle.yaml")
    once = "seattle_files import_seattle fit_demand forecast_autumn design design_on_gravity tabulate_gains"
    assert jobs == dict.fromkeys([*once.split(), "spread_another_way"], 1) | {"validate_spring": 2}


def test_seattles_day_has_its_design_and_two_rivals(tmp_path):
    jobs, _ = planned(tmp_path, config=ROOT / "config/seattle-day.yaml")
    designs = [f"design_{name}" for name in ("day", "headways", "midday", "from_midday")]
    assert jobs == dict.fromkeys(["seattle_files", "import_day", "fit_day", "validate_day", *designs], 1)


def test_a_folders_microzones_reach_its_designs_and_not_the_study(tmp_path):
    write_instance(refine(tndp.load_instance(ROOT / "tests/released/2c8e55d/town")), tmp_path / "town")
    settings = ("--config", "study=false", "city={source: folder, path: town}")
    assert planned(tmp_path, *settings)[0] == {"refine_instance": 1, "design": 1, "spread_another_way": 1}
    snakemake(tmp_path, *(f"results/smoke/{x}/nodes.csv" for x in ("instance", "refined")), *settings)
    given, copied, studied = (
        tmp_path / x / "microzones.csv" for x in ("town", "results/smoke/refined", "results/smoke/instance")
    )
    assert copied.read_bytes() == given.read_bytes() and not studied.exists()


def test_alternatives_are_tabulated_and_each_is_the_design_that_its_keys_give(smoke, tmp_path):
    city = tndp.load_instance(smoke.results / "instance")
    station = city.nodes.ids[city.fixed_lines[0].directions[0].stops[1]]
    wishes = {"none": {"budget": 0.05, "frequencies_only": True}, "local": {"feeder": station, "budget": 1.2}}
    config = yaml.safe_load(SMOKE.read_text()) | {"study": False, "alternatives": wishes}
    (tmp_path / "plans.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    snakemake(tmp_path, "publish", config=tmp_path / "plans.yaml")
    published = tmp_path / "results/published/smoke"
    with open(published / "tables/alternatives.csv", encoding="utf-8-sig") as file:
        rows = {row["alternative"]: row["trip_minutes"] for row in csv.DictReader(file)}
    plan = tndp.design(city, config=tndp.load_config(SMOKE), **wishes["local"]).plan
    today, local = (tndp.evaluate(city, x, keep_frequencies=True).trip_minutes for x in (city.existing, plan))
    assert list(rows) == ["today", "none", "local"] and rows["none"] == ""
    assert [float(rows["today"]), float(rows["local"])] == pytest.approx([today, local]) and local < today
    assert "No design for none" in (published / "tables/alternatives.md").read_text(encoding="utf-8")
    assert [file.name for file in published.rglob("*.png")] == ["local.png"]


def test_a_rerun_keeps_a_users_files_and_a_wrong_name_stops_it_before_any_job(tmp_path):
    def run(wishes, check=True):
        city = {"source": "folder", "path": str(ROOT / "tests/released/2c8e55d/town")}
        config = {"name": "town", "study": False, "city": city, "design": {"moves": 5}}
        (tmp_path / "w.yaml").write_text(yaml.safe_dump(config | {"alternatives": {"cut": wishes}}))
        return snakemake(
            tmp_path, "results/town/alternatives/cut/.made", config=tmp_path / "w.yaml", check=check
        )

    folder = tmp_path / "results/town/alternatives/cut"
    run({})
    mine = {"note.txt": "mine", "lines.csv": (folder / "lines.csv").read_text() + "edited"}
    for name, text in mine.items():
        (folder / name).write_text(text)
    before = {file: file.read_bytes() for file in folder.iterdir()}
    done = run({"keep": ["nope"]}, check=False)
    assert done.returncode and "alternatives.cut: design.keep names 'nope'" in done.stdout
    assert "Traceback" not in done.stdout and before == {file: file.read_bytes() for file in folder.iterdir()}
    run({"budget": "1%"})
    left = {file.name: file.read_text() for file in folder.glob("[!.]*")}
    assert left.pop("no_design.txt")
    assert left == {"note.txt": "mine", "lines.before-design-1.csv": mine["lines.csv"]}


def test_publishing_keeps_a_copy_of_what_it_did_not_write(tmp_path):
    results, published = tmp_path / "town", tmp_path / "published/town"
    results.mkdir()
    for text in ("first", "second", "third"):
        for name in ("a.csv", "b.csv"):
            (results / name).write_text(text)
        publish(results.glob("*.csv"), results, published)
        if text == "second":
            (published / "a.csv").write_text("edited")
            (published / "note.txt").write_text("mine")
    assert {file.name: file.read_text() for file in published.iterdir()} == {
        "a.csv": "third",
        "b.csv": "third",
    }
    kept = {file.name: file.read_text() for file in results.glob("published.before-*/*")}
    assert kept == {"a.csv": "edited", "note.txt": "mine"} and list(published.parent.iterdir()) == [published]
