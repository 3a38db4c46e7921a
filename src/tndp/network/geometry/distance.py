"""Distances on the globe and in graphs."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tndp.model.instance import Floats

PAIR = ["tail", "head"]
_EARTH_RADIUS_KM = 6371.0
_SOURCES_AT_ONCE = 64


def km_between(one: Floats, other: Floats) -> Floats:
    """Great-circle distances between rows of lon, lat."""
    (lon1, lat1), (lon2, lat2) = np.radians(one).T, np.radians(other).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))


def shortest_arcs(arcs: pd.DataFrame) -> pd.DataFrame:
    """The least `km` for each pair of `tail` and `head`; a sparse matrix would add repeats up."""
    return arcs.groupby(PAIR, as_index=False).km.min()


def reach(
    graph: csr_array, sources: NDArray, targets: NDArray, limit: float, *, trace: bool = False
) -> pd.DataFrame:
    """`km` of the paths up to `limit`; `tail` and `head` are positions in `sources` and `targets`.

    With `trace`, `via` has the vertices between a path's ends.
    """
    found = [pd.DataFrame({"tail": [], "head": [], "km": []}).astype(dict.fromkeys(PAIR, int))]
    for first in range(0, len(sources), _SOURCES_AT_ONCE):
        batch = sources[first : first + _SOURCES_AT_ONCE]
        # scipy fills a row as long as the graph for each source, so cut the graph down to the batch's reach.
        near = np.isfinite(dijkstra(graph, indices=batch, limit=limit, min_only=True))
        position, wanted = np.cumsum(near) - 1, np.flatnonzero(near[targets])
        part, ends = graph[near][:, near], position[targets[wanted]]
        km, previous = dijkstra(part, indices=position[batch], limit=limit, return_predecessors=True)
        km = km[:, ends]
        tail, head = np.nonzero(np.isfinite(km))
        found.append(pd.DataFrame({"tail": tail + first, "head": wanted[head], "km": km[tail, head]}))
        if trace:
            vertices = np.flatnonzero(near)
            via = [vertices[_inner(previous[row], end)] for row, end in zip(tail, ends[head], strict=True)]
            found[-1]["via"] = pd.Series(via, dtype=object)
    return pd.concat(found, ignore_index=True)


def _inner(previous: NDArray, end: int) -> list[int]:
    path = []
    while (end := previous[end]) >= 0:
        path.append(end)
    return path[-2::-1]


def without_shortcuts(arcs: pd.DataFrame, slack: float) -> pd.DataFrame:
    """Drop each arc that two shorter ones replace with at most `slack` times its `km`. Nothing is cut off."""
    arcs = arcs.reset_index(drop=True)
    first = arcs[[*PAIR, "km"]].set_axis(["tail", "via", "first"], axis=1)
    second = arcs[[*PAIR, "km"]].set_axis(["via", "head", "second"], axis=1)
    ways = first.merge(second, on="via").merge(arcs[[*PAIR, "km"]].reset_index(), on=PAIR)
    legs = ways[["first", "second"]]
    return arcs.drop(ways["index"][(legs.max(axis=1) < ways.km) & (legs.sum(axis=1) <= slack * ways.km)])
