"""The paper's claims, on runs whose answers are known."""

import math
from pathlib import Path

import pandas as pd
import pytest
from network.route_cities import grid, two_way, with_lines

from tndp.io.native.instance import write_instance
from tndp.io.native.lines import write_lines
from tndp.io.native.runs import write_history, write_record
from tndp.report.study.claims import CLAIMS, in_words, write_claims
from tndp.study.claims import Case, judge_claims, verdict

ROOT = Path(__file__).parents[2]
PAPER = pd.read_csv(ROOT / "src/tndp/study/paper_tables.csv", comment="#", index_col=[0, 1])
MARKS = [1, 10, 50, 100, 250, 500]


def papers_case(folder, lines, rows):
    """The paper's own Tables 1 and 2 as runs. Today has two lines, of which the plans keep `rows`."""
    city = grid(4)
    today = [two_way(city, str(row), range(4 * row, 4 * row + 4), 6) for row in range(2)]
    write_instance(with_lines(city, *today), folder / "instance")
    terms = PAPER.loc[214, "existing"].dropna().to_dict()
    write_record(folder / "existing.json", {"own": terms, "reset": terms | {"vehicle_km": 17_000}})
    for name in ("pso", "ga"):
        run, table = folder / str(lines) / name, PAPER.loc[lines, name]
        best = pd.Series([table[str(k)] for k in MARKS], MARKS).reindex(range(1, 501)).interpolate()
        spike = {"pso": 0.05, "ga": 0.01}[name]
        history = [{"iteration": k, "best": x, "mean": 1 + spike * (k == 200)} for k, x in best.items()]
        write_history(run / "history.csv", history)
        write_lines(tuple(today[:rows]), city, run / "lines.csv")
        write_record(
            run / "summary.json", {"lines": lines, "algorithm": name, "seed": 1, "terms": table.to_dict()}
        )
    files = (folder / x for x in ("instance", "existing.json", f"{lines}/pso", f"{lines}/ga"))
    return Case({"rows": str(rows)}, *map(str, files))


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("claims")
    cases = [papers_case(folder / str(rows), n, rows) for rows in (2, 1) for n in (40, 55, 130)]
    write_claims(judge_claims(cases), "", folder)
    return folder


def test_the_papers_own_tables_give_the_percentages_that_it_prints(tables):
    found = pd.read_csv(tables / "claims.csv").query("rows == 2 and baseline != 'reset'")
    values = found.groupby("claim")["value"].agg(list).to_dict()
    assert values["pso_lower"] == pytest.approx([-1.48, -0.36], abs=0.005)
    table_3 = {
        "objective": -13.6,
        "vehicle_km": -10.1,
        "unsatisfied": -63.9,
        "waiting_hours": -33.3,
        "in_vehicle_hours": -16.4,
    }
    assert {term: values[term][0] for term in table_3} == pytest.approx(table_3, abs=0.06)
    # Between 987,277 in iteration 100 and 972,614 in 250, PSO passes the GA's 977,757.
    assert values["pso_sooner"][0] == math.ceil(100 + 150 * 9520 / 14663) / 5
    assert (values["pso_spikes"], values["more_lines"], values["same_area"]) == ([5] * 3, [-3.6848], [100])


def test_each_claim_holds_fails_or_names_its_choice(tables):
    verdicts = pd.read_csv(tables / "claims.csv").groupby("claim")["verdict"].agg(set).to_dict()
    depends = {
        "same_area": "fails in 1 of 2 cases; holds only with rows set to 2",
        "vehicle_km": "fails in 2 of 4 cases; holds only with today's lines compared as they run",
        "pso_sooner": "fails in 2 of 4 cases; holds only with 55 lines",
    }
    assert verdicts == {x: {depends.get(x, "holds")} for x in CLAIMS}
    assert "| 50% to 100% " in (tables / "claims.md").read_text()


@pytest.mark.parametrize(
    ("holds", "expected"),
    [
        (lambda a, b, seed: False, "fails"),
        (lambda a, b, seed: b == 1, "fails in 4 of 8 cases; holds only with b set to 1"),
        (lambda a, b, seed: a + b < 2, "holds in 6 of 8 cases; fails only with a set to 1 and b set to 1"),
        (
            lambda a, b, seed: bool(seed and a + b),
            "fails in 5 of 8 cases; holds only with seed 1, and there in 3 of 4",
        ),
        (lambda a, b, seed: a == seed, "fails in 4 of 8 cases; those in which it holds share no setting"),
    ],
)
def test_a_verdict_says_when_a_claim_holds_and_when_it_fails(holds, expected):
    cases = [{"a": a, "b": b, "seed": seed} for a in (0, 1) for b in (0, 1) for seed in (0, 1)]
    rows = [case | {"value": k, "holds": holds(**case)} for k, case in enumerate(cases)]
    assert in_words(verdict(rows)) == expected
