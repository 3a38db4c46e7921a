"""Stop patterns that buses run one after the other, joined so that riders stay seated."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from tndp.io.gtfs.likeness import retraces
from tndp.io.gtfs.links import USUAL_BUS_KMH
from tndp.model import Direction
from tndp.model.instance import Floats

# A bus that goes on now and then is a matter of scheduling, and no through line that riders know.
_REGULAR_SHARE = 0.5
_SAME_END_KM = 0.4
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Pattern:
    """Trips with the same nodes and rules of boarding. A through run has the `names` of all its routes."""

    names: tuple[str, ...]
    mode: str
    route_ids: frozenset[str]
    run: Direction


@dataclass
class Flow:
    """Departures an hour of one pattern that are `leaving` for another, and of the other `arriving` so."""

    leaving: float = 0.0
    arriving: float = 0.0
    stated: bool = False

    @property
    def frequency(self) -> float:
        """The two differ where the window's edge falls between a trip and the next."""
        return min(self.leaving, self.arriving)


def join_through(
    patterns: Sequence[Pattern], flows: Mapping[tuple[int, int], Flow], xy: Floats
) -> tuple[list[Pattern], set[str]]:
    """The patterns, with the same departures and hours, and the names of those that are through runs."""
    frequency: dict[tuple[int, ...], float] = {
        (at,): pattern.run.frequency for at, pattern in enumerate(patterns)
    }
    whole: dict[tuple[int, ...], Pattern] = {(at,): pattern for at, pattern in enumerate(patterns)}
    ending, starting = defaultdict(list), defaultdict(list)
    for chain in frequency:
        ending[chain[0]], starting[chain[0]] = [chain], [chain]
    for (one, other), flow in sorted(flows.items(), key=lambda item: (-item[1].frequency, item[0])):
        left, rarer = flow.frequency, min(patterns[at].run.frequency for at in (one, other))
        if not flow.stated and left < _REGULAR_SHARE * rarer - _ROUNDING:
            continue
        options = [(head, tail) for head in ending[one] for tail in starting[other]]
        for head, tail in sorted(options, key=lambda pair: -len(pair[0] + pair[1])):
            share, chain = min(left, frequency[head], frequency[tail]), head + tail
            if share < _ROUNDING or set(head) & set(tail) or not _leads_on(whole[head], whole[tail], xy):
                continue
            if chain not in whole:
                whole[chain], frequency[chain] = _joined(whole[head], whole[tail], xy), 0.0
                starting[chain[0]].append(chain)
                ending[chain[-1]].append(chain)
            frequency[chain] += share
            frequency[head] -= share
            frequency[tail] -= share
            left -= share
    chains = [chain for chain, buses in frequency.items() if buses > _ROUNDING]
    joined = [replace(whole[c], run=replace(whole[c].run, frequency=frequency[c])) for c in chains]
    return joined, {"+".join(sorted(whole[chain].names)) for chain in chains if len(chain) > 1}


def _leads_on(first: Pattern, then: Pattern, xy: Floats) -> bool:
    """A bus that turns round, or sets out on a route that it has already run, starts a new trip."""
    returns = math.dist(xy[first.run.stops[0]], xy[then.run.stops[-1]]) <= _SAME_END_KM
    if first.mode != then.mode or (returns and set(first.names) & set(then.names)):
        return False
    return not retraces(first.run, then.run, xy)


def _joined(first: Pattern, then: Pattern, xy: Floats) -> Pattern:
    one, other = first.run, then.run
    moves = one.stops[-1] != other.stops[0]
    km = (math.dist(xy[one.stops[-1]], xy[other.stops[0]]),) if moves else ()
    offset = len(one.stops) - 1 + moves
    run = Direction(
        one.stops + other.stops[not moves :],
        one.minutes + tuple(round(length / USUAL_BUS_KMH * 60, 6) for length in km) + other.minutes,
        one.km + km + other.km,
        label=one.label if one.label == other.label else "",
        no_boarding=one.no_boarding + tuple(at + offset for at in other.no_boarding),
        no_alighting=one.no_alighting + tuple(at + offset for at in other.no_alighting),
    )
    names = tuple(dict.fromkeys(first.names + then.names))
    return Pattern(names, first.mode, first.route_ids | then.route_ids, run)
