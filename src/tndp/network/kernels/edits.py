"""Edits of a plan's lines that keep the limits. Empty paths mean that none was found."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tndp.assignment.compiled import as_bool, as_int, kernel, routine
from tndp.model.instance import Floats, Indices
from tndp.network.kernels import moves
from tndp.network.kernels.geometry import chord
from tndp.network.kernels.moves import crossings, joined, nothing, pick, turned, with_tail
from tndp.network.kernels.paths import Roads, arcs_of
from tndp.network.kernels.shape import Paths, is_direct, is_tidy, joints
from tndp.network.kernels.worth import Riders, worth_at

KINDS = (
    "extend",
    "trim",
    "redirect",
    "reroute",
    "straighten",
    "exchange",
    "graft",
    "join",
    "split",
    "short",
    "add",
)
EXTEND, TRIM, REDIRECT, REROUTE, STRAIGHTEN, EXCHANGE, GRAFT, JOIN, SPLIT, SHORT, ADD = range(len(KINDS))

_TRIES = 2


class Limits(NamedTuple):
    """On each direction of an edited line."""

    least_km: float
    most_km: float
    most_minutes: float
    max_detour: float
    loop_km: float  # a bus has come back if it is this near
    km_slack: float


class Lines(NamedTuple):
    """A plan's lines, laid end to end."""

    first: Indices  # by line, into the directions
    start: Indices  # by direction, into the calls
    stops: Indices
    minutes: Floats  # to the next call
    km: Floats
    closed: NDArray[np.uint8]


@routine
def stops_of(lines: Lines, direction: int) -> Indices:
    """Of one direction."""
    return lines.stops[lines.start[direction] : lines.start[direction + 1]]


@routine
def is_loop(lines: Lines, line: int) -> bool:
    """Whether it has one direction. No line is -1."""
    return line >= 0 and lines.first[line + 1] - lines.first[line] == 1


@routine
def paths_of(roads: Roads, lines: Lines, line: int) -> Paths:
    """A loop counts as a way out to its farthest stop, and a way back."""
    out, far = stops_of(lines, as_int(lines.first[line])), 0
    if not is_loop(lines, line):
        return out, stops_of(lines, as_int(lines.first[line] + 1))
    for k in range(len(out)):
        if chord(roads.xy, out[0], out[k]) > chord(roads.xy, out[0], out[far]):
            far = k
    return out[: far + 1], out[far:]


@routine
def runs_of(lines: Lines, line: int, paths: Paths) -> list[Indices]:
    """The directions of a line on these paths."""
    return [joined(paths[0], paths[1][1:])] if is_loop(lines, line) else [paths[0], paths[1]]


@routine
def timed(roads: Roads, lines: Lines, line: int, partner: int, stops: Indices) -> Floats:
    """Rows of the minutes and km from each call, as `timing.retimed` gives them after these lines."""
    arcs, known = arcs_of(roads, stops), np.empty(len(roads.km), np.int32)
    for arc in arcs:
        known[arc] = -1
    for parent in (partner, line):
        for direction in range(lines.first[parent], lines.first[parent + 1] if parent >= 0 else 0):
            for hop, arc in enumerate(arcs_of(roads, stops_of(lines, as_int(direction)))):
                known[arc] = lines.start[direction] + hop
    found = np.zeros((2, len(stops)))
    for hop, arc in enumerate(arcs):
        found[0, hop] = roads.minutes[arc] if known[arc] < 0 else lines.minutes[known[arc]]
        found[1, hop] = roads.km[arc] if known[arc] < 0 else lines.km[known[arc]]
    return found


@routine
def _is_allowed(
    roads: Roads,
    limits: Limits,
    lines: Lines,
    line: int,
    partner: int,
    paths: Paths,
    before: Paths,
    tidy: bool,
) -> bool:
    """Whether `line` on new paths keeps `rules`, and looks no worse than `before`."""
    if not len(paths[0]) or paths[0][0] == paths[0][-1] or paths[1][0] == paths[1][-1]:
        return False
    runs = runs_of(lines, line, paths)
    for stops in runs:
        gap = min(chord(roads.xy, stops[-1], runs[0][0]), chord(roads.xy, stops[-1], runs[-1][0]))
        comes_back = gap <= max(limits.loop_km, 0.5 * (len(runs) > 1) * chord(roads.xy, stops[0], stops[-1]))
        if not (comes_back and roads.terminal[stops[0]] and roads.terminal[stops[-1]]):
            return False
    for stops in runs:
        hops = timed(roads, lines, line, partner, stops)
        within = limits.least_km - limits.km_slack <= hops[1].sum() <= limits.most_km + limits.km_slack
        if not within or hops[0].sum() > limits.most_minutes:
            return False
    return (not tidy or is_tidy(roads, paths, before, 0.0)) and is_direct(
        roads, paths, before, limits.max_detour
    )


