"""Draw, check and time many edits of one plan, with no Python between them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tndp.assignment.compiled import as_int, kernel, routine
from tndp.model.instance import Floats, Indices
from tndp.network.kernels import edits
from tndp.network.kernels.edits import (
    ADD,
    EXCHANGE,
    GRAFT,
    JOIN,
    SHORT,
    SPLIT,
    Limits,
    Lines,
    runs_of,
    stops_of,
)
from tndp.network.kernels.moves import nothing, pick
from tndp.network.kernels.paths import Roads
from tndp.network.kernels.worth import Riders

Numbers = NDArray[np.int64]


class Wanted(NamedTuple):
    """By edit, in the order of their lines. A new route has -1 for its line, and two terminals."""

    kind: Numbers
    line: Numbers
    start: Indices
    end: Indices


class Drawn(NamedTuple):
    """The edits that could be made. Their routes, and the routes' directions, are laid end to end."""

    edit: Numbers  # by route: its number among those wanted. An exchange or a split has two routes
    line: Numbers  # by route: the line that it is made from, or -1
    partner: Numbers  # by route: another line that it runs along, or -1
    key: Numbers  # by route: a hash of its stops
    directions: Numbers  # by route: how many
    calls: Numbers  # by direction: how many
    stops: Indices


@kernel
def draw(
    roads: Roads,
    limits: Limits,
    riders: Riders,
    lines: Lines,
    calls: Floats,
    partners: NDArray[np.bool_],
    wanted: Wanted,
    rng: Generator,
) -> Drawn:
    """`partners` says by line whether others may run along it (row 0), and whether it may change (row 1)."""
    routes, runs, count = np.empty((5, 2 * len(wanted.kind)), np.int64), [nothing()[0]], 0
    worth, meeting, known = calls, np.empty(0, np.int64), -2
    for edit, kind in enumerate(wanted.kind):
        line, partner, first, second = wanted.line[edit], as_int(-1), nothing(), nothing()
        if line != known:
            worth, known = edits.worth_without(riders, lines, line, calls), line
            meeting = _meeting(lines, line, partners[0], len(calls))
        if kind == ADD:
            first = edits.create(roads, limits, lines, worth, wanted.start[edit], wanted.end[edit])
        elif kind < EXCHANGE:
            first = edits.change(roads, limits, lines, line, kind, worth, rng)
        elif partners[0, line] and kind in (SPLIT, SHORT):
            first, second = edits.split(roads, limits, lines, line, rng)
            if kind == SHORT:
                first, second = first if rng.random() < 0.5 else second, nothing()
            elif not len(second[0]):
                continue
        elif partners[0, line] and len(meeting):
            partner = meeting[pick(rng, len(meeting))]
            if kind == GRAFT or (kind == JOIN and partners[1, partner]):
                first = edits.graft(roads, limits, lines, line, partner, rng)
            elif kind == EXCHANGE and partners[1, partner]:
                first, second = edits.exchange(roads, limits, lines, line, partner, rng)
        for paths in (first, second):
            if not (len(first[0]) and len(paths[0])):
                break
            new, key = runs_of(lines, line, paths), 0
            for stops in new:
                runs.append(stops)
                key += _hash(stops)
            for row, value in enumerate((as_int(edit), line, partner, as_int(key), as_int(len(new)))):
                routes[row, count] = value
            count += 1
            if kind == EXCHANGE:
                line, partner = partner, line
    sizes = np.array([len(stops) for stops in runs])[1:]
    stops, call = np.empty(sizes.sum(), np.int32), 0
    for run in runs:
        for stop in run:
            stops[call], call = stop, call + 1
    return Drawn(
        routes[0][:count],
        routes[1][:count],
        routes[2][:count],
        routes[3][:count],
        routes[4][:count],
        sizes,
        stops,
    )


@kernel
def route_keys(lines: Lines) -> Numbers:
    """By line, as `Drawn.key`."""
    keys = np.zeros(len(lines.first) - 1, np.int64)
    for line in range(len(keys)):
        for direction in range(lines.first[line], lines.first[line + 1]):
            keys[line] += _hash(stops_of(lines, as_int(direction)))
    return keys


@kernel
def time_routes(roads: Roads, lines: Lines, drawn: Drawn) -> tuple[Floats, Floats, NDArray[np.uint8]]:
    """The minutes, km and closed stops by call, as `timing.retimed` gives them."""
    minutes, km, closed = (
        np.empty(len(drawn.stops)),
        np.empty(len(drawn.stops)),
        np.zeros(len(drawn.stops), np.uint8),
    )
    direction = first = 0
    for route, line in enumerate(drawn.line):
        for number in range(drawn.directions[route]):
            stops = drawn.stops[first : first + drawn.calls[direction]]
            hops = edits.timed(roads, lines, line, drawn.partner[route], stops)
            for k in range(len(stops)):
                minutes[first + k], km[first + k] = hops[0, k], hops[1, k]
            like = lines.first[line] + number
            for call in range(lines.start[like] + 1, lines.start[like + 1] - 1) if line >= 0 else range(0, 0):
                for k in range(1, len(stops) - 1 if lines.closed[call] else 0):
                    closed[first + k] |= lines.closed[call] * (stops[k] == lines.stops[call])
            direction, first = direction + 1, first + len(stops)
    return minutes, km, closed


@routine
def _meeting(lines: Lines, line: int, usable: NDArray[np.bool_], nodes: int) -> Numbers:
    """The `usable` lines that share a stop with this one."""
    found, count, own = np.empty(len(usable), np.int64), 0, np.zeros(nodes, np.bool_)
    if line >= 0:
        for stop in stops_of(lines, as_int(lines.first[line])):
            own[stop] = True
        for other in range(len(usable)):
            meets = False
            for call in range(lines.start[lines.first[other]], lines.start[lines.first[other] + 1]):
                meets |= own[np.uint32(lines.stops[call])]
            found[count] = other
            count += meets and usable[other] and other != line
    return found[:count]


@routine
def _hash(stops: Indices) -> int:
    key = len(stops)
    for stop in stops:
        key = (key ^ (key >> 29) ^ stop) * 0x2545F4914F6CDD1D
    return key
