"""Walks between nodes and from zones: along streets where they are known, else straight with a detour."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from tndp.io.osm.streets import Streets
from tndp.model import Connectors, Line
from tndp.model.instance import Floats
from tndp.network.geometry.distance import PAIR, reach, shortest_arcs, without_shortcuts
from tndp.network.geometry.paths import graph_of
from tndp.network.geometry.walking import DETOUR, NEAREST_STOPS, STATION_REACH_KM, WALK_MINUTES_PER_KM

ZONE_REACH_KM = 2.0
_NEIGHBOURS_KM = 0.45
_MOST_NEIGHBOURS = 16
_LONGEST_WALK_KM = 1.0
_SNAP_KM = 0.15
# An isolated piece of street shorter than this is a platform or a courtyard, and would trap a walk.
_SCRAP_KM = 1.0
_SLACK = 1.15


class Footpaths:
    """Measures walks between points on the flat map of the nodes that `streets` were read for."""

    def __init__(self, streets: Streets | None) -> None:
        self._vertices = np.empty(0, dtype=int)
        if streets is None:
            return
        arcs = shortest_arcs(streets.arcs("walk", "walk"))
        self._graph = graph_of(len(streets.xy), *(column.to_numpy() for _, column in arcs.items()))
        part = connected_components(self._graph, directed=False)[1]
        length = np.bincount(part, self._graph.sum(axis=1) / 2)
        self._vertices = np.flatnonzero((length[part] >= min(_SCRAP_KM, length.max())) & (length[part] > 0))
        self._tree = KDTree(streets.xy[self._vertices])

    def covers(self, xy: Floats) -> NDArray[np.bool_]:
        """Which points lie near a known street."""
        return self._tree.query(xy)[0] <= _SNAP_KM if len(self._vertices) else np.zeros(len(xy), dtype=bool)

    def measure(self, pairs: pd.DataFrame, starts: Floats, ends: Floats, limit: float) -> pd.DataFrame:
        """The `pairs` (`tail` in `starts`, `head` in `ends`) that are at most `limit` apart, with `km`."""
        tail, head = pairs["tail"].to_numpy(), pairs["head"].to_numpy()
        straight = np.hypot(*(starts[tail] - ends[head]).T)
        km = straight * DETOUR
        mapped = self.covers(starts)[tail] & self.covers(ends)[head]
        if mapped.any():
            (off, source), (on, target) = self._tree.query(starts), self._tree.query(ends)
            paths = reach(self._graph, self._vertices[source], self._vertices[target], limit)
            along = pairs[PAIR].merge(paths, how="left", on=PAIR).km.to_numpy()
            km = np.where(mapped, off[tail] + along + on[head], km)
        return pairs[PAIR].assign(km=km)[km <= limit]


def walking_links(xy: Floats, bus_links: pd.DataFrame, footpaths: Footpaths) -> pd.DataFrame:
    """Walks, both ways, between neighbouring nodes and beside bus links; none that two others replace."""
    pairs = pd.concat(
        [_nearest(xy, xy, np.arange(len(xy)), _MOST_NEIGHBOURS, _NEIGHBOURS_KM), bus_links[PAIR]]
    )
    pairs = pd.DataFrame(np.sort(pairs, axis=1), columns=PAIR).drop_duplicates().query("tail != head")
    walks = footpaths.measure(pairs, xy, xy, _LONGEST_WALK_KM)
    return without_shortcuts(
        pd.concat([walks, walks.rename(columns={"tail": "head", "head": "tail"})]), _SLACK
    )


def connect(
    centres: Floats, radii: Floats, xy: Floats, lines: tuple[Line, ...], footpaths: Footpaths
) -> Connectors:
    """Join each zone to its nearest nodes on foot, its nearest served today, and a station within reach.

    A zone's people live at a root-mean-square distance `radii` from its centre, which lengthens every walk.
    """
    served, stations = _stops_of(lines), _stops_of(tuple(line for line in lines if line.fixed))
    choices = [
        (np.arange(len(xy)), NEAREST_STOPS, ZONE_REACH_KM),
        (served, NEAREST_STOPS // 2, ZONE_REACH_KM),
        (stations, 1, STATION_REACH_KM),
    ]
    # Shortlist several times as many nodes by straight distance, then rank them by walking distance.
    pairs = pd.concat(_nearest(centres, xy, among, 3 * count, km) for among, count, km in choices)
    walks = footpaths.measure(pairs.drop_duplicates(), centres, xy, ZONE_REACH_KM * DETOUR)
    walks = walks.sort_values(["km", "head"])
    chosen = pd.concat(
        walks[walks["head"].isin(among) & (walks.km <= km * DETOUR)].groupby("tail").head(count)
        for among, count, km in choices
    )
    zone, node, km = (column.to_numpy() for _, column in shortest_arcs(chosen).items())
    minutes = np.hypot(km, radii[zone] * DETOUR) * WALK_MINUTES_PER_KM
    return Connectors(zone.astype(np.int32), node.astype(np.int32), minutes.round(2))


def _stops_of(lines: tuple[Line, ...]) -> NDArray:
    return np.unique([stop for line in lines for d in line.directions for stop in d.stops]).astype(int)


def _nearest(points: Floats, xy: Floats, among: NDArray, count: int, km: float) -> pd.DataFrame:
    distance, found = KDTree(xy[among]).query(points, k=range(1, count + 1), distance_upper_bound=km)
    tail, rank = np.nonzero(np.isfinite(distance))
    return pd.DataFrame({"tail": tail, "head": among[found[tail, rank]]})
