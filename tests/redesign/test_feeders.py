import math
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from plain_checker import HEADWAYS, broken_rules, needs
from towns import town

import tndp
from tndp.model import Connectors, Demand, Instance, Links, Nodes, Zones, route_along
from tndp.redesign.solve import find_design


@pytest.mark.parametrize("seed", range(3))
def test_only_the_district_changes_and_its_new_lines_call_at_a_station(seed):
    city = town(seed)
    config = tndp.Config(
        design={"feeder": "s24", "feeder_km": 1.9, "budget": 1.2, "moves": 600}, model={"min_length": 1}
    )
    plan, xy = find_design(city, config).plan, city.nodes.xy
    assert broken_rules(city, plan, config) == []

    def inside(line):
        return all(math.dist(xy[stop], xy[24]) <= 1.9 for d in line.directions for stop in d.stops)

    assert {line for line in plan if not inside(line)} == {line for line in city.existing if not inside(line)}
    new = [line for line in plan if line.name not in {old.name for old in city.existing}]
    stations = set(city.fixed_lines[0].directions[0].stops)
    assert new and all(stations & set(d.stops) for line in new for d in line.directions)


def suburb(seed):
    """Three streets meet at station 0, with two stops each. Rail runs to the centre, node 7."""
    rng = np.random.default_rng(seed)
    xy = np.array([(0, 0), (1, 0), (2, 0), (-1, 0), (-2, 0), (0, 1), (0, 2), (0, -9)], float)
    pairs = [(0, 1), (1, 2), (0, 3), (3, 4), (0, 5), (5, 6), (0, 7)]
    tail, head = np.array([*pairs, *(pair[::-1] for pair in pairs)], np.int32).T
    km = np.hypot(*(xy[tail] - xy[head]).T)
    links, nodes, ids = (
        Links(tail, head, km, 3 * km, 13 * km),
        np.arange(8, dtype=np.int32),
        tuple("01234567"),
    )
    rail = replace(route_along(links, "R", [[0, 7], [7, 0]]).with_frequency(10), fixed=True)
    demand = Demand(nodes[1:7], np.full(6, 7, np.int32), rng.uniform(5, 100, 6))
    return Instance(
        Nodes(ids, xy, False, ids, np.ones(8, bool)),
        links,
        Zones(ids, xy),
        Connectors(nodes, nodes, np.ones(8)),
        demand,
        (rail,),
    )


def test_feeders_match_brute_force_on_most_suburbs_and_come_close_on_all():
    ratios = np.array([over_the_best(seed) for seed in range(5)])
    assert ((ratios > 1 - 1e-6) & (ratios < 1.01)).all() and (ratios < 1 + 1e-6).sum() >= 4


def over_the_best(seed):
    city = suburb(seed)
    config = tndp.Config(design={"feeder": "0", "buses": 2, "moves": 1500}, model={"min_length": 1})
    arms = [[0, 1], [0, 1, 2], [0, 3], [0, 3, 4], [0, 5], [0, 5, 6]]
    paths = arms + [one[::-1] + other[1:] for one, other in combinations(arms, 2) if one[1] != other[1]]

    def busiest(path, buses):
        lines = [
            route_along(city.links, str(path), [path, path[::-1]]).with_frequency(60 / h) for h in HEADWAYS
        ]
        return next(line for line in lines if needs([line])[2] <= buses)

    def minutes(plan):
        return tndp.evaluate(city, plan, config=config, keep_frequencies=True).trip_minutes

    plans = [[busiest(path, 2)] for path in paths] + [
        [busiest(a, 1), busiest(b, 1)] for a, b in product(paths, paths) if a < b
    ]
    return minutes(find_design(city, config).plan) / min(map(minutes, plans))


def test_an_unknown_station_is_refused():
    with pytest.raises(tndp.TndpError, match="no stop of a fixed line. Close names: s24"):
        tndp.design(town(0), feeder="s24x")
