from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from plain_checker import HEADWAYS, broken_rules, needs, route, trips_from
from towns import town

import tndp
from tndp.network.edits import RouteEditor
from tndp.redesign.solve import find_design

WISHES = [
    {},
    {"budget": 1.3},
    {"budget": 0.85, "worst_zone": 1.3},
    {"buses": 30},
    {"frequencies_only": True},
    {"max_changes": 2},
    {"keep": ["Loop", "0"], "keep_stops": ["Out", "1"]},
    {"protect": ["0", "N1"], "max_headway_changes": 1},
    {"stops_kept": None, "worst_zone": None, "remote_stops": None, "guard_overload": False},
]


def settings(**wishes):
    return tndp.Config(design={"moves": 400} | wishes, model={"vehicle_capacity": 40})


@pytest.mark.parametrize("seed", range(16))
def test_every_rule_holds_on_random_towns(seed):
    city, config = town(seed), settings(seed=seed, **WISHES[seed % len(WISHES)])
    plan = find_design(city, config).plan
    assert broken_rules(city, plan, config) == []


def test_the_checker_notices_each_kind_of_break():
    city, config = town(1), settings()
    loop, out, remote, *rest = city.existing
    assert broken_rules(city, city.existing, config) == []
    found = broken_rules(
        city, (loop.with_frequency(7), out.with_frequency(30), remote.with_frequency(30)), config
    )
    assert {"Loop: headway", "Out: its buses do not come back", "budget", "stops kept", "worst zone"} <= set(
        found
    )
    assert any("remote" in rule for rule in broken_rules(city, (loop, out, *rest), config))


@pytest.mark.parametrize(("seed", "budget"), [(0, 1.0), (1, 1.5), (2, 0.8), (3, 1.0), (4, 2.0)])
def test_headways_match_brute_force(seed, budget):
    city = town(seed, lines=3)
    config = settings(
        frequencies_only=True, budget=budget, remote_stops=None, worst_zone=1.25, stops_kept=0.5
    )
    choices = [[line, *(line.with_frequency(60 / headway) for headway in HEADWAYS)] for line in city.existing]
    caps = [budget * each + 1e-9 for each in needs(city.existing)]
    plans = [x for x in product(*choices) if all(a <= b for a, b in zip(needs(x), caps, strict=True))]

    def minutes(plan):
        return tndp.evaluate(city, plan, config=config, keep_frequencies=True).trip_minutes

    # The one-way line may not run more often than today.
    plans = [x for x in plans if needs(x[1:2]) <= needs(city.existing[1:2])]
    best = next(plan for plan in sorted(plans, key=minutes) if not broken_rules(city, plan, config))
    assert minutes(find_design(city, config).plan) == pytest.approx(minutes(best), rel=1e-6)


def test_a_design_gains_and_names_its_edits():
    city, zones = town(3), range(18)
    config = settings(moves=1500, worst_zone=None, stops_kept=0.5)
    plan = find_design(city, config).plan
    before, after = (trips_from(city, x, config.model, zones)[0] for x in (city.existing, plan))
    assert after < 0.95 * before
    assert route(city.existing[0]) not in map(route, plan)
    assert any(line.name.endswith(" (edited)") for line in plan)


def test_a_town_with_no_buses_gets_a_first_network():
    city = town(5)
    city = replace(city, lines=city.fixed_lines)
    with pytest.raises(tndp.TndpError, match="--buses"):
        tndp.design(city)
    found = tndp.design(city, buses=12, moves=600)
    assert broken_rules(city, found.plan, found.comparison.config) == []
    assert 10 <= needs(found.plan)[2] <= 12 and found.gain > 0.2


def test_a_loop_can_be_edited_and_stays_a_loop():
    city, config = town(0), settings()
    editor, loop, rng = (
        RouteEditor(city, config.routes, config.model),
        city.existing[0],
        np.random.default_rng(0),
    )
    edits = {
        editor.change(loop, kind, editor.calls(city.existing), rng)
        for kind in ["reroute", "trim", "extend"] * 20
    } - {None}
    assert len(edits) > 2
    assert all(
        len(x.directions) == 1 and x.directions[0].stops[0] == x.directions[0].stops[-1] for x in edits
    )
