"""How two runs lie to each other on the map."""

from __future__ import annotations

import math

from scipy.spatial.distance import cdist

from tndp.model import Direction
from tndp.model.instance import Floats

# The far kerb, or the other street of a one-way pair.
_BESIDE_KM = 0.3


def end_gap(one: Direction, other: Direction, xy: Floats, *, reverse: bool = True) -> float:
    """Kilometres from each run's end to the other's start; if not `reverse`, between like ends."""
    first, last = (other.stops[-1], other.stops[0]) if reverse else (other.stops[0], other.stops[-1])
    return math.dist(xy[one.stops[0]], xy[first]) + math.dist(xy[one.stops[-1]], xy[last])


def overlap(one: Direction, other: Direction, xy: Floats) -> float:
    """The share of stops that lie beside one of the other run, for the run that has the lesser share."""
    near = cdist(xy[list(one.stops)], xy[list(other.stops)]) <= _BESIDE_KM
    return float(min(near.any(axis=0).mean(), near.any(axis=1).mean()))


def retraces(first: Direction, then: Direction, xy: Floats) -> bool:
    """Whether, away from where they meet, most stops of either run lie beside the other."""
    km = cdist(xy[list(first.stops)], xy[list(then.stops)])
    # A stop that is nearest to the meeting point leads on from it, however close it is.
    back = km[:-1, 1:].min(axis=0) <= km[-1, 1:].clip(max=_BESIDE_KM)
    forth = km[:-1, 1:].min(axis=1) <= km[:-1, 0].clip(max=_BESIDE_KM)
    return bool(max(back.mean(), forth.mean()) > 0.5)
