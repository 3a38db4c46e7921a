import json
import math

import pandas as pd
import pytest
from report_samples import terms, town, write_run

from tndp.io.native.instance import write_instance
from tndp.report.study.tables import write_tables

NAMES = ["objective_by_iteration", "objective_terms", "change_from_existing", "statistics"]
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def tabulate(root, folders, *, existing=True, demand_kind="modelled", out="tables"):
    write_instance(town(existing=existing, demand_kind=demand_kind), root / "instance")
    found = {"own": terms(1000, overloaded_passenger_km=0), "reset": terms(1250), "settled": terms(1602)}
    found = found if existing else dict.fromkeys(found)
    (root / "existing.json").write_text(json.dumps({"format_version": 1, "lines": int(existing)} | found))
    write_tables(folders, root / "existing.json", root / "instance", root / out)
    return {path.name: path.read_text("utf-8") for path in (root / out).iterdir()}


def rows(page, label):
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in page.splitlines()]
    return [row[2:] for row in cells if row[1:2] == [label]]


@pytest.fixture
def three_seeds(tmp_path):
    finals = {"pso": [800, 900, 700], "ga": [880, 810, 840]}
    return [
        write_run(tmp_path, algorithm, seed, [1000] * 4 + [850 if final < 850 else 950] * 5 + [final])
        for algorithm, values in finals.items()
        for seed, final in zip([1, 2, 10], values, strict=True)
    ]


def test_the_order_of_folders_changes_no_byte(tmp_path, three_seeds):
    files = tabulate(tmp_path, three_seeds)
    assert set(files) == {f"{name}.{suffix}" for name in NAMES for suffix in ("csv", "md")}
    assert files == tabulate(tmp_path, three_seeds[::-1], out="again")
    assert not any("seconds" in text for text in files.values())


def test_table_1_has_every_iteration_and_shows_medians(tmp_path, three_seeds):
    files = tabulate(tmp_path, three_seeds)
    text = files["objective_by_iteration.csv"].splitlines()
    assert text[:2] == ["lines,algorithm,seed,iteration,evaluations,objective", "1,pso,1,1,50,1000"]
    assert (len(text), text[-1]) == (61, "1,ga,10,10,500,840")
    page = files["objective_by_iteration.md"]
    assert rows(page, "PSO") == [["1,000", "800", "800", "500", "10"]]
    assert rows(page, "(PSO − GA) / PSO") == [["+0.00%", "-5.00%", "-5.00%", "", ""]]


def test_annealing_is_set_beside_the_others_by_evaluations(tmp_path):
    folders = [
        write_run(tmp_path, "pso", 1, range(1000, 950, -1), step=10),
        write_run(tmp_path, "annealing", 1, [990, 940, 930, 920], step=50),
    ]
    files = tabulate(tmp_path, folders)
    # PSO's iterations 1, 10 and 50 are 10, 100 and 500 evaluations.
    assert rows(files["objective_by_iteration.md"], "Annealing") == [["–", "940", "–", "920", "200", "10"]]
    figures = (
        pd.read_csv(tmp_path / "tables/statistics.csv")
        .query("rival == 'pso'")
        .set_index("statistic")["value"]
    )
    assert figures["difference_percent"] == pytest.approx(100 * (920 - 951) / 920)
    assert figures["equal_budget_difference_percent"] == pytest.approx(100 * (920 - 981) / 920)
    assert figures["evaluations_to_reach"] == 100
    assert ["Annealing", "not within 500", "0 of 1"] in rows(files["statistics.md"], "PSO")
    assert "With one seed, no conclusion can be drawn" in files["statistics.md"]


