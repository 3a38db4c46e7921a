"""The last rule, on results that have been spoilt; and the pool's table."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest

from tndp.errors import TndpError
from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines, write_lines
from tndp.model import plan_key
from tndp.model.config import Config
from tndp.study.checks import check_results


@pytest.fixture
def problems(smoke, tmp_path):
    """What the check says of one run, with its plan spoilt or under other settings."""
    instance = read_instance(smoke.results / "instance")
    run = shutil.copytree(smoke.results / "runs/10/pso/1", tmp_path / "run")
    plan = read_lines(run / "lines.csv", instance)

    def check(spoil=lambda plan, instance: plan, **settings):
        write_lines(spoil(plan, instance), instance, run / "lines.csv")
        try:
            check_results([run], smoke.results / "instance", Config(**settings), tmp_path / "checks.txt")
        except TndpError as error:
            return str(error)
        return ""

    return check


def unused_existing(plan, instance):
    routes = {plan_key([line]) for line in plan}
    return next(line for line in instance.existing if plan_key([line]) not in routes)


def test_the_smoke_run_passes(smoke, problems):
    assert problems() == ""
    assert (smoke.results / "checks.txt").read_text().count("keeps its limits") == 6


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda plan, _: plan[1:], "has 9 lines, not 10"),
        (lambda plan, _: [replace(x, directions=x.directions[:1]) for x in plan], "do not come back"),
        (lambda plan, _: (replace(plan[1], name="again"), *plan[1:]), "a route twice"),
        (lambda plan, _: (plan[0].with_frequency(31), *plan[1:]), "31 buses an hour, outside 3 to 30"),
        (lambda plan, _: [line.with_frequency(7) for line in plan], "at its own frequencies, its objective"),
        (lambda plan, instance: (unused_existing(plan, instance), *plan[1:]), "scored again, its objective"),
    ],
)
def test_a_spoilt_plan_fails(problems, spoil, message):
    assert message in problems(spoil)


def test_limits_are_those_of_the_config(problems):
    assert "above max_fleet (1)" in problems(search={"max_fleet": 1})
    assert "below min_length" in problems(model={"min_length": 24})


def test_a_kept_line_must_be_there_and_may_have_any_length(smoke, problems):
    instance = read_instance(smoke.results / "instance")
    kept = unused_existing(read_lines(smoke.results / "runs/10/pso/1/lines.csv", instance), instance)
    keep = {"search": {"keep_lines": [kept.name]}, "model": {"min_length": 90, "max_length": 99}}
    assert f"kept line {kept.name} is missing" in problems(**keep)

    def with_kept(plan, _):
        return (kept, *plan[1:])

    assert f"line {kept.name}, direction" in problems(with_kept, model=keep["model"])
    found = problems(with_kept, **keep)
    assert "is missing" not in found and f"line {kept.name}, direction" not in found


def test_the_pools_table_counts_its_routes_and_more_routes_serve_no_fewer(smoke):
    table = pd.read_csv(smoke.results / "tables" / "pool.csv", index_col="type")
    names = pd.read_csv(smoke.results / "pool.csv")["line"].drop_duplicates()
    assert table["routes"].to_dict() == {"none": 0, **names.str[0].value_counts(), "all": len(names)}
    served = table["served_share"]
    assert served.between(served["none"], served["all"]).all() and served["none"] < served["all"] <= 1
