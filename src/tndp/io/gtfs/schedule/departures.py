"""When each direction's trips leave: whole trips at the plan's headway, staggered on shared streets."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.io.gtfs.window import HOUR, Window
from tndp.model import Direction, Line

# The shares of a headway by which a period's first trip may be put off. Of equal ones, the first is taken.
_PHASES = np.array(sorted(np.arange(12) / 12, key=lambda phase: abs(phase - 0.5)))
_ROUNDING = 1e-6


class Run(NamedTuple):
    """A direction of a line in one period. `nodes` are the ids of its stops."""

    line: Line
    direction: Direction
    nodes: tuple[str, ...]
    period: int
    window: Window

    @property
    def trips(self) -> float:
        return self.direction.frequency * self.window.hours


def whole_trips(runs: Sequence[Run]) -> list[int]:
    """Each run's trips, at least one. The largest fractions go up until the period's hours are met."""
    counts = [max(math.floor(run.trips + _ROUNDING), 1) for run in runs]
    short: dict[tuple[int, bool], float] = defaultdict(float)
    for run, count in zip(runs, counts, strict=True):
        short[run.period, run.line.fixed] += (run.trips - count) * run.direction.duration
    for at in sorted(range(len(runs)), key=lambda at: counts[at] - runs[at].trips):
        run = runs[at]
        group, minutes = (run.period, run.line.fixed), run.direction.duration
        if run.trips - counts[at] > _ROUNDING and short[group] >= minutes / 2:
            counts[at] += 1
        short[group] -= minutes
    return counts


def departures(runs: Sequence[Run]) -> list[list[int]]:
    """Each run's departures, in seconds.

    A direction keeps one phase all day, so its gap between two periods lies between their headways. The
    busiest chooses first, and each takes the phase that leaves riders the least wait on the hops it shares.
    """
    counts = whole_trips(runs)
    found: dict[int, list[int]] = {}
    directions = defaultdict(list)
    seen: Counter[object] = Counter()
    for at, run in enumerate(runs):
        # By its stops: later in the day, a direction may have another way back and so another line.
        seen[run.period, run.nodes] += 1
        directions[run.nodes, seen[run.period, run.nodes]].append(at)
    passing: dict[tuple[object, ...], NDArray] = {}
    for own in sorted(directions.values(), key=lambda own: -sum(counts[at] for at in own)):
        options = {at: _options(runs[at], counts[at]) for at in own}
        times = [
            (hop, (options[at] + seconds) % _length(runs[at]), _length(runs[at]))
            for at in own
            for hop, seconds in _hops(runs[at])
        ]
        waits = (_waiting(passing[hop], new, length) for hop, new, length in times if hop in passing)
        best = int(np.argmin(sum(waits, np.zeros(len(_PHASES)))))
        for hop, new, _ in times:
            passing[hop] = np.append(passing.get(hop, []), new[best])
        found |= {at: options[at][best].tolist() for at in own}
    return [found[at] for at in range(len(runs))]


def _length(run: Run) -> int:
    return run.window.end - run.window.start


def _options(run: Run, trips: int) -> NDArray:
    """[phase, trip]. The first trip leaves on a whole minute."""
    later = np.arange(trips) * HOUR / run.direction.frequency
    first = (_PHASES * (_length(run) - later[-1]) + _ROUNDING) // 60 * 60
    return (run.window.start + first[:, None] + later + _ROUNDING).astype(int)


def _hops(run: Run) -> list[tuple[tuple[object, ...], int]]:
    """Each with the seconds from the start to it."""
    seconds = np.rint(60 * np.cumsum([0, *run.direction.minutes[:-1]])).astype(int).tolist()
    return [((run.period, *hop), at) for hop, at in zip(pairwise(run.nodes), seconds, strict=True)]


def _waiting(others: NDArray, new: NDArray, length: int) -> NDArray:
    """By phase, the sum of the squared gaps, which is in proportion to the mean wait."""
    times = np.sort(np.hstack([np.broadcast_to(others, (len(new), len(others))), new]))
    return (np.diff(times, append=times[:, :1] + length) ** 2).sum(axis=1)
