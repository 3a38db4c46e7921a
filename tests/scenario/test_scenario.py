from dataclasses import replace

import numpy as np
import pytest
from redesign.towns import town

import tndp
from tndp.assignment.hyperpaths import Hyperpaths
from tndp.assignment.solver import Solver
from tndp.model import People
from tndp.network.sketch.request import Edit
from tndp.scenario.scenario import Scenario
from tndp.scenario.summary import summarise


@pytest.fixture
def city():
    city, counts = town(2), np.arange(18.0)
    people = People(
        city.zones.coordinates, np.arange(18, dtype=np.int32), {"population": counts, "jobs": counts}
    )
    return replace(city, people=people)


def test_a_second_comparison_assigns_only_the_new_plan(city, monkeypatch):
    scenario, plan, assigned, start = (
        Scenario(city, tndp.Config()),
        city.existing[2:],
        [],
        Hyperpaths.__init__,
    )
    scenario.compare(scenario.alternative(city.existing[1:]), crowding=True)
    fresh = summarise(tndp.compare(city, plan, crowding=True))

    def counted(paths, solver, network, *others, **options):
        assigned.append(len(network.calls.start) - 1)
        start(paths, solver, network, *others, **options)

    monkeypatch.setattr(Hyperpaths, "__init__", counted)
    monkeypatch.setattr(Solver, "__init__", lambda *_, **__: pytest.fail("the city was laid out again"))
    assert summarise(scenario.compare(scenario.alternative(plan), crowding=True)) == fresh
    assert set(assigned) == {sum(len(line.directions) for line in (*plan, *city.fixed_lines))}


def test_edits_give_what_their_table_gives(city, tmp_path):
    (tmp_path / "edits.csv").write_text("action,line,headway,stops\ndrop,N2,,\nadd,X,10,s0 > s48\n")
    scenario = Scenario(city, tndp.Config())
    edited = scenario.edited([Edit(0, "drop", "N2", None, ()), Edit(1, "add", "X", 6.0, ("s0 > s48",))])
    found, from_table = scenario.compare(edited), tndp.compare(city, tmp_path / "edits.csv")
    assert found.after.lines == from_table.after.lines and not found.after.instance.fixed_lines
    assert found.after.trip_minutes == from_table.after.trip_minutes != found.before.trip_minutes
