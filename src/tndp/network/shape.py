"""What makes a route look like a bus route: no doubling back, a bounded detour, both directions together."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from tndp.network.graph import Stops
from tndp.network.kernels.geometry import distances, excess_winding
from tndp.network.streets import Streets

Paths = tuple[Stops, ...]
"""The stops of each direction of a route."""

# A stretch may be this many times its chord, plus a block: a half circle passes, a hairpin does not.
MAX_WINDING = 2.3
MAX_GAP_BLOCKS = 1.5
_ROUNDING = 1e-9


def revisits(paths: Paths) -> int:
    """Calls at a stop where the same direction has called before."""
    return sum(len(stops) - len(set(stops)) for stops in paths)


def doubling_back(streets: Streets, paths: Paths) -> float:
    """Kilometres in spurs, hooks and hairpins. Judged on the map: a street's sides may differ in nodes."""
    return sum(excess_winding(streets.points(stops), MAX_WINDING, streets.block) for stops in paths)


def separation(streets: Streets, paths: Paths) -> float:
    """Kilometres, summed over the stops, by which they lie too far from the opposite direction."""
    one, other = map(streets.points, paths)
    gaps = np.concatenate([distances(one, other, np.inf), distances(other, one, np.inf)])
    return float(np.maximum(gaps - MAX_GAP_BLOCKS * streets.block, 0).sum())


def detour(streets: Streets, stops: Stops) -> float:
    """A direction's running time on the links over the quickest between its ends."""
    minutes = streets.minutes[streets.arcs(stops)].sum()
    return float((minutes + _ROUNDING) / (streets.quickest(stops[0], stops[-1]) + _ROUNDING))


def is_direct(streets: Streets, paths: Paths, max_detour: float, before: Paths | None = None) -> bool:
    """Whether each direction keeps the limit on detour, or is no worse than it was `before`."""
    return all(
        _within(streets, stops, max_detour)
        or (before is not None and _within(streets, stops, detour(streets, before[number])))
        for number, stops in enumerate(paths)
    )


def _within(streets: Streets, stops: Stops, ratio: float) -> bool:
    return (
        streets.quickest(stops[0], stops[-1]) > streets.minutes[streets.arcs(stops)].sum() / ratio - _ROUNDING
    )


def is_tidy(streets: Streets, paths: Paths, before: Paths | None = None, leeway: float = 0.0) -> bool:
    """Whether a two-way route doubles back and splits by at most `leeway` km, or no more than `before`."""
    if revisits(paths) > (revisits(before) if before else 0):
        return False
    for measure in (doubling_back, separation):
        flaw = measure(streets, paths) - _ROUNDING
        if flaw > leeway and (before is None or flaw > measure(streets, before)):
            return False
    return True


@lru_cache(maxsize=2048)
def joints(paths: Paths) -> list[tuple[int, int]]:
    """Where a two-way route can be cut: the positions, out and back, of stops that both directions share."""
    out, back = paths
    position = {stop: place for place, stop in enumerate(back)}
    found: list[tuple[int, int]] = []
    for place, stop in enumerate(out):
        # Round a one-way block, both directions may pass two stops in the same order: only one is a joint.
        if stop in position and (not found or position[stop] < found[-1][1]):
            found.append((place, position[stop]))
    return found


def between(paths: Paths, first: tuple[int, int], last: tuple[int, int]) -> Paths:
    """The part of a two-way route from one joint to a later one."""
    return paths[0][first[0] : last[0] + 1], paths[1][last[1] : first[1] + 1]
