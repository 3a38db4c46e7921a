"""The streets of an OpenStreetMap extract, as short straight edges."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from tndp.errors import Fault, InputError
from tndp.io.osm.access import Access, node_access, way_access
from tndp.io.osm.extract import UNREADABLE, Extract
from tndp.model import Nodes
from tndp.model.instance import Floats
from tndp.network.geometry.distance import PAIR

# No edge is longer than this, so the vertex nearest to a stop is about as near as the street itself.
_EDGE_KM = 0.025
# Streets this far beyond the outermost stops are read, about 3 km: an extract may hold a whole country.
_MARGIN_DEGREES = 0.03


@dataclass(frozen=True, eq=False)
class Streets:
    """Vertices as lon, lat and in km. `edges` has `tail`, `head`, `km` and the fields of `Access`."""

    coordinates: Floats
    xy: Floats
    edges: pd.DataFrame

    def arcs(self, along: str, against: str) -> pd.DataFrame:
        """Directed edges: those with the flag `along` as they are, and those with `against` turned round."""
        turned = self.edges[self.edges[against]].rename(columns={"tail": "head", "head": "tail"})
        return pd.concat([self.edges[self.edges[along]], turned], ignore_index=True)


def read_streets(path: Path, nodes: Nodes) -> Streets:
    """The streets around `nodes`, from a PBF or XML file."""
    low, high = nodes.coordinates.min(axis=0), nodes.coordinates.max(axis=0)
    try:
        extract = Extract(path)
        vertices, points, edges = _read_ways(
            extract, *(low - _MARGIN_DEGREES).tolist(), *(high + _MARGIN_DEGREES).tolist()
        )
    except UNREADABLE as error:
        remedy = "Give a whole OpenStreetMap extract, as .pbf or as XML (.osm)"
        raise InputError(Fault(path, None, f"the file cannot be read ({error})", remedy)) from error
    if edges.empty:
        remedy = "Give an extract of this city that holds the ways and their nodes"
        raise InputError(Fault(path, None, "it has no street near the stops", remedy))
    edges["km"] = np.hypot(*(nodes.to_km(points[edges["tail"]]) - nodes.to_km(points[edges["head"]])).T)
    points, edges = _subdivide(points, edges)
    passable = {
        vertices[node]: node_access(tags) for node, tags in extract.obstacles.items() if node in vertices
    }
    return Streets(points, nodes.to_km(points), _cut_at_barriers(edges, passable))


def _read_ways(
    extract: Extract, west: float, south: float, east: float, north: float
) -> tuple[dict[int, int], Floats, pd.DataFrame]:
    """The vertex of each of the map's nodes, the vertices' places, and the edges."""
    vertices: dict[int, int] = {}
    points: list[tuple[float, float]] = []
    edges = []
    for tags, nodes in extract.highways():
        inside = [bool(at and west <= at[0] <= east and south <= at[1] <= north) for _, at in nodes]
        if not any(inside):
            continue
        access = way_access(dict(tags))
        if not (access.forward or access.backward or access.walk or access.barred):
            continue
        previous = None
        for (node, place), wanted in zip(nodes, inside, strict=True):
            if not (place and wanted):
                previous = None
                continue
            vertex = vertices.setdefault(node, len(vertices))
            if vertex == len(points):
                points.append(place)
            if previous is not None:
                edges.append((previous, vertex, *access))
            previous = vertex
    return vertices, np.array(points), pd.DataFrame(edges, columns=[*PAIR, *Access._fields])


def _cut_at_barriers(edges: pd.DataFrame, passable: dict[int, tuple[bool, bool]]) -> pd.DataFrame:
    """Close the short edges that touch a barrier, to buses and to walkers. The rest of the street stays."""
    bus, walk = (
        ~edges[PAIR].isin([vertex for vertex, passes in passable.items() if not passes[mode]]).any(axis=1)
        for mode in (0, 1)
    )
    return edges.assign(
        barred=edges.barred | (~bus & (edges.forward | edges.backward)),
        forward=edges.forward & bus,
        backward=edges.backward & bus,
        walk=edges.walk & walk,
    )


def _subdivide(points: Floats, edges: pd.DataFrame) -> tuple[Floats, pd.DataFrame]:
    parts = np.ceil(edges.km / _EDGE_KM).clip(lower=1).astype(int)
    pieces = edges.assign(km=edges.km / parts, parts=parts).loc[edges.index.repeat(parts)]
    step = pieces.groupby(level=0).cumcount().to_numpy()
    tail, head, inner = pieces["tail"].to_numpy(), pieces["head"].to_numpy(), step > 0
    share = (step / pieces.pop("parts").to_numpy())[inner, None]
    added = points[tail[inner]] * (1 - share) + points[head[inner]] * share
    starts = np.where(inner, len(points) + np.cumsum(inner) - 1, tail)
    ends = np.where(np.roll(inner, -1), np.roll(starts, -1), head)
    return np.vstack([points, added]), pieces.assign(tail=starts, head=ends).reset_index(drop=True)
