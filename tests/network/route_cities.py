"""Small cities for the route tests, and plain checks that share no code with the generator."""

from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tndp.model import Connectors, Demand, Instance, Links, Nodes, Zones, route_along


def city(xy, arcs, trips=None, terminals=None):
    """Each node is a zone. `arcs` maps (tail, head) to minutes; `trips` defaults to one for every pair."""
    xy = np.array(xy, float)
    n = len(xy)
    ids = tuple(map(str, range(n)))
    tail, head = np.array(list(arcs), np.int32).reshape(-1, 2).T
    km = np.linalg.norm(xy[tail] - xy[head], axis=1)
    trips = dict.fromkeys(permutations(range(n), 2), 1.0) if trips is None else trips
    origin, destination = np.array(list(trips), np.int32).reshape(-1, 2).T
    terminal = np.ones(n, bool) if terminals is None else np.isin(np.arange(n), terminals)
    every = np.arange(n, dtype=np.int32)
    return Instance(
        Nodes(ids, xy, False, ids, terminal),
        Links(tail, head, km, np.array(list(arcs.values()), float), 12 * km),
        Zones(ids, xy),
        Connectors(every, every, np.zeros(n)),
        Demand(origin, destination, np.array(list(trips.values()), float)),
    )


def grid(side, seed=0, *, one_way=0.0, zero_time=0.0, spacing=1.0, trips=None, terminals=None):
    """A jittered grid, in which node `side * row + column` is at about (column, row)."""
    rng = np.random.default_rng(seed)
    cells = list(product(range(side), repeat=2))
    xy = spacing * (np.array(cells)[:, ::-1] + rng.uniform(-0.1, 0.1, (len(cells), 2)))
    arcs = {}
    for node, (row, column) in enumerate(cells):
        for other in [node + 1] * (column + 1 < side) + [node + side] * (row + 1 < side):
            minutes = 0.0 if rng.random() < zero_time else spacing * rng.uniform(2, 4)
            ways = [(node, other), (other, node)]
            arcs |= dict.fromkeys([ways[rng.integers(2)]] if rng.random() < one_way else ways, minutes)
    if trips is None:
        trips = {pair: rng.uniform(1, 10) for pair in permutations(range(len(cells)), 2)}
    return city(xy, arcs, trips, terminals)


def two_way(instance, name, stops, frequency=0.0):
    return route_along(instance.links, name, [list(stops), list(stops)[::-1]]).with_frequency(frequency)


def with_lines(instance, *lines):
    return replace(instance, lines=lines)


def stops_of(line):
    return tuple(direction.stops for direction in line.directions)


def quickest_minutes(instance):
    links, n = instance.links, len(instance.nodes.ids)
    ok = ~np.isnan(links.bus_minutes)
    return dijkstra(
        csr_array((links.bus_minutes[ok] + 1e-12, (links.tail[ok], links.head[ok])), shape=(n, n))
    )


def assert_keeps_limits(line, instance, model):
    for direction in line.directions:
        used = [instance.links.index[pair] for pair in pairwise(direction.stops)]
        assert np.isfinite(instance.links.bus_minutes[used]).all()
        assert model.min_length - 1e-6 <= instance.links.km[used].sum() <= model.max_length + 1e-6
        assert instance.nodes.terminal[[direction.stops[0], direction.stops[-1]]].all()


def assert_is_plain_route(line, quickest, max_detour):
    out, back = stops_of(line)
    assert (out[0], out[-1]) == (back[-1], back[0])
    for direction in line.directions:
        assert len(set(direction.stops)) == len(direction.stops)
        assert direction.duration <= max_detour * quickest[direction.stops[0], direction.stops[-1]] + 1e-6
