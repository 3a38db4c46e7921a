"""How much of its service each line loses, once a line that takes it over is counted."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from tndp.measures.coverage import served_stops
from tndp.model import Line
from tndp.scenario.matching import LineChange

# To take over a line's riders, another must call at this share of its stops. Crossing it is not enough.
_HEIR_SHARE = 0.75

Departures = dict[int, float]


class Cut(NamedTuple):
    """The `share` of a line's departures that is lost, as a mean over its stops; NaN for a new line.

    `heir` names the line whose added departures at those stops make up for some, if one does.
    """

    share: float
    heir: str = ""


def service_cuts(before: Sequence[Line], after: Sequence[Line], changes: Sequence[LineChange]) -> list[Cut]:
    """One for each of `changes`. A longer headway and a shorter route both count."""
    old = [_departures(before, change.before) for change in changes]
    new = [_departures(after, change.after) for change in changes]
    lost, added = list(map(_excess, old, new)), list(map(_excess, new, old))
    all_lost: Departures = defaultdict(float)
    adding = defaultdict(list)
    for row in range(len(changes)):
        for stop, departures in lost[row].items():
            all_lost[stop] += departures
        for stop in added[row]:
            adding[stop].append(row)

    def share(row: int, made_up: Departures) -> float:
        # What a line adds at a stop is shared among all the lines that lose there.
        left = {
            stop: gone * max(1 - made_up.get(stop, 0) / all_lost[stop], 0) for stop, gone in lost[row].items()
        }
        return fmean(left.get(stop, 0) / had for stop, had in old[row].items()) if old[row] else math.nan

    def cut(row: int) -> Cut:
        shared = Counter(other for stop in lost[row] for other in adding[stop])
        heirs = [
            Cut(share(row, added[other]), after[position].name)
            for other, stops in shared.items()
            if stops >= _HEIR_SHARE * len(old[row]) and (position := changes[other].after) is not None
        ]
        return min(heirs, default=Cut(share(row, {})))

    return [cut(row) for row in range(len(changes))]


def _departures(lines: Sequence[Line], position: int | None) -> Departures:
    found: Departures = defaultdict(float)
    for direction in () if position is None else lines[position].directions:
        for stop in served_stops(direction.stops, direction.no_boarding) if direction.frequency else ():
            found[stop] += direction.frequency
    return found


def _excess(one: Departures, other: Departures) -> Departures:
    return {
        stop: more for stop, departures in one.items() if (more := departures - other.get(stop, 0)) > 1e-9
    }
