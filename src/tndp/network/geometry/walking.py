"""How people walk in the cities that are built here."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from tndp.model import Connectors
from tndp.model.instance import Floats

WALK_MINUTES_PER_KM = 12.5
# Street distance over straight-line distance, where none is known: the median between Rome's stops.
DETOUR = 1.25
NEAREST_STOPS = 4
STATION_REACH_KM = 1.0


def connect_zones(
    centres: Floats, radii: Floats, xy: Floats, stops: NDArray[np.integer], stations: NDArray[np.integer]
) -> Connectors:
    """Join each zone to its nearest `stops`, and to the nearest of `stations` if that is within reach.

    A zone's people live at a root-mean-square distance `radii` from its centre, so even a stop at the
    very centre is a walk away. All distances are in km.
    """
    nearest = stops[KDTree(xy[stops]).query(centres, k=NEAREST_STOPS)[1]]
    station_km, station = KDTree(xy[stations]).query(centres)
    pairs = {(zone, node) for zone, nodes in enumerate(nearest.tolist()) for node in nodes}
    pairs |= {(int(z), int(stations[station[z]])) for z in np.flatnonzero(station_km <= STATION_REACH_KM)}
    zone, node = np.array(sorted(pairs), dtype=np.int32).T
    km = np.hypot(np.hypot(*(centres[zone] - xy[node]).T), radii[zone])
    return Connectors(zone.copy(), node.copy(), np.round(km * DETOUR * WALK_MINUTES_PER_KM, 2))
