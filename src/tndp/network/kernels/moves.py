"""Proposals for changing the stops of a two-way route. Empty paths mean that there is none.

`worth` is what a call at each node is worth to riders, were this route not in the plan. With `one_way`, a new
stretch leaves the way back as it is, as on a ring.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from tndp.assignment.compiled import as_int, routine
from tndp.model.instance import Floats, Indices
from tndp.network.kernels.geometry import chord, distances
from tndp.network.kernels.paths import (
    Roads,
    along,
    arcs_of,
    cheapest,
    dijkstra,
    path_to,
    points_of,
    straying,
    weighed,
)
from tndp.network.kernels.shape import Paths, joints
from tndp.network.kernels.sums import mean_of

# An extension adds at most this share of the length limit, and at most triples the route.
_REACH = 0.4
# A trim leaves at least this share of the stops.
_KEPT = 0.6
_VIA_BLOCKS = 4
_MOST_JOINTS = 8
# The richest node is this share cheaper to pass.
_PULL = 0.6


@routine
def nothing() -> Paths:
    """No route."""
    return np.empty(0, np.int32), np.empty(0, np.int32)


@routine
def joined(first: Indices, second: Indices) -> Indices:
    """One after the other."""
    both = np.empty(len(first) + len(second), np.int32)
    for k in range(len(both)):
        both[k] = first[k] if k < len(first) else second[k - len(first)]
    return both


@routine
def extend(
    roads: Roads, worth: Floats, rng: Generator, paths: Paths, most_km: float, most_minutes: float
) -> Paths:
    """Run on from the end of the way out to a terminal, by way of as much worth a km as can be found."""
    (out, back), block, own_km = paths, roads.block, along(roads, roads.km, paths[0])
    length = max(own_km, along(roads, roads.km, back))
    room = min(most_km - length, _REACH * most_km, 2 * length)
    spare = most_minutes - max(along(roads, roads.minutes, out), along(roads, roads.minutes, back))
    if room <= 0 or spare <= 0:
        return nothing()
    cost = weighed(roads, _closed(_closed(_pull(worth), out), back))
    # About the cost of that room at the route's own speed, but enough to leave its end.
    horizon = room * along(roads, roads.cost, out) / max(own_km, block)
    for arc in range(roads.first[out[-1]], roads.first[out[-1] + 1]):
        horizon = max(horizon, cost[arc] if cost[arc] < np.inf else 0.0)
    _, last_arc, order = dijkstra(
        roads.first, roads.head, cost, as_int(out[-1]), as_int(-1), min(horizon, spare)
    )
    sums, weights, behind = np.empty((len(worth), 3)), np.zeros(len(order)), out[max(len(out) - 6, 0)]
    sums[out[-1], 0] = sums[out[-1], 1] = sums[out[-1], 2] = 0
    for rank in range(1, len(order)):
        node, arc = order[rank], last_arc[order[rank]]
        km = sums[node, 0] = sums[roads.tail[arc], 0] + roads.km[arc]
        sums[node, 1] = sums[roads.tail[arc], 1] + roads.minutes[arc]
        sums[node, 2] = sums[roads.tail[arc], 2] + worth[node]
        if roads.terminal[node] and sums[node, 1] <= spare and km <= room:
            # An end must be worth going to, and lie ahead of the route rather than beside it.
            gain = sums[node, 2] / (km + 4 * block)
            ahead = chord(roads.xy, behind, node) - chord(roads.xy, behind, out[-1])
            weights[rank] = (
                gain * gain * math.sqrt(worth[node] / (km + block)) * (1 if 2 * ahead >= km else 0.01)
            )
    end = _draw(weights, rng)
    if end < 0:
        return nothing()
    onward = path_to(roads, last_arc, order[end])
    home = _beside(roads, onward, back[0], back[1:])
    return (joined(out, onward[1:]), joined(home, back[1:])) if len(home) else nothing()


@routine
def trim(roads: Roads, worth: Floats, rng: Generator, paths: Paths) -> Paths:
    """Cut the end of the way out back to a terminal, the more likely the less worth a km is lost."""
    (out, back), cuts, usual = paths, joints(paths), mean_of(worth)
    arcs, weights, km, lost, place = arcs_of(roads, out), np.zeros(len(cuts)), 0.0, 0.0, len(out) - 1
    for k in range(len(cuts) - 1, -1, -1):
        while place > cuts[k, 0]:
            km, lost, place = km + roads.km[arcs[place - 1]], lost + worth[out[place]], place - 1
        if (
            _KEPT * len(arcs) <= place < len(arcs)
            and cuts[k, 1] < len(back) - 1
            and roads.terminal[out[place]]
        ):
            weights[k] = (km / (lost + usual)) ** 2
    k = _draw(weights, rng)
    return nothing() if k < 0 else (out[: cuts[k, 0] + 1], back[cuts[k, 1] :])


@routine
def redirect(
    roads: Roads, worth: Floats, rng: Generator, paths: Paths, most_km: float, most_minutes: float
) -> Paths:
    """Cut an end back at random and extend it elsewhere."""
    (out, back), cuts, last = paths, joints(paths), len(paths[0]) - 1
    usable = [k for k in range(len(cuts)) if last <= 2 * cuts[k, 0] < 2 * last and cuts[k, 1] < len(back) - 1]
    if not usable:
        return nothing()
    k, left = usable[pick(rng, len(usable))], worth.copy()
    for stop in joined(out[cuts[k, 0] :], back[: cuts[k, 1]]):
        left[stop] = 0
    return extend(roads, left, rng, (out[: cuts[k, 0] + 1], back[cuts[k, 1] :]), most_km, most_minutes)


@routine
def reroute(roads: Roads, worth: Floats, rng: Generator, paths: Paths, one_way: bool) -> Paths:
    """Take a stretch by way of a node nearby that the route misses."""
    out, reach, weights = paths[0], _VIA_BLOCKS * roads.block, np.zeros(len(worth))
    away = _closed(_closed(distances(roads.xy, points_of(roads.xy, out), reach), out), paths[1])
    for node in range(len(worth)):
        if away[node] < reach and roads.drivable[node]:
            weights[node] = (worth[node] / (away[node] + roads.block)) ** 2
    via, cuts, middle = _draw(weights, rng), _cuts(paths, one_way), 0
    if via < 0 or len(cuts) < 2:
        return nothing()
    for k in range(len(cuts)):
        if chord(roads.xy, out[cuts[k, 0]], via) < chord(roads.xy, out[cuts[middle, 0]], via):
            middle = k
    least = 1 + int(2 * away[via] / roads.block)
    first = cuts[max(middle - least - pick(rng, _MOST_JOINTS), 0)]
    last = cuts[min(middle + least + pick(rng, _MOST_JOINTS), len(cuts) - 1)]
    factor = _closed(_closed(_pull(worth), out[: first[0]]), out[last[0] + 1 :])
    there = cheapest(roads, _closed(factor.copy(), out[last[0] :]), out[first[0]], np.int32(via))  # type: ignore[arg-type]
    onward = cheapest(roads, _closed(factor, there), there[-1], out[last[0]]) if len(there) else there
    return (
        _replace(roads, paths, first, last, joined(there, onward[1:]), one_way) if len(onward) else nothing()
    )


@routine
def straighten(roads: Roads, worth: Floats, rng: Generator, paths: Paths, one_way: bool) -> Paths:
    """Take a stretch the quickest way, the more likely the more time that saves for the worth lost."""
    out, cuts, usual = paths[0], _cuts(paths, one_way), mean_of(worth)
    if len(cuts) < 2:
        return nothing()
    start = pick(rng, len(cuts) - 1)
    first, later = cuts[start], cuts[start + 1 : start + 1 + 3 * _MOST_JOINTS]
    open_cost = weighed(roads, _closed(np.ones(len(worth)), out[: first[0]]))
    limit = 0.0
    for arc in arcs_of(roads, out[first[0] : later[-1, 0] + 1]):
        limit += roads.cost[arc]
    cost, last_arc, _ = dijkstra(roads.first, roads.head, open_cost, as_int(out[first[0]]), as_int(-1), limit)
    arcs, weights, minutes, passed, place = (
        arcs_of(roads, out),
        np.zeros(len(later)),
        0.0,
        0.0,
        as_int(first[0]),
    )
    for k in range(len(later)):
        while place < later[k, 0]:
            minutes, passed, place = (
                minutes + roads.cost[arcs[place]],
                passed + worth[out[place + 1]],
                place + 1,
            )
        saved = minutes - cost[out[place]]
        if saved > 0.03 * minutes:
            kept = 0.0
            for stop in path_to(roads, last_arc, out[place])[1:]:
                kept += worth[stop]
            weights[k] = (saved / (max(passed - kept, 0) + usual)) ** 2
    k = _draw(weights, rng)
    if k < 0:
        return nothing()
    return _replace(roads, paths, first, later[k], path_to(roads, last_arc, out[later[k, 0]]), one_way)


@routine
def connect(roads: Roads, worth: Floats, start: int, end: int) -> Paths:
    """A new route between two nodes, drawn to worth on the way."""
    out = cheapest(roads, _pull(worth), start, end)
    back = _beside(roads, out, start, out[:0]) if len(out) else out
    return (out, back) if len(back) else nothing()


@routine
def crossings(one: Paths, other: Paths, margin: int) -> Indices:
    """Rows of the two joints at which routes meet, at least `margin` stops from the ends of both."""
    mine, theirs = joints(one), joints(other)
    found, count = np.empty((len(mine), 4), np.int32), 0
    for k in range(len(mine)):
        for m in range(len(theirs) - 1 if _is_inside(one, mine[k], margin) else -1, -1, -1):
            if one[0][mine[k, 0]] == other[0][theirs[m, 0]] and _is_inside(other, theirs[m], margin):
                for side in range(2):
                    found[count, side], found[count, 2 + side] = mine[k, side], theirs[m, side]
                count += 1
                break
    return found[:count]


@routine
def with_tail(head: Paths, cut: Indices, tail: Paths, joint: Indices) -> Paths:
    """`head` as far as `cut`, then `tail` from its `joint` at the same stop."""
    return joined(head[0][: cut[0]], tail[0][joint[0] :]), joined(tail[1][: joint[1]], head[1][cut[1] :])


@routine
def turned(paths: Paths, turn: bool) -> Paths:
    """The same route, with `turn` from its other end."""
    return (paths[1], paths[0]) if turn else paths


@routine
def pick(rng: Generator, count: int) -> int:
    """A number below `count`."""
    return as_int(rng.integers(0, count))


@routine
def _is_inside(paths: Paths, joint: Indices, margin: int) -> bool:
    return margin <= joint[0] < len(paths[0]) - margin and margin <= joint[1] < len(paths[1]) - margin


@routine
def _cuts(paths: Paths, one_way: bool) -> Indices:
    if not one_way:
        return joints(paths)
    cuts = np.zeros((len(paths[0]), 2), np.int32)
    for place in range(len(cuts)):
        cuts[place, 0] = place
    return cuts


@routine
def _replace(
    roads: Roads, paths: Paths, first: Indices, last: Indices, stretch: Indices, one_way: bool
) -> Paths:
    """The route with a new stretch between two joints, and a way back beside it."""
    (out, back), same = paths, len(stretch) == last[0] + 1 - first[0]
    for k in range(len(stretch) * same):
        same &= stretch[k] == out[first[0] + k]
    if same:
        return nothing()
    new = joined(joined(out[: first[0]], stretch), out[last[0] + 1 :])
    if one_way:
        return new, back
    before, after = back[: last[1]], back[first[1] + 1 :]
    home = _beside(roads, stretch, stretch[0], joined(before, after))
    return (new, joined(joined(before, home), after)) if len(home) else nothing()


@routine
def _beside(roads: Roads, guide: Indices, target: int, avoid: Indices) -> Indices:
    """A path back from the end of `guide`."""
    return cheapest(roads, _closed(straying(roads.xy, roads.block, guide), avoid), guide[-1], target)


@routine
def _pull(worth: Floats) -> Floats:
    factor, usual = np.empty(len(worth)), mean_of(worth)
    for node in range(len(worth)):
        factor[node] = 1 - _PULL * worth[node] / (worth[node] + usual)
    return factor


@routine
def _closed(factor: Floats, nodes: Indices) -> Floats:
    for node in nodes:
        factor[node] = np.inf
    return factor


@routine
def _draw(weights: Floats, rng: Generator) -> int:
    """A position, with a chance in proportion to its weight; -1 if all are 0."""
    total = running = 0.0
    for weight in weights:
        total += weight
    if total > 0:
        drawn = rng.random()
        for position, weight in enumerate(weights):
            running += weight
            if weight > 0 and running / total > drawn:
                return position
    return -1
