"""Which line of one network became which line of another, and what changed in it."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from tndp.model import Line
from tndp.network.changes import EDITED, route_of

_EDITED = re.compile(rf"({re.escape(EDITED)})+(~\d+)?$")
# Two lines under different names are one if they share this much of all the stops of either.
_LEAST_OVERLAP = 0.5
# A feed rounds headways and times to the second, which is no change.
_SAME = 0.005
# A line on the same stops whose length differs by more takes other streets.
_SAME_KM = 0.05


@dataclass(frozen=True)
class LineChange:
    """A line before and after, by position in each network; None where it does not run.

    `kind` is new, dropped, rerouted, new headway, retimed or same. `added` and `dropped` are nodes.
    """

    before: int | None
    after: int | None
    kind: str
    added: tuple[int, ...] = ()
    dropped: tuple[int, ...] = ()


def match_lines(before: Sequence[Line], after: Sequence[Line]) -> list[LineChange]:
    """Pair lines by their stops, then by name, then by overlap. Each line is in exactly one change."""
    old, new = dict(enumerate(before)), dict(enumerate(after))
    keys: list[Callable[[Line], Hashable]] = [
        lambda line: (route_of(line), line.name),
        route_of,
        lambda line: line.name,
        lambda line: _EDITED.sub("", line.name),
    ]
    pairs = [pair for key in keys for pair in _take_equal(old, new, key)] + _take_overlapping(old, new)
    return [
        *(_change(a, b, before[a], after[b]) for a, b in sorted(pairs)),
        *(LineChange(a, None, "dropped") for a in old),
        *(LineChange(None, b, "new") for b in new),
    ]


def length_of(line: Line) -> float:
    """Kilometres in all directions."""
    return sum(direction.length for direction in line.directions)


def closed_stops(line: Line) -> set[tuple[int, str]]:
    """Where riders may not get on or off. Nobody gets on at the last stop, or off at the first, anyway."""
    runs = line.directions
    on = {(d.stops[at], "on") for d in runs for at in d.no_boarding if at < len(d.stops) - 1}
    return on | {(d.stops[at], "off") for d in runs for at in d.no_alighting if at}


def _stops(line: Line) -> dict[int, None]:
    """A set that keeps the order of the calls."""
    return dict.fromkeys(stop for direction in line.directions for stop in direction.stops)


def _take_equal(
    old: dict[int, Line], new: dict[int, Line], key: Callable[[Line], Hashable]
) -> list[tuple[int, int]]:
    """Remove and return the pairs with the same key. A bus line is never paired with a fixed one."""
    waiting = defaultdict(list)
    for a, line in old.items():
        waiting[line.fixed, key(line)].append(a)
    pairs = []
    for b, line in list(new.items()):
        if candidates := waiting[line.fixed, key(line)]:
            pairs.append((candidates.pop(0), b))
            del old[pairs[-1][0]], new[b]
    return pairs


def _take_overlapping(old: dict[int, Line], new: dict[int, Line]) -> list[tuple[int, int]]:
    """Remove and return the pairs that share most stops, the most alike first."""
    sizes, calling = {}, defaultdict(list)
    for a, line in old.items():
        sizes[a] = len(stops := _stops(line))
        for stop in stops:
            calling[line.fixed, stop].append(a)
    candidates = []
    for b, line in new.items():
        stops = _stops(line)
        for a, shared in Counter(a for stop in stops for a in calling[line.fixed, stop]).items():
            if (overlap := shared / (sizes[a] + len(stops) - shared)) >= _LEAST_OVERLAP:
                candidates.append((-overlap, a, b))
    pairs = []
    for _, a, b in sorted(candidates):
        if a in old and b in new:
            pairs.append((a, b))
            del old[a], new[b]
    return pairs


def _change(a: int, b: int, before: Line, after: Line) -> LineChange:
    if route_of(before) != route_of(after):
        old, new = _stops(before), _stops(after)
        added, dropped = (tuple(s for s in one if s not in other) for one, other in ((new, old), (old, new)))
        return LineChange(a, b, "rerouted", added, dropped)
    other_streets = not before.fixed and abs(length_of(before) - length_of(after)) > _SAME_KM
    if other_streets or closed_stops(before) != closed_stops(after):
        return LineChange(a, b, "rerouted")
    ways = [sorted(line.directions, key=lambda d: (d.stops, d.frequency)) for line in (before, after)]
    for kind, figure in (("new headway", "frequency"), ("retimed", "duration")):
        values = ([getattr(direction, figure) for direction in way] for way in ways)
        if not all(math.isclose(x, y, rel_tol=_SAME) for x, y in zip(*values, strict=True)):
            return LineChange(a, b, kind)
    return LineChange(a, b, "same")
