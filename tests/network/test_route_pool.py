from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from built_cities import built
from network.route_cities import (
    assert_is_plain_route,
    assert_keeps_limits,
    city,
    grid,
    quickest_minutes,
    stops_of,
    two_way,
    with_lines,
)

from tndp.errors import TndpError
from tndp.model.config import CitySettings, ModelSettings, RouteSettings
from tndp.study.pool.generate import generate_routes

MODEL = ModelSettings()
SMALL = RouteSettings(a=8, b=15, c=3)


def counts(pool):
    return Counter(line.name[0] for line in pool)


def check_pool(pool, instance, routes=SMALL, model=MODEL):
    quickest = quickest_minutes(instance)
    found = counts(pool)
    assert [line.name for line in pool] == [f"{kind}{k + 1}" for kind in "ABC" for k in range(found[kind])]
    for line in pool:
        assert_keeps_limits(line, instance, model)
        assert not line.fixed and all(direction.frequency == 0 for direction in line.directions)
        if line.name[0] != "C":
            assert_is_plain_route(line, quickest, routes.max_detour)
    for one, other in combinations([set().union(*stops_of(line)) for line in pool], 2):
        assert len(one & other) <= routes.max_overlap * max(len(one), len(other))


def street(nodes, first=0):
    return {way: 3.0 for a, b in pairwise(range(first, first + nodes)) for way in ((a, b), (b, a))}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("oddity", [{}, {"one_way": 0.4}, {"zero_time": 0.3}, {"zero_time": 1.0}])
def test_a_city_with_no_lines_gets_a_full_pool(seed, oddity):
    instance = grid(7, seed, **oddity)
    pool = generate_routes(instance, SMALL, MODEL)
    assert counts(pool) == {"A": 8, "B": 15}
    check_pool(pool, instance)
    assert generate_routes(instance, SMALL, MODEL) == pool


def test_a_routes_are_the_quickest_paths_of_the_heaviest_feasible_pairs():
    # 0-1 is too short; 6-42 is the heaviest only with both directions summed.
    instance = grid(7, trips={(0, 1): 99, (0, 48): 50, (6, 42): 30, (42, 6): 30, (21, 27): 40, (3, 45): 1})
    pool = generate_routes(instance, RouteSettings(a=3, b=0), MODEL)
    ends = [(out[0], out[-1]) for out, _ in map(stops_of, pool)]
    assert ends == [(6, 42), (0, 48), (21, 27)]
    quickest = quickest_minutes(instance)
    assert [line.directions[0].duration for line in pool] == pytest.approx([quickest[pair] for pair in ends])


@pytest.mark.parametrize(("frequency", "start"), [(30, 42), (0.5, 0)])
def test_a_routes_leave_out_pairs_that_frequent_rail_serves(frequency, start):
    instance = grid(7, trips={(0, 6): 100, (42, 48): 1})
    rail = replace(two_way(instance, "M", range(7), frequency), fixed=True)
    (route,) = generate_routes(with_lines(instance, rail), RouteSettings(a=1, b=0), MODEL)
    assert route.directions[0].stops[0] == start


def test_b_routes_reach_every_zone_and_feed_the_stations():
    instance = grid(7)
    rail = replace(two_way(instance, "M", [23, 24, 25], 20), fixed=True)
    pool = generate_routes(with_lines(instance, rail), RouteSettings(a=0, b=30), MODEL)
    assert {stop for line in pool for stop in stops_of(line)[0]} == set(range(49))
    assert sum(bool({out[0], out[-1]} & {23, 24, 25}) for out, _ in map(stops_of, pool)) >= 6


def test_c_routes_are_the_busiest_existing_lines_that_keep_the_limits():
    instance = grid(7)
    quiet, busy = two_way(instance, "quiet", range(7), 4), two_way(instance, "busy", range(7, 14), 12)
    repeat, short = two_way(instance, "repeat", range(7, 13), 10), two_way(instance, "short", [20, 27], 30)
    rail = replace(two_way(instance, "M", range(42, 49), 40), fixed=True)
    pool = generate_routes(
        with_lines(instance, quiet, repeat, busy, short, rail), RouteSettings(a=0, b=0), MODEL
    )
    assert list(map(stops_of, pool)) == [stops_of(busy), stops_of(quiet)]


def test_a_single_street_yields_every_route_that_exists():
    instance = city([(x, 0) for x in range(6)], street(6))
    routes = RouteSettings(a=0, max_overlap=1)
    ends = [sorted((out[0], out[-1])) for out, _ in map(stops_of, generate_routes(instance, routes, MODEL))]
    assert sorted(ends) == [[a, b] for a, b in combinations(range(6), 2) if b - a >= 3]


def test_few_terminals():
    instance = grid(7, terminals=[0, 6, 45])
    pool = generate_routes(instance, SMALL, MODEL)
    assert {frozenset((out[0], out[-1])) for out, _ in map(stops_of, pool)} == set(
        map(frozenset, combinations([0, 6, 45], 2))
    )
    check_pool(pool, instance)


def test_each_part_of_a_disconnected_city_gets_routes():
    xy = [(x, 0) for x in range(6)] + [(x, 9) for x in range(6)] + [(20, 20)]
    instance = city(xy, street(6) | street(6, first=6) | {(5, 12): np.nan})
    pool = generate_routes(instance, SMALL, MODEL)
    assert {stop for line in pool for stop in stops_of(line)[0]} == set(range(12))
    check_pool(pool, instance)


def test_a_one_way_ring_gets_routes_though_none_is_tidy():
    angles = np.arange(12) * np.pi / 6
    instance = city(2 * np.c_[np.cos(angles), np.sin(angles)], {(k, (k + 1) % 12): 3.0 for k in range(12)})
    (route,) = generate_routes(instance, SMALL, MODEL)
    check_pool([route], instance)


def test_a_city_whose_nodes_share_one_place_on_the_map():
    instance = grid(6)
    instance = replace(instance, nodes=replace(instance.nodes, coordinates=np.zeros((36, 2))))
    pool = generate_routes(instance, SMALL, MODEL)
    assert counts(pool) == {"A": 8, "B": 15}
    check_pool(pool, instance)


@pytest.mark.parametrize(
    "instance",
    [grid(4, terminals=[]), grid(4, terminals=[5]), grid(3, spacing=0.1), city([(0, 0), (5, 0)], {})],
    ids=["no terminal", "one terminal", "too small", "no streets"],
)
def test_the_pool_is_empty_where_no_route_exists(instance):
    assert generate_routes(instance, SMALL, MODEL) == ()


@pytest.mark.parametrize("trips", [{}, {(0, 5): 0.0}, {(3, 3): 10.0}])
def test_no_demand_is_an_error(trips):
    with pytest.raises(TndpError, match="no demand.*demand.csv"):
        generate_routes(grid(4, trips=trips), SMALL, MODEL)


def check_full_size(instance):
    pool = generate_routes(instance, RouteSettings(), MODEL)
    assert counts(pool) == {"A": 100, "B": 338, "C": 99}
    check_pool(pool, instance, RouteSettings())
    called = [stop for line in pool for stops in stops_of(line) for stop in stops]
    reached = np.unique(instance.connectors.zone[np.isin(instance.connectors.node, called)])
    assert len(reached) >= 0.97 * len(instance.zones.ids)


def test_the_default_city_has_the_papers_pool_sizes():
    check_full_size(built(CitySettings()))


def test_rome_has_the_papers_pool_sizes(data):
    pytest.importorskip("geopandas")
    check_full_size(built(CitySettings(source="rome")))
