"""In a result, today's lines have buses that come back, and their own names."""

from dataclasses import replace
from pathlib import Path

import pytest
from network.route_cities import city, grid, stops_of, two_way, with_lines

import tndp
from tndp.model import route_along

ONE_WAY = Path(__file__).parent / "cases" / "one-way-line"
THERE_AND_BACK = ((0, 1, 2, 3), (3, 2, 1, 0))


def config(routes=None, **search):
    return tndp.Config(
        routes=routes or {},
        search={"population": 6, "iterations": 5, **search},
        annealing={"evaluations": 60},
    )


@pytest.mark.parametrize("algorithm", ["pso", "ga", "annealing"])
def test_a_one_way_line_wins_with_a_way_back_and_under_its_name(algorithm):
    instance = tndp.load_instance(ONE_WAY)
    pool = tndp.generate_routes(instance)
    assert all(len(route.directions) == 2 for route in pool)
    result = tndp.solve(instance, pool, lines=1, algorithm=algorithm, config=config())
    assert [(line.name, stops_of(line)) for line in result.plan] == [("77", THERE_AND_BACK)]
    # 900 riders need 10 buses an hour, over 3.75 km each way.
    assert result.terms.vehicle_km == pytest.approx(75)


def test_a_start_from_today_has_the_way_back_too():
    result = tndp.solve(tndp.load_instance(ONE_WAY), (), lines=1, config=config(start_from_existing=True))
    assert [(line.name, stops_of(line)) for line in result.plan] == [("77", THERE_AND_BACK)]


def test_a_kept_one_way_line_shares_its_name_with_no_other():
    instance = tndp.load_instance(ONE_WAY)
    pool = tndp.generate_routes(instance, config=config({"a": 0, "b": 0}))
    plan = tndp.solve(instance, pool, lines=2, algorithm="ga", config=config(keep_lines=["77"])).plan
    assert [(line.name, len(line.directions)) for line in plan] == [("77", 1), ("C1", 2)]


def test_a_line_with_no_way_back_is_no_route_but_a_loop_is():
    ring = {(0, 1): 3.0, (1, 2): 3.0, (2, 0): 3.0, (2, 3): 3.0}
    instance = city([(0, 0), (2, 0), (2, 2), (5, 2)], ring)
    lines = [
        route_along(instance.links, "x", [stops]).with_frequency(4) for stops in ([1, 2, 3], [0, 1, 2, 0])
    ]
    pool = tndp.generate_routes(with_lines(instance, *lines), config=config({"a": 0, "b": 0}))
    assert list(map(stops_of, pool)) == [((0, 1, 2, 0),)]


def test_only_todays_routes_have_todays_names():
    instance = grid(7)
    rows = {"Blue": range(7), "A1": range(14, 21), "Bluee": range(28, 35), "C1": range(42, 49)}
    today = [two_way(instance, name, stops, 6) for name, stops in rows.items()]
    instance = with_lines(instance, *today, replace(two_way(instance, "B1", [3, 10, 17], 6), fixed=True))
    pool = tndp.generate_routes(instance, config=config({"a": 2, "b": 2}))
    routes = {line.name: stops_of(line) for line in instance.lines}
    whole = tndp.solve(instance, pool, lines=8, algorithm="ga", config=config()).plan
    assert {line.name for line in whole} == {*rows, "A1~2", "A2", "B1~2", "B2"}
    edited = tndp.solve(instance, pool, lines=8, config=config()).plan
    assert len({line.name for line in edited}) == 8
    assert any(stops_of(line) not in map(stops_of, pool) and "Blue" in line.name for line in edited)
    for line in (*whole, *edited):
        assert stops_of(line) == routes.get(line.name, stops_of(line))
