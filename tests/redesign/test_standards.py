import json
from dataclasses import replace

import numpy as np
import pytest
from command_line import run_tndp
from plain_checker import broken_rules, broken_standards, route
from towns import town

import tndp
from tndp.demand.microzones import refine
from tndp.io.native.instance import write_instance
from tndp.model import People, route_along
from tndp.model.day import as_day
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.settings import SearchSettings
from tndp.redesign.solve import find_design

NO_GUARDS = {
    "stops_kept": None,
    "worst_zone": None,
    "remote_stops": None,
    "guard_overload": False,
    "guard_unsatisfied": False,
}


def slow_town(seed):
    """Today's lines take up to an hour, and people live between the stops."""
    city, rng = town(seed, side=6, lines=9), np.random.default_rng(seed)
    links = replace(city.links, bus_minutes=3 * city.links.bus_minutes)
    lines = tuple(
        replace(
            x, directions=tuple(replace(d, minutes=tuple(3 * m for m in d.minutes)) for d in x.directions)
        )
        for x in city.lines
    )
    people = People(
        rng.uniform(0, 3, (60, 2)),
        rng.integers(17, size=60, dtype=np.int32),
        {"population": rng.integers(1, 99, 60) * 1.0},
    )
    return replace(city, links=links, lines=lines, people=people)


def settings(**wishes):
    return tndp.Config(design={"moves": 500, **NO_GUARDS} | wishes, model={"vehicle_capacity": 15})


def test_every_standard_holds_on_random_towns_whose_free_designs_break_them():
    broken, changed = set(), 0
    for seed in range(4):
        city, config = slow_town(seed), settings(seed=seed, budget=[1, 1, 0.9, 6][seed])
        found = find_design(city, config)
        assert broken_rules(city, found.plan, config) == [] and all(
            x["held"] for x in found.standards.values()
        )
        changed += sum(route(x) not in map(route, city.existing) for x in found.plan)
        free = find_design(city, settings(seed=seed, budget=config.design.budget, standards=False))
        broken |= set(broken_standards(city, free.plan, config))
        rare = [x.with_frequency(0.2) for x in found.plan]
        broken |= {"headway_standard"} & set(broken_standards(city, rare, config))
    # Free designs seldom pass today's fullest line, unless they must save.
    cut = find_design(city, settings(budget=0.5, standards=False))
    broken |= {"load_standard"} & set(broken_standards(city, cut.plan, config))
    assert changed > 5
    assert broken >= set(found.standards) - {"sharpest_turn"} and len(found.standards) == 8


def test_a_design_on_merged_destinations_keeps_every_rule_on_all_microzones():
    city, config = refine(slow_town(5)), tndp.Config(design={"moves": 400})
    tuning = SearchSettings(merged_destinations=8, coarse_destinations=3, exact_from_round=10)
    plan = find_design(city, config, tuning=tuning).plan
    assert broken_rules(city, plan, config) == [] and set(plan) != set(city.existing)
    assert find_design(city, tndp.Config(design={"moves": 400, "cores": 2}), tuning=tuning).plan == plan


def test_a_sharp_turn_is_allowed_only_where_a_bus_makes_it_today():
    city = town(0)
    spur, other = (
        route_along(city.links, "", [stops]).with_frequency(4)
        for stops in ([8, 9, 10, 9, 8], [8, 9, 16, 9, 8])
    )
    longer = route_along(city.links, "", [[8, 9, 10, 9, 2, 1, 8]]).with_frequency(4)
    city = replace(city, lines=(*city.lines, replace(spur, name="Spur")))
    constraints = Neighbourhood(as_day(city), tndp.Config()).constraints.binding(False)
    assert [all(x.allows(each) for x in constraints) for each in (spur, longer, other)] == [True, True, False]
    assert "sharpest_turn" in broken_standards(city, (*city.existing, other), tndp.Config())


def test_lines_may_end_at_a_terminus_that_the_planner_names():
    city = slow_town(1)
    config = settings(termini=city.nodes.ids[:36], budget=2)
    plan = find_design(city, config).plan
    assert broken_rules(city, plan, config) == [] and "termini_metres" in broken_standards(
        city, plan, settings()
    )
    with pytest.raises(tndp.TndpError, match="design.termini: no stop has the id or name 'Nowhere'"):
        tndp.design(city, termini="Nowhere")


def test_a_default_standard_gives_way_and_is_named_first_but_a_set_one_does_not(tmp_path, capsys):
    write_instance(town(2), tmp_path / "town")
    (tmp_path / "c.yaml").write_text(json.dumps({"design": NO_GUARDS}))
    options = ("--budget", "45%", "--frequencies-only", "--moves", 100, "--config", tmp_path / "c.yaml")
    code, printed = run_tndp(capsys, "design", tmp_path / "town", "--out", tmp_path / "d", *options)[:2]
    assert code == 0 and printed.index("breaks the standard design.headway_standard") < printed.index(
        "average trip"
    )
    standards = json.loads((tmp_path / "d/summary.json").read_text())["standards"]
    city = tndp.load_instance(tmp_path / "town")
    broken = set(broken_standards(city, tndp.load_plan(tmp_path / "d/lines.csv", city), tndp.Config()))
    assert broken == {key for key, x in standards.items() if not x["held"]}
    with pytest.raises(tndp.TndpError, match="No plan was found"):
        tndp.design(
            city, config=settings(budget=0.45, frequencies_only=True, moves=100, headway_standard=True)
        )


def test_a_hopeless_budget_is_refused_before_any_search():
    city = slow_town(0)
    with pytest.raises(tndp.TndpError, match="(?s)needs at least.*over the 1 allowed.*design.stops_kept"):
        find_design(city, tndp.Config(design={"buses": 1}), lambda search: pytest.fail("it searched"))


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_on_bus_hours_is_never_above_those_of_a_plan_that_keeps_the_constraint(seed):
    city = slow_town(seed)
    hours = tndp.compare(city, city.existing).after.bus_hours
    bounds = [
        each.least_bus_hours()
        for each in Neighbourhood(as_day(city), tndp.Config()).constraints.binding(False)
    ]
    assert 0 < max(bounds) <= hours
