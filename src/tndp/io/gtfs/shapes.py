"""shapes.txt: the streets that trips follow. No fault in it refuses a feed."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from tndp.errors import InputError
from tndp.io.gtfs.faults import to_numbers
from tndp.io.gtfs.feed import Feed
from tndp.io.summary import Summary
from tndp.model.instance import Floats
from tndp.network.geometry.distance import km_between

_TABLE = "shapes.txt"
_REQUIRED = ["shape_id", "shape_pt_lon", "shape_pt_lat", "shape_pt_sequence"]


class Shape(NamedTuple):
    """Points as lon, lat, the `km` up to each, and the distance that the feed has `stated`, in any unit."""

    points: Floats
    km: Floats
    stated: Floats

    def at(self, km: Floats) -> Floats:
        """The points at these distances along the shape."""
        return np.column_stack([np.interp(km, self.km, axis) for axis in self.points.T])

    def twice(self) -> Shape:
        """Two laps of a shape that ends where it starts."""
        points = np.vstack([self.points, self.points])
        return Shape(points, km_along(points), np.full(len(points), np.nan))

    def between(self, start: float, end: float) -> Floats:
        """The part from one position to another, which may be backwards."""
        first, last = np.searchsorted(self.km, sorted((start, end)))
        ends = self.at(np.array([start, end]))
        return np.vstack([ends[0], self.points[first:last][:: 1 if start <= end else -1], ends[1]])


def read_shapes(feed: Feed, wanted: Collection[str], summary: Summary) -> dict[str, Shape]:
    """Those of the `wanted` shapes that have two sound points or more."""
    ids = pd.Index(sorted(set(wanted) - {""}), dtype=str)
    if ids.empty:
        return {}
    try:
        pieces = [_encode(chunk, ids) for chunk in feed.chunks(_TABLE, _REQUIRED, ["shape_dist_traveled"])]
    except InputError as error:
        summary.warn(f"{_TABLE} of {feed.label} is not used: {error.faults[0].problem}.")
        return {}
    if not pieces:
        return {}
    rows = pd.concat(pieces)
    sound = rows.lon.abs().le(180) & rows.lat.abs().le(90) & (rows.lon.ne(0) | rows.lat.ne(0))
    sound &= rows.sequence.notna()
    if not sound.all():
        summary.warn(
            f"{_TABLE} of {feed.label} has {(~sound).sum():,} points with no position or sequence, "
            f"such as row {sound.idxmin()}. They are passed over."
        )
    rows = rows[sound].sort_values(["shape", "sequence"], kind="stable")
    points, stated = rows[["lon", "lat"]].to_numpy(), rows.stated.to_numpy()
    return {
        ids[shape]: Shape(points[at], km_along(points[at]), stated[at])
        for shape, at in rows.groupby("shape").indices.items()
        if len(at) > 1
    }


def km_along(points: Floats) -> Floats:
    """The cumulative km along points in lon, lat."""
    return np.append(0, km_between(points[:-1], points[1:]).cumsum())


def _encode(chunk: pd.DataFrame, ids: pd.Index) -> pd.DataFrame:
    chunk = chunk[chunk.shape_id.isin(ids)]
    return pd.DataFrame(
        {
            "shape": ids.get_indexer(chunk.shape_id),
            "sequence": to_numbers(chunk.shape_pt_sequence),
            "lon": to_numbers(chunk.shape_pt_lon, whole=False),
            "lat": to_numbers(chunk.shape_pt_lat, whole=False),
            "stated": to_numbers(chunk.shape_dist_traveled, whole=False),
        }
    )