def test_tables_2_and_3_hold_the_existing_network_twice(tmp_path):
    files = tabulate(tmp_path, [write_run(tmp_path, "ga", 1, [800], overloaded_passenger_km=25)])
    table = pd.read_csv(tmp_path / "tables/objective_terms.csv").set_index("algorithm")
    assert set(terms(0)) <= set(table)
    assert table["objective"].to_dict() == {"existing": 1000, "existing_reset": 1250, "ga": 800}
    assert table["settled_objective"].tolist() == pytest.approx([math.nan, 1602, 801], nan_ok=True)
    change = pd.read_csv(tmp_path / "tables/change_from_existing.csv").set_index("baseline")
    assert change["objective_percent"].to_dict() == {"existing": -20, "existing_reset": -36}
    assert change["overloaded_passenger_km_percent"].tolist() == pytest.approx([math.nan, 150], nan_ok=True)
    assert change.loc["existing_reset", "settled_objective_percent"] == -50
    assert [row[0] for row in rows(files["change_from_existing.md"], "GA")[::2]] == ["-36.0%", "-20.0%"]


def test_statistics_pair_runs_by_seed(tmp_path, three_seeds):
    files = tabulate(tmp_path, three_seeds)
    table = pd.read_csv(tmp_path / "tables/statistics.csv").fillna({"rival": ""})
    figures = table.set_index(["algorithm", "rival", "statistic"])["value"].to_dict()
    assert [figures["pso", "", name] for name in ("minimum", "median", "maximum")] == [700, 800, 900]
    assert figures["pso", "ga", "difference_percent"] == pytest.approx((-10 + 10 - 20) / 3)
    assert figures["pso", "ga", "wins"] == 2
    assert figures["pso", "ga", "evaluations_to_reach"] == 500  # The median of 250, never and 500.
    assert figures["ga", "pso", "seeds_reaching"] == 1
    assert math.isnan(figures["ga", "pso", "evaluations_to_reach"])
    assert "too few seeds" in files["statistics.md"]


@pytest.mark.parametrize(
    ("gaps", "verdict"), [([5, 6, 7, 8, 9, 10], "GA is better"), ([5, -6] * 3, "no difference")]
)
def test_six_seeds_allow_a_conclusion(tmp_path, gaps, verdict):
    folders = [write_run(tmp_path, "pso", seed, [800 + gap]) for seed, gap in enumerate(gaps)]
    folders += [write_run(tmp_path, "ga", seed, [800]) for seed in range(6)]
    assert verdict in tabulate(tmp_path, folders)["statistics.md"]


def test_a_city_with_no_existing_lines_and_a_late_first_plan(tmp_path):
    files = tabulate(tmp_path, [write_run(tmp_path, "annealing", 1, [math.nan, 800])], existing=False)
    assert files["objective_by_iteration.csv"].splitlines()[1] == "1,annealing,1,1,50,"
    assert len(files["objective_terms.csv"].splitlines()) == 2
    assert len(files["change_from_existing.csv"].splitlines()) == 1
    assert "no existing bus lines" in files["change_from_existing.md"]


@pytest.mark.parametrize("kind", ["modelled", "generated", "observed"])
def test_every_table_names_demand_that_was_not_observed(tmp_path, kind):
    files = tabulate(tmp_path, [write_run(tmp_path, "pso", 1, [800])], demand_kind=kind)
    for name in NAMES:
        assert (f"Demand is {kind}" in files[f"{name}.md"]) == (kind != "observed")
    for name in NAMES[1:]:
        assert set(pd.read_csv(tmp_path / f"tables/{name}.csv")["demand"]) == {kind}


def test_tables_by_evaluations_say_when_annealing_screened_moves(tmp_path):
    run = write_run(tmp_path, "annealing", 1, [900, 800])
    assert "screened" not in "".join(tabulate(tmp_path, [run]).values())
    (run / "summary.json").write_text(
        json.dumps(json.loads((run / "summary.json").read_text()) | {"screened": 9})
    )
    files = tabulate(tmp_path, [run])
    assert all(
        "also screened moves" in files[f"{name}.md"] for name in ("objective_by_iteration", "statistics")
    )
