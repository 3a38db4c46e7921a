"""What a change reruns, by the jobs that Snakemake plans after a finished run."""

import os
import shutil
from contextlib import contextmanager
from itertools import product

import pytest
from workflow_tools import planned, snakemake

FIGURES = {"plot_convergence": 2, "draw_map": 2, "draw_interactive_map": 2}
REPORTS = {**FIGURES, "write_tables": 1, "check_results": 1}
EVALUATIONS = {**REPORTS, "search": 6, "evaluate_existing": 1, "design": 1}
EVERYTHING = {**EVALUATIONS, "build_instance": 1, "generate_routes": 1, "tabulate_pool": 1, "draw_pool": 1}


def searches(lines=(6, 10), algorithms=("pso", "ga", "annealing"), seeds=(1,)):
    return {"/".join(map(str, run)) for run in product(lines, algorithms, seeds)}


@contextmanager
def edited(path):
    content, status = path.read_bytes(), path.stat()
    path.write_bytes(content + b"\n")
    try:
        yield
    finally:
        path.write_bytes(content)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.fixture
def plan(smoke):
    return lambda *arguments: planned(smoke.folder, *arguments, project=smoke.project)


@pytest.fixture
def finished(smoke, tmp_path):
    """A copy of the finished run's folder, in which jobs may run."""
    return shutil.copytree(smoke.folder, tmp_path / "work")


def test_a_second_call_does_nothing_even_on_more_cores(smoke):
    assert "Nothing to be done" in snakemake(smoke.folder, "--cores", "2", project=smoke.project).stdout


@pytest.mark.parametrize(
    ("setting", "rerun"),
    [
        ("seeds=[1,2]", searches(seeds=[2])),
        ("pso={cr1: 0.6}", searches(algorithms=["pso"])),
        ("annealing={evaluations: 90}", searches(algorithms=["annealing"])),
        ("search={iterations: 12}", searches(algorithms=["pso", "ga"])),
    ],
)
def test_a_setting_reruns_only_its_searches_and_the_reports(plan, setting, rerun):
    assert plan("--config", setting) == ({**REPORTS, "search": len(rerun)}, rerun)


def test_a_new_scenario_runs_its_searches_and_leaves_the_others_figures(plan):
    jobs = {**dict.fromkeys(REPORTS, 1), "search": 3}
    assert plan("--config", "lines=[6,8,10]") == (jobs, searches(lines=[8]))


def test_a_new_algorithm_runs_only_its_searches(smoke, finished):
    for run in (finished / "results/smoke/runs").glob("*/ga"):
        shutil.rmtree(run)
    without = planned(finished, "--config", "algorithms=[pso,annealing]", project=smoke.project)
    assert without == (REPORTS, set())
    snakemake(finished, "--touch", "--config", "algorithms=[pso,annealing]", project=smoke.project)
    assert planned(finished, project=smoke.project) == ({**REPORTS, "search": 2}, searches(algorithms=["ga"]))


def test_a_cost_weight_reruns_evaluations_but_not_the_city_or_the_pool(plan):
    assert plan("--config", "model={operator_weight: 2}")[0] == EVALUATIONS


@pytest.mark.parametrize(
    ("file", "jobs"),
    [
        ("assignment/lanes.py", {**EVALUATIONS, "tabulate_pool": 1, "draw_pool": 1}),
        ("study/algorithms/swaps.py", {**REPORTS, "search": 2}),
        ("report/study/figures.py", {"plot_convergence": 2}),
        ("report/page/scene.js", {"draw_interactive_map": 2, "design": 1}),
        ("report/study/tables.py", {"write_tables": 1}),
        ("demand/gravity.py", EVERYTHING),
        ("cli/run.py", {}),
    ],
)
def test_editing_code_reruns_the_rules_that_use_it(smoke, plan, file, jobs):
    with edited(smoke.project / "src" / "tndp" / file):
        assert plan()[0] == jobs


def test_editing_a_script_reruns_its_rule(smoke, plan):
    with edited(smoke.project / "workflow/scripts/write_tables.py"):
        assert plan()[0] == {"write_tables": 1}


def test_the_same_code_installed_later_and_elsewhere_reruns_nothing(smoke, tmp_path):
    again = shutil.copytree(smoke.project, tmp_path / "again", copy_function=shutil.copyfile)
    assert planned(smoke.folder, project=again)[0] == {}


def test_changing_a_file_of_ones_own_city_reruns_everything(smoke, finished):
    shutil.copytree(smoke.results / "instance", finished / "my city")
    own = ["--config", "city={source: folder, path: my city}"]
    snakemake(finished, "build_instance", *own, project=smoke.project)
    snakemake(finished, "--touch", *own, project=smoke.project)
    assert planned(finished, *own, project=smoke.project)[0] == {}
    with edited(finished / "my city" / "demand.csv"):
        assert planned(finished, *own, project=smoke.project)[0] == EVERYTHING


def test_raising_iterations_goes_on_from_the_checkpoint(smoke, finished):
    run = "results/smoke/runs/6/pso/1"
    before = (finished / run / "history.csv").read_text()
    snakemake(finished, f"{run}/lines.csv", "--config", "search={iterations: 12}", project=smoke.project)
    after = (finished / run / "history.csv").read_text()
    assert after.startswith(before) and after.count("\n") == before.count("\n") + 2
    assert "resum" in (finished / "results/smoke/logs/search/6-pso-1.log").read_text().lower()


def test_publish_copies_results_but_no_instance_or_checkpoint_and_drops_stale_files(smoke, finished):
    published = finished / "results/published/smoke"
    published.mkdir(parents=True)
    (published / "stale.csv").touch()
    snakemake(finished, "publish", project=smoke.project)
    assert {path.name for path in published.iterdir()} == {
        "tables", "figures", "runs", "design", "existing.json", "checks.txt",
    }  # fmt: skip
    assert {path.name for path in published.glob("runs/*/*/*/*")} == {
        "history.csv",
        "lines.csv",
        "summary.json",
        "timing.json",
    }
    for copy in published.rglob("*.*"):
        assert copy.read_bytes() == (smoke.results / copy.relative_to(published)).read_bytes()
    figures = [(file.parent.name, file.suffix) for file in published.glob("figures/**/*.*")]
    assert figures == [("10", ".png")] * 5


def test_published_results_do_not_make_a_fresh_clone_up_to_date(smoke, tmp_path):
    shutil.copytree(smoke.results, tmp_path / "results/published/smoke")
    assert planned(tmp_path, "publish")[0] == {**EVERYTHING, "publish": 1}


def test_the_report_is_one_page_with_captioned_tables_and_figures(smoke, finished):
    snakemake(finished, "--report", finished / "report.html", project=smoke.project)
    page = (finished / "report.html").read_text()
    for expected in (
        "objective_terms.csv",
        "comparison.png",
        "Table 2",
        "with 10 lines",
        "own frequencies |",
    ):
        assert expected in page
