"""Where stops lie along a path that may loop, or pass them more than once."""

from __future__ import annotations

import numpy as np

from tndp.model.instance import Floats

# Of two passes that fit an end stop equally, the one that gives the shorter trip wins.
_COST_OF_LENGTH = 0.01


def place_in_order(stops: Floats, path: Floats, along: Floats, reach: float) -> Floats:
    """Each stop's position along the path, such that they are in order and as near to it as can be.

    Points are on a flat map, and `along` is the position of each of the path's. A stop that is over `reach`
    from its place gets NaN, and does not pull the others away from theirs.
    """
    corners = path @ (1, 1j)
    steps, offsets = np.diff(corners), (stops @ (1, 1j))[:, None] - corners[:-1]
    share = (offsets / np.where(steps == 0, 1, steps)).real.clip(0, 1)
    gap, position = np.abs(offsets - share * steps), along[:-1] + share * np.diff(along)
    # cost[i, j] becomes that of the stops up to i, with stop i on segment j.
    cost = np.where(gap <= reach, gap, 2 * reach)
    cost[0] -= _COST_OF_LENGTH * np.where(gap[0] <= reach, position[0], 0)
    cost[-1] += _COST_OF_LENGTH * np.where(gap[-1] <= reach, position[-1], along[-1])
    back = np.where(gap[1:] <= reach, position[:-1] - position[1:], 0).clip(min=0) * (gap[:-1] <= reach)
    for stop in range(1, len(stops)):
        before = cost[stop - 1] + back[stop - 1]
        before[1:] = np.minimum(before[1:], np.minimum.accumulate(cost[stop - 1, :-1]))
        cost[stop] += before
    segments = [int(cost[-1].argmin())]
    for stop in range(len(stops) - 2, -1, -1):
        options = cost[stop, : segments[-1] + 1].copy()
        options[-1] += back[stop, segments[-1]]
        segments.append(int(options.argmin()))
    chosen = np.arange(len(stops)), segments[::-1]
    return np.where(gap[chosen] <= reach, position[chosen], np.nan)
