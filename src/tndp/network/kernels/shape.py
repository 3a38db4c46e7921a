"""What makes a route look like a bus route: no doubling back, a bounded detour, both directions together."""

from __future__ import annotations

import numpy as np

from tndp.assignment.compiled import kernel, routine
from tndp.model.instance import Indices
from tndp.network.kernels.geometry import excess_gap, excess_winding
from tndp.network.kernels.paths import Roads, along, points_of, quickest

Paths = tuple[Indices, Indices]
"""The stops of a route's way out, and of its way back."""

# A stretch may be this many times its chord, plus a block: a half circle passes, a hairpin does not.
MAX_WINDING = 2.3
MAX_GAP_BLOCKS = 1.5
_ROUNDING = 1e-9


@routine
def _revisits(paths: Paths) -> int:
    """Calls at a stop where the same direction has called before."""
    count = 0
    for stops in paths:
        for call in range(len(stops)):
            again = False
            for earlier in range(call):
                again |= stops[earlier] == stops[call]
            count += again
    return count


@kernel
def doubling_back(roads: Roads, stops: Indices) -> float:
    """Kilometres in spurs, hooks and hairpins. Judged on the map: a street's sides may differ in nodes."""
    return excess_winding(points_of(roads.xy, stops), MAX_WINDING, roads.block)


@kernel
def separation(roads: Roads, paths: Paths) -> float:
    """Kilometres, summed over the stops, by which they lie too far from the opposite direction."""
    one, other, gap = (
        points_of(roads.xy, paths[0]),
        points_of(roads.xy, paths[1]),
        MAX_GAP_BLOCKS * roads.block,
    )
    return excess_gap(one, other, gap) + excess_gap(other, one, gap)


@kernel
def is_tidy(roads: Roads, paths: Paths, before: Paths, leeway: float) -> bool:
    """Whether it doubles back and splits by at most `leeway` km, or no more than `before`, if any."""
    known, revisits = len(before[0]) > 0, _revisits(paths)
    if revisits and revisits > _revisits(before):
        return False
    flaw = separation(roads, paths) - _ROUNDING
    if flaw > leeway and not (known and flaw <= separation(roads, before)):
        return False
    flaw = doubling_back(roads, paths[0]) + doubling_back(roads, paths[1]) - _ROUNDING
    return flaw <= leeway or (
        known and flaw <= doubling_back(roads, before[0]) + doubling_back(roads, before[1])
    )


@kernel
def is_direct(roads: Roads, paths: Paths, before: Paths, max_detour: float) -> bool:
    """Whether each direction takes at most `max_detour` times the quickest way, or no more than `before`."""
    for number, stops in enumerate(paths):
        minutes, old = along(roads, roads.minutes, stops), before[number]
        least = quickest(roads, stops[0], stops[-1], minutes / max_detour - _ROUNDING)
        if least < np.inf:
            if not len(old):
                return False
            was = along(roads, roads.minutes, old)
            detour = (was + _ROUNDING) / (quickest(roads, old[0], old[-1], np.inf) + _ROUNDING)
            if least <= minutes / detour - _ROUNDING:
                return False
    return True


@kernel
def joints(paths: Paths) -> Indices:
    """Where a two-way route can be cut: the positions, out and back, of stops that both directions share."""
    out, back = paths
    found, count = np.empty((len(out), 2), np.int32), 0
    for place, stop in enumerate(out):
        other = len(back) - 1
        while other >= 0 and back[other] != stop:
            other -= 1
        # Round a one-way block, both directions may pass two stops in the same order: only one is a joint.
        if other >= 0 and (count == 0 or other < found[count - 1, 1]):
            found[count, 0], found[count, 1] = place, other
            count += 1
    return found[:count]
