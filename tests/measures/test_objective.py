import dataclasses
import json
import subprocess
import sys

import numpy as np
import pytest
from small_cities import city, line, random_city

import tndp
from tndp.errors import TndpError
from tndp.io.native.instance import write_instance
from tndp.measures.evaluator import Evaluator
from tndp.model.config import MAX_ZONES, ModelSettings
from tndp.study.batch import BatchScorer


def corridor(trips):
    """A bus 0-1-2, a train 2-3, and a zone 4 that nothing reaches."""
    lines = [line("bus", [0, 1, 2], [10, 5], 4, both_ways=True), line("train", [2, 3], [6], 10, fixed=True)]
    return city(5, lines=lines, demand=[(0, 3, trips), (2, 1, 60), (0, 4, 20)])


def test_every_term_against_a_sum_by_hand():
    model = ModelSettings(
        operator_weight=2, user_weight=0.5, unsatisfied_weight=3, load_factor=0.8, wait_weight=2
    )
    instance = corridor(720)
    result = Evaluator(instance, model).evaluate(instance.existing)
    assert [d.frequency for d in result.lines[0].directions] == pytest.approx([10, 10])  # 720 / (0.8 × 90)
    riding, waiting = 720 * 21 + 60 * 5, 720 * (3 + 3) + 60 * 3
    operator, user, unserved = (
        2 * (2.5 * 40 + 30 * 5),
        0.5 * 3 * (riding + 2 * waiting + 5 * 720) / 60,
        3 * 3 * 50,
    )
    expected = {
        "objective": operator + user + unserved,
        "operator_cost": operator,
        "user_cost": user,
        "unsatisfied_cost": unserved,
        "vehicle_km": 40,
        "vehicle_hours": 5,
        "fleet": 5,
        "boardings": 1500,
        "transfers": 720,
        "unsatisfied": 20,
        "waiting_hours": waiting / 60,
        "in_vehicle_hours": riding / 60,
    }
    assert {name: getattr(result.terms, name) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(("trips", "frequency", "overload"), [(10, 3, 0), (3000, 30, 2 * 300)])
def test_frequencies_are_clipped_and_overload_is_shown_and_priced(trips, frequency, overload):
    instance = corridor(trips)
    free = Evaluator(instance, ModelSettings()).evaluate(instance.existing)
    priced = Evaluator(instance, ModelSettings(overload_penalty=0.5)).score(instance.existing)
    assert free.lines[0].directions[0].frequency == frequency
    assert free.terms.overloaded_passenger_km == pytest.approx(overload, abs=0.01)
    assert priced.objective - free.terms.objective == pytest.approx(0.5 * overload, abs=0.01)


def test_settled_frequencies_obey_equation_5():
    instance = random_city(3, 60)
    result = Evaluator(instance, ModelSettings()).evaluate(instance.existing, settle=True)
    needed = np.clip([max(load.max() for load in loads) / 90 for loads in result.loads], 3, 30)
    assert np.count_nonzero((needed > 3) & (needed < 30)) > 5
    assert [line.directions[0].frequency for line in result.lines] == pytest.approx(needed, rel=0.02)


def test_result_depends_on_the_set_of_routes_alone():
    instance = random_city(4, 70)
    evaluator, plan = Evaluator(instance, ModelSettings()), instance.existing
    first = evaluator.evaluate(plan)
    evaluator.score(plan[:5])
    other = [dataclasses.replace(x.with_frequency(1), directions=x.directions[::-1]) for x in plan[::-1]]
    second = evaluator.evaluate(other)
    assert second.terms == first.terms
    assert evaluator.score(other) == (first.terms.objective, first.terms.fleet)
    for loads, reversed_loads in zip(first.loads, second.loads[::-1], strict=True):
        assert np.array_equal(loads[0], reversed_loads[-1])
    # Costs belong to the frequencies that are reported.
    assert evaluator.evaluate(first.lines, keep_frequencies=True).terms == first.terms


def test_a_city_with_no_lines_or_no_demand_is_scored():
    walked = tndp.evaluate(city(2, walks=[(0, 1, 10)], demand=[(0, 1, 6), (1, 0, 2)])).terms
    assert (walked.access_hours, walked.unsatisfied, walked.fleet) == pytest.approx((1, 2, 0))
    empty = tndp.evaluate(city(2, lines=[line("1", [0, 1], [20], 9)])).terms
    assert empty.objective == pytest.approx(3 * 2.5 + 30)


def test_workers_give_the_same_scores_and_a_set_is_assigned_once(monkeypatch):
    instance, model = random_city(5, 30), ModelSettings()
    pool = instance.existing
    plans = [pool[:6], pool[3:], pool[5::-1], pool[:6]]
    with BatchScorer(instance, model, pool[:8], 2) as score:
        parallel = score(plans)
    calls, original = [], Evaluator.score
    monkeypatch.setattr(Evaluator, "score", lambda self, plan: calls.append(plan) or original(self, plan))
    with BatchScorer(instance, model, pool, 1) as score:
        assert score(plans) == score(plans) == parallel
    assert len(calls) == 2


def test_a_city_past_the_size_limit_is_refused():
    with pytest.raises(TndpError, match="20,001 zones; the limit is 20,000"):
        tndp.evaluate(city(2, zones=MAX_ZONES + 1))


def command(*arguments):
    program = [sys.executable, "-c", "from tndp.cli import main; main()", *map(str, arguments)]
    return subprocess.run(program, capture_output=True, text=True, check=False)


def test_evaluate_command(tmp_path):
    folder, config = tmp_path / "city", tmp_path / "config.yaml"
    write_instance(corridor(720), folder)
    config.write_text("model:\n  cost_per_hour: 0\n")
    # The file holds the train too, which must not run twice.
    options = ["--lines", folder / "lines.csv", "--config", config, "--keep-frequencies", "--json"]
    terms = json.loads(command("evaluate", folder, *options).stdout)
    assert terms["operator_cost"] == pytest.approx(2.5 * 16)
    assert terms["waiting_hours"] == pytest.approx((780 * 7.5 + 720 * 3) / 60)
    config.write_text("model:\n  cost_per_our: 0\n")
    failed = command("evaluate", folder, "--config", config)
    assert failed.returncode == 1
    assert "config.yaml, row 2" in failed.stderr
    assert "cost_per_hour" in failed.stderr
    assert "Traceback" not in failed.stderr


def test_help_imports_nothing_heavy():
    code = "import sys, tndp.cli; print(*{'numpy', 'pandas', 'numba', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
