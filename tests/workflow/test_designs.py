"""The design rules, and the curve of budgets."""

import csv
import json

from workflow_tools import ROOT, planned, snakemake


def test_a_run_includes_one_design(smoke):
    summary = json.loads((smoke.results / "design/summary.json").read_text())
    assert summary["gain"] >= 0 and summary["after"]["buses"] <= summary["before"]["buses"]


def test_each_budget_is_a_job_and_the_curve_names_the_least_that_matches_today(tmp_path):
    settings = ("--config", "study=false", "design={budgets: [130%, 5%, 1]}")
    assert planned(tmp_path, *settings)[0] == {
        "build_instance": 1,
        "design_for_budget": 3,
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
    assert "matches today's trips is 100%" in page and "No design at 5%" in page
    assert (published / "figures/budgets.png").exists()
    assert sorted(file.name for file in (published / "designs/100").iterdir()) == [
        "lines.csv",
        "summary.json",
    ]


def test_rome_with_other_zones_is_also_designed_for_the_papers(tmp_path):
    jobs, _ = planned(tmp_path, "--config", "study=false", config=ROOT / "config/rome-1330.yaml")
    both = ["build_instance", "design", "build_paper_zones", "design_for_paper_zones", "compare_zones"]
    assert jobs == dict.fromkeys(both, 1)
