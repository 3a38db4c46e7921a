"""Small instances for tests: typed in, or seeded at random."""

from dataclasses import replace

import numpy as np

from tndp.model import Connectors, Demand, Direction, Instance, Line, Links, Nodes, Zones


def city(nodes, *, walks=(), connectors=None, demand=(), lines=(), zones=None):
    """Nodes are 0..nodes-1; walks, connectors and demand are triples. No connectors: a zone at each node."""
    zones = zones or nodes
    connectors = [(node, node, 0) for node in range(nodes)] if connectors is None else connectors
    walked = {(a, b): minutes for a, b, minutes in walks}
    ridden = {
        pair: minutes
        for line in lines
        for d in line.directions
        for *pair, minutes in zip(d.stops, d.stops[1:], d.minutes, strict=False)
        for pair in [tuple(pair)]
    }
    pairs = sorted({*walked, *ridden})
    tail, head, km = _columns([(a, b, 1.0) for a, b in pairs])
    times = (np.array([table.get(pair, np.nan) for pair in pairs], float) for table in (ridden, walked))
    spots = np.random.default_rng(0).uniform(0, 10, (max(nodes, zones), 2))
    ids = tuple(f"n{7 * node % 1009 + 3}" for node in range(nodes))
    return Instance(
        Nodes(ids, spots[:nodes], False, ("",) * nodes, np.ones(nodes, bool)),
        Links(tail, head, km, *times),
        Zones(tuple(str(1000 - 3 * zone) for zone in range(zones)), spots[:zones]),
        Connectors(*_columns(connectors)),
        Demand(*_columns(demand)),
        tuple(lines),
    )


def line(name, stops, minutes, frequency, *, both_ways=False, fixed=False):
    """A line whose segments are 1 km long."""
    runs = [(stops, minutes), (stops[::-1], minutes[::-1])][: 1 + both_ways]
    directions = (
        Direction(tuple(map(int, s)), tuple(map(float, m)), (1.0,) * len(m), float(frequency), str(number))
        for number, (s, m) in enumerate(runs)
    )
    return Line(name, tuple(directions), "rail" if fixed else "bus", fixed)


def random_city(seed, zones, *, zero_share=0.0, nodes=60, lines=14):
    """One-way lines and walks, loops, stops passed twice, zones cut off, and a share of times that are 0."""
    rng = np.random.default_rng(seed)

    def times(count, low, high):
        return rng.uniform(low, high, count) * (rng.random(count) >= zero_share)

    walks = {}
    for a, minutes in zip(rng.integers(nodes - 4, size=nodes), times(nodes, 1, 12), strict=True):
        b = (a + rng.integers(1, 5)) % (nodes - 4)
        walks[a, b] = minutes
        if rng.random() < 0.8:
            walks[b, a] = minutes * rng.uniform(0.9, 1.1)
    routes = []
    for number in range(lines):
        stops = rng.permutation(nodes - 2)[: rng.integers(3, 11)].tolist()
        shape = number % 4
        stops += [[], [], [stops[0]], [stops[0], nodes - 3 if stops[0] != nodes - 3 else 0]][shape]
        minutes = times(len(stops) - 1, 0.5, 6)
        routes.append(
            line(f"L{number}", stops, minutes, rng.uniform(1, 20), both_ways=not shape, fixed=number < 2)
        )
    connectors = [
        (zone, node, minutes)
        for zone in range(zones)
        for count in [0 if zone % 17 == 5 else rng.integers(1, 4)]
        for node, minutes in zip(rng.permutation(nodes)[:count], times(count, 0.5, 8), strict=True)
    ]
    demand = [(a, b, rng.uniform(0.1, 30)) for a in range(zones) for b in range(zones) if rng.random() < 0.9]
    walks = [(*pair, minutes) for pair, minutes in walks.items()]
    return city(nodes, walks=walks, connectors=connectors, demand=demand, lines=routes, zones=zones)


def _columns(triples):
    table = np.array(triples, float).reshape(-1, 3)
    return table[:, 0].astype(np.int32), table[:, 1].astype(np.int32), table[:, 2].copy()


def expanded(city):
    """Each microzone's zone, and the city with each microzone as a zone of its own."""
    places = []
    for zone in range(len(city.zones.ids)):
        rows = [row for row in zip(*vars(city.microzones).values(), strict=True) if row[0] == zone]
        out, to = (sum(row[k] for row in rows) for k in (3, 4))
        own = [
            (node, minutes)
            for at, node, minutes in zip(*vars(city.connectors).values(), strict=True)
            if at == zone
        ]
        places += [(zone, [row[1:3]], row[3] / out, row[4] / to) for row in rows] or [(zone, own, 1, 1)]
    matrix = {(a, b): trips for a, b, trips in zip(*vars(city.demand).values(), strict=True)}
    pairs = [
        (i, j, matrix.get((a[0], b[0]), 0) * a[2] * b[3])
        for i, a in enumerate(places)
        for j, b in enumerate(places)
    ]
    walks = [(at, *walk) for at, place in enumerate(places) for walk in place[1]]
    parents = np.array([place[0] for place in places])
    return parents, replace(
        city,
        microzones=None,
        people=None,
        zones=Zones(tuple(map(str, range(len(places)))), city.zones.coordinates[parents]),
        connectors=Connectors(*map(np.array, zip(*walks, strict=True))),
        demand=Demand(*map(np.array, zip(*(pair for pair in pairs if pair[2]), strict=True))),
    )
