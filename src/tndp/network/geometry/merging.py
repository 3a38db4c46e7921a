"""Nearby stops become one node."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from tndp.model import MergedStop, Nodes
from tndp.model.instance import Floats


def merge_nearby(xy: Floats, weight: NDArray, km: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Cluster greedily: in order of weight, each unassigned point takes those unassigned within `km`.

    Returns the points that became centres, and for every point the position of its centre among them.
    """
    tree = KDTree(xy)
    centre = np.full(len(xy), -1)
    for point in np.argsort(-weight, kind="stable"):
        if centre[point] < 0:
            near = np.array(tree.query_ball_point(xy[point], km))
            centre[near[centre[near] < 0]] = point
    return np.unique(centre, return_inverse=True)


def merged_stops(stops: pd.DataFrame, nodes: Nodes) -> tuple[MergedStop, ...]:
    """Those of `stops` (`stop_name`, `lon`, `lat` and `node` by id) that gave no node its id."""
    return tuple(
        MergedStop(str(stop), " ".join(name.split()), (lon, lat), node)
        for stop, name, lon, lat, node in stops[["stop_name", "lon", "lat", "node"]].itertuples()
        if str(stop) not in nodes.index
    )
