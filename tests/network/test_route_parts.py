from itertools import pairwise, permutations

import numpy as np
import pytest
from network.route_cities import city, grid, quickest_minutes, two_way

from tndp.model.config import ModelSettings
from tndp.network.catchment import Catchment
from tndp.network.graph import Graph
from tndp.network.kernels.geometry import distances, excess_winding
from tndp.network.kernels.shape import MAX_WINDING
from tndp.network.rules import broken_limits
from tndp.network.streets import Streets
from tndp.study.pool.corridors import corridor_strength


@pytest.mark.parametrize("seed", range(5))
def test_cheapest_paths_equal_brute_force(seed):
    rng = np.random.default_rng(seed)
    arcs = {pair: float(rng.integers(4)) for pair in permutations(range(6), 2) if rng.random() < 0.35}
    graph = Graph(6, *zip(*arcs, strict=True))
    tree = graph.tree(np.array(list(arcs.values()))[graph.given], 0)
    for target in range(1, 6):
        paths = [(0, *via, target) for k in range(5) for via in permutations(set(range(1, 6)) - {target}, k)]
        best = min(sum(arcs.get(pair, np.inf) for pair in pairwise(path)) for path in paths)
        assert tree.cost[target] == best
        if best < np.inf:
            assert sum(arcs[pair] for pair in pairwise(tree.path(target))) == best


def test_a_loaded_tree_carries_each_trip_its_quickest_time():
    instance = grid(6, one_way=0.2, zero_time=0.2)
    streets, quickest = Streets(instance), quickest_minutes(instance)[7]
    trips, volume = np.arange(36.0) * np.isfinite(quickest), np.zeros(len(streets.cost))
    streets.tree(streets.minutes, 7).load(trips, volume)
    assert volume @ streets.minutes == pytest.approx(trips @ np.nan_to_num(quickest))


def test_flow_gathers_on_the_busier_of_two_parallel_streets():
    # 3-4 is the quickest way for its few riders, until the crowd on 0-1-2 makes that street cheaper.
    minutes = {(0, 1): 10, (1, 2): 10, (3, 4): 20, (3, 0): 0.5, (2, 4): 0.5}
    arcs = {way: time for pair, time in minutes.items() for way in (pair, pair[::-1])}
    instance = city([(0, 0), (2, 0), (4, 0), (0, 0.2), (4, 0.2)], arcs, {(0, 2): 100, (3, 4): 5})
    streets = Streets(instance)
    strength = corridor_strength(streets, Catchment(instance, streets), streets.cost)
    assert strength[streets.arc[3, 4]] == 0 < strength[streets.arc[3, 0]] < strength[streets.arc[0, 1]]


def test_the_way_back_takes_the_street_beside_the_way_out_not_the_quickest():
    xy = [(0, 0), (1, 0), (2, 0), (1, 0.1), (1, 2)]
    arcs = {(0, 1): 3, (1, 2): 3, (2, 3): 3.5, (3, 0): 3.5, (2, 4): 3, (4, 0): 3}
    assert Streets(city(xy, arcs)).way_back((0, 1, 2)) == (2, 3, 0)


def test_distances_equal_those_to_densely_sampled_points():
    rng = np.random.default_rng(0)
    polyline, points = rng.uniform(0, 3, (5, 2)), rng.uniform(-2, 5, (60, 2))
    dense = np.concatenate([np.linspace(a, b, 2000) for a, b in pairwise(polyline)])
    expected = np.linalg.norm(points[:, None] - dense, axis=2).min(axis=1)
    assert distances(points, polyline, 1.0) == pytest.approx(np.minimum(expected, 1.0), abs=2e-3)


@pytest.mark.parametrize(
    ("polyline", "doubles_back"),
    [
        ([(0, 0), (5, 0), (5, 5)], False),
        ([(3 * np.cos(a), 3 * np.sin(a)) for a in np.linspace(0, np.pi, 20)], False),
        ([(0, 0), (3, 0), (3, 1), (3.05, 0), (6, 0)], True),
        ([(0, 0), (6, 0), (5, 0.1)], True),
        ([(0, 0), (4, 0), (4, 1), (0, 1)], True),
    ],
    ids=["corner", "half circle", "spur", "hook", "hairpin"],
)
def test_doubling_back(polyline, doubles_back):
    assert (excess_winding(np.array(polyline, float), MAX_WINDING, 0.4) > 0) == doubles_back


def test_broken_limits_names_each_one():
    xy = [(x, 0) for x in range(5)]
    arcs = {way: 3.0 for pair in pairwise(range(5)) for way in (pair, pair[::-1])} | {(4, 3): np.nan}
    instance = city(xy, arcs, terminals=[0, 3, 4])

    def broken(stops, **limits):
        return broken_limits(two_way(instance, "L", stops), instance, ModelSettings(**limits))

    assert broken(range(4), min_length=3, max_length=3) == []
    assert broken(range(4), min_length=3.5)[0] == "line L, direction 0: 3 km is below min_length (3.5)"
    assert "above max_length (2)" in broken(range(4), min_length=0, max_length=2)[1]
    assert "node 1, which is no terminal" in broken(range(1, 4), min_length=0)[0]
    assert broken(range(5)) == ["line L, direction 1: no link from node 4 to node 3 is open to buses"]