@kernel
def worth_without(riders: Riders, lines: Lines, line: int, calls: Floats) -> Floats:
    """By node, for a plan with these `calls` that has lost a line."""
    others = calls.copy()
    if line >= 0:
        for stop in lines.stops[lines.start[lines.first[line]] : lines.start[lines.first[line + 1]]]:
            others[stop] -= 0.5
    return worth_at(riders, others)


@kernel
def change(
    roads: Roads, limits: Limits, lines: Lines, line: int, kind: int, worth: Floats, rng: Generator
) -> Paths:
    """A two-way line or a loop after one of the `moves`."""
    before, km, minutes = paths_of(roads, lines, line), limits.most_km, limits.most_minutes
    for _ in range(_TRIES if min(len(before[0]), len(before[1])) > 1 else 0):
        turn = rng.random() < 0.5
        old, one_way = turned(before, turn), is_loop(lines, line) and rng.random() < 0.5
        if kind == EXTEND:
            new = moves.extend(roads, worth, rng, old, km, minutes)
        elif kind == TRIM:
            new = moves.trim(roads, worth, rng, old)
        elif kind == REDIRECT:
            new = moves.redirect(roads, worth, rng, old, km, minutes)
        elif kind == REROUTE:
            new = moves.reroute(roads, worth, rng, old, one_way)
        else:
            new = moves.straighten(roads, worth, rng, old, one_way)
        if _is_allowed(roads, limits, lines, line, as_int(-1), turned(new, turn), before, as_bool(True)):
            return turned(new, turn)
    return nothing()


@kernel
def exchange(
    roads: Roads, limits: Limits, lines: Lines, line: int, partner: int, rng: Generator
) -> tuple[Paths, Paths]:
    """Two lines that swap their ends at a stop where they meet."""
    one, theirs, turn = paths_of(roads, lines, line), paths_of(roads, lines, partner), rng.random() < 0.5
    other, tidy = turned(theirs, turn), as_bool(True)
    meetings = crossings(one, other, as_int(1))
    if len(meetings):
        at = meetings[pick(rng, len(meetings))]
        first, second = (
            with_tail(one, at[:2], other, at[2:]),
            turned(with_tail(other, at[2:], one, at[:2]), turn),
        )
        if _is_allowed(roads, limits, lines, line, partner, first, one, tidy) and _is_allowed(
            roads, limits, lines, partner, line, second, theirs, tidy
        ):
            return first, second
    return nothing(), nothing()


@routine
def graft(roads: Roads, limits: Limits, lines: Lines, line: int, partner: int, rng: Generator) -> Paths:
    """`line` as far as a stop where they meet, most often the last, and then the partner's way."""
    before, first = paths_of(roads, lines, line), pick(rng, as_int(4))
    for way in range(first, first + 4):
        turn = way % 2 == 1
        one, other = turned(before, turn), turned(paths_of(roads, lines, partner), way % 4 > 1)
        meetings = crossings(one, other, as_int(0))
        usable = [at for at in meetings if 2 * at[0] >= len(one[0]) and at[2] < len(other[0]) - 1]
        if usable:
            at = usable[-1 if rng.random() < 0.5 else pick(rng, len(usable))]
            new = turned(with_tail(one, at[:2], other, at[2:]), turn)
            if _is_allowed(roads, limits, lines, line, partner, new, before, as_bool(True)):
                return new
    return nothing()


@routine
def split(roads: Roads, limits: Limits, lines: Lines, line: int, rng: Generator) -> tuple[Paths, Paths]:
    """A two-way line's parts on each side of some terminal."""
    before, none, tidy = paths_of(roads, lines, line), as_int(-1), as_bool(True)
    (out, back), cuts = before, joints(before)
    usable = [k for k in range(1, len(cuts) - 1) if roads.terminal[out[cuts[k, 0]]]]
    if not usable:
        return nothing(), nothing()
    cut = cuts[usable[pick(rng, len(usable))]]
    first, second = (out[: cut[0] + 1], back[cut[1] :]), (out[cut[0] :], back[: cut[1] + 1])
    return (
        first if _is_allowed(roads, limits, lines, line, none, first, before, tidy) else nothing(),
        second if _is_allowed(roads, limits, lines, line, none, second, before, tidy) else nothing(),
    )


@routine
def create(roads: Roads, limits: Limits, lines: Lines, worth: Floats, start: int, end: int) -> Paths:
    """A route between two terminals. Among a city's first few it need not be tidy."""
    new, none = moves.connect(roads, worth, start, end), as_int(-1)
    return (
        new
        if _is_allowed(roads, limits, lines, none, none, new, nothing(), len(lines.first) > 3)
        else nothing()
    )
