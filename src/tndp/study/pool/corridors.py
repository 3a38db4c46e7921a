"""Flow concentration: the streets on which the demand gathers when busy streets are cheaper."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_array, csr_array

from tndp.model.instance import Floats
from tndp.network.catchment import NOWHERE, Catchment
from tndp.network.streets import Streets

# The busiest street costs this share less than its running time.
_MOST_DISCOUNT = 0.4
_MOST_ROUNDS = 6
_SETTLED = 0.02


def corridor_strength(streets: Streets, catchment: Catchment, cost: Floats) -> Floats:
    """For each arc, from 0 (empty) towards 1 (a trunk corridor), once all-or-nothing flows have settled."""
    start, end = catchment.stop[catchment.origin], catchment.stop[catchment.destination]
    placed = (start != NOWHERE) & (end != NOWHERE)
    shape = (streets.nodes, streets.nodes)
    trips = coo_array((catchment.trips[placed], (start[placed], end[placed])), shape=shape).tocsr()
    volume = strength = np.zeros(len(cost))
    for _ in range(_MOST_ROUNDS):
        before, volume = volume, _all_or_nothing(streets, trips, discounted(cost, strength))
        if not volume.any():
            break
        strength = volume / (volume + volume[volume > 0].mean())
        if np.abs(volume - before).sum() <= _SETTLED * volume.sum():
            break
    return strength


def discounted(cost: Floats, strength: Floats) -> Floats:
    """Arc costs made cheaper along the corridors."""
    return cost * (1 - _MOST_DISCOUNT * strength)


def _all_or_nothing(streets: Streets, trips: csr_array, cost: Floats) -> Floats:
    volume = np.zeros(len(cost))
    for origin in np.flatnonzero(np.diff(trips.indptr)).tolist():
        row = slice(trips.indptr[origin], trips.indptr[origin + 1])
        streets.tree(cost, origin).load(
            np.bincount(trips.indices[row], trips.data[row], streets.nodes).astype(float), volume
        )
    return volume
