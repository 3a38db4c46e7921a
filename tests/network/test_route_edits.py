from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from network.route_cities import (
    assert_is_plain_route,
    assert_keeps_limits,
    city,
    grid,
    quickest_minutes,
    stops_of,
    two_way,
)

from tndp.model import route_along
from tndp.model.config import ModelSettings, RouteSettings
from tndp.network.edits import KINDS, RouteEditor
from tndp.network.kernels import shape
from tndp.network.shape import as_arrays, doubling_back
from tndp.network.streets import Streets
from tndp.study.pool.generate import generate_routes

MODEL = ModelSettings(min_length=2, max_length=8)
ROUTES = RouteSettings(a=4, b=8)


def edits(instance, plan, kind, tries=30, model=MODEL):
    editor, rng = RouteEditor(instance, ROUTES, model), np.random.default_rng(0)
    found = [editor.edit(plan, range(len(plan)), rng, kind) for _ in range(tries)]
    return [changed for changed in found if changed]


def separation(streets, paths):
    return shape.separation(streets.roads, as_arrays(paths))


def segments(*lines):
    return sorted(pair for line in lines for stops in stops_of(line) for pair in pairwise(stops))


@pytest.mark.parametrize(
    "oddity", [{}, {"one_way": 0.3}, {"zero_time": 0.3}, {"terminals": range(0, 100, 3)}], ids=str
)
def test_piled_up_edits_keep_every_limit(oddity):
    instance = grid(10, spacing=0.5, **oddity)
    plan = list(generate_routes(instance, ROUTES, MODEL))
    editor, rng = RouteEditor(instance, ROUTES, MODEL), np.random.default_rng(1)
    quickest, streets, made = quickest_minutes(instance), Streets(instance), set()
    for kind in list(KINDS) * 70:
        for position, line in (editor.edit(plan, range(2, len(plan)), rng, kind) or {}).items():
            assert position >= 2 and line.name == plan[position].name
            assert_keeps_limits(line, instance, MODEL)
            assert_is_plain_route(line, quickest, ROUTES.max_detour)
            for flaw in (doubling_back, separation):
                assert flaw(streets, stops_of(line)) <= flaw(streets, stops_of(plan[position])) + 1e-6
            assert set(stops_of(line)) not in [set(stops_of(other)) for other in plan]
            plan[position] = line
            made.add(kind)
    assert made == set(KINDS)


def test_an_edit_depends_on_its_arguments_alone():
    instance = grid(8, spacing=0.5, one_way=0.2)
    plan = list(generate_routes(instance, ROUTES, MODEL))
    used = RouteEditor(instance, ROUTES, MODEL)
    for seed in range(40):
        changed = used.edit(plan, range(len(plan)), np.random.default_rng(seed))
        fresh = RouteEditor(instance, ROUTES, MODEL)
        assert fresh.edit(plan, range(len(plan)), np.random.default_rng(seed)) == changed
        plan = [(changed or {}).get(position, line) for position, line in enumerate(plan)]


def test_extend_only_adds_and_trim_only_removes():
    instance = grid(8)
    line = two_way(instance, "L", range(25, 30))
    longer, shorter = edits(instance, [line], "extend"), edits(instance, [line], "trim")
    assert longer and all(set(segments(changed[0])) > set(segments(line)) for changed in longer)
    assert shorter and all(set(segments(changed[0])) < set(segments(line)) for changed in shorter)


@pytest.mark.parametrize("kind", ["reroute", "straighten"])
def test_a_new_stretch_keeps_the_ends(kind):
    instance = grid(8)
    line = two_way(instance, "L", [24, 25, 26, 34, 35, 27, 28, 29])
    found = [stops_of(changed[0]) for changed in edits(instance, [line], kind)]
    assert found and all((out[0], out[-1], back[0], back[-1]) == (24, 29, 29, 24) for out, back in found)


def test_extensions_head_for_the_zone_that_the_plan_misses():
    # A street forks at node 3, to two zones with the same demand; another line serves the southern one.
    xy = [(0, 0), (1, 0), (2, 0), (3, 0), (4, 0.5), (4, -0.5), (4, -3)]
    pairs = [(0, 1), (1, 2), (2, 3), (3, 4), (3, 5), (5, 6)]
    instance = city(xy, {way: 3.0 for pair in pairs for way in (pair, pair[::-1])}, {(0, 4): 9, (0, 5): 9})
    plan = [two_way(instance, "L", range(4)), two_way(instance, "S", [5, 6])]
    ends = [stops_of(changed[0])[0][-1] for changed in edits(instance, plan, "extend", 60) if 0 in changed]
    assert len(ends) > 10 and ends.count(4) > 0.9 * len(ends)


def test_exchanging_tails_keeps_the_segments_and_finds_both_pairings():
    instance = grid(5)
    plan = [two_way(instance, "across", range(10, 15)), two_way(instance, "up", range(2, 25, 5))]
    found = edits(instance, plan, "exchange")
    assert all(segments(*changed.values()) == segments(*plan) for changed in found)
    ends = {frozenset(stops[0] for stops in stops_of(line)) for changed in found for line in changed.values()}
    assert ends == set(map(frozenset, [(10, 2), (10, 22), (14, 2), (14, 22)]))


def test_a_line_beyond_the_detour_limit_can_be_edited_but_gets_no_worse():
    instance = grid(6)
    line = two_way(instance, "U", [1, 7, 13, 19, 20, 21, 15, 9, 3])
    quickest = quickest_minutes(instance)
    before = line.directions[0].duration / quickest[1, 3]
    found = edits(instance, [line], None, model=ModelSettings())
    assert before > ROUTES.max_detour and found
    for changed in found:
        assert_is_plain_route(changed[0], quickest, before)


def test_segments_that_stay_keep_their_own_running_times():
    instance = grid(8)
    line = two_way(instance, "L", range(25, 30))
    slow = replace(line, directions=tuple(replace(d, minutes=(9.0,) * 4) for d in line.directions))
    run = edits(instance, [slow], "extend")[0][0].directions[0]
    for pair, minutes in zip(pairwise(run.stops), run.minutes, strict=True):
        assert minutes == (
            9.0 if pair in segments(line) else instance.links.bus_minutes[instance.links.index[pair]]
        )


def test_loops_one_way_lines_and_lines_off_the_streets_are_left_alone():
    instance = grid(5)
    line = two_way(instance, "L", range(5))
    off = replace(line, directions=(replace(line.directions[0], stops=(0, 6, 2, 3, 4)), line.directions[1]))
    loop, one_way = (route_along(instance.links, "O", [stops]) for stops in ([0, 1, 6, 5, 0], range(5)))
    assert edits(instance, [loop, one_way, off], None) == []
    assert edits(instance, [], None) == []


def test_an_unknown_kind_is_refused():
    with pytest.raises(ValueError, match="extend"):
        edits(grid(3), [], "stretch")
