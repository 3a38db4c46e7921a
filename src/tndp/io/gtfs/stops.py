"""A feed's stops and their stations."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tndp.errors import Fault
from tndp.io.gtfs.faults import RowFaults
from tndp.io.gtfs.feed import Feed


def read_stops(feed: Feed) -> tuple[pd.DataFrame, dict[str, Fault]]:
    """The stops that have a position, by id, and the fault of each other that has one.

    `station` is the parent station's id, or else the stop's own.
    """
    rows = feed.table("stops.txt", ["stop_id", "stop_lon", "stop_lat"], ["stop_name", "parent_station"])
    rows, faults, clashes = (
        rows[rows.stop_id.ne("")],
        RowFaults(feed, "stops.txt"),
        RowFaults(feed, "stops.txt"),
    )
    for axis, limit in (("lon", 180), ("lat", 90)):
        text = rows[f"stop_{axis}"]
        degrees = faults.numbers(text, blank=True, whole=False)
        faults.require(text, ~degrees.abs().gt(limit), "is out of range", "Use WGS 84 degrees")
        rows = rows.assign(**{axis: degrees.where(degrees.abs() <= limit)})
    # Publishers write 0, 0 for a position that they do not know.
    rows.loc[(rows.lon.eq(0) & rows.lat.eq(0)) | rows.lon.isna() | rows.lat.isna(), ["lon", "lat"]] = np.nan
    clashes.one_row_each(rows.stop_id, rows[["lon", "lat", "parent_station"]])
    twice = clashes.by(rows.stop_id)
    stops = rows[~rows.stop_id.isin(twice)].drop_duplicates("stop_id").set_index("stop_id")
    parents = stops[["lon", "lat"]].reindex(stops.parent_station).set_axis(stops.index)
    stops = stops.fillna(parents).dropna(subset=["lon", "lat"])
    stops["station"] = stops.parent_station.where(stops.parent_station.isin(stops.index), stops.index)
    found = faults.by(rows.stop_id) | twice
    return stops, {stop: fault for stop, fault in found.items() if stop not in stops.index}
