"""GTFS-ride's board_alight.txt and ridership.txt, as a table of counts."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tndp.errors import Fault, InputError
from tndp.io.counts.days import DAY_NAMES
from tndp.io.gtfs.feed import Feed, open_feeds
from tndp.io.gtfs.trips import read_trips
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import Table

_BY_TRIP, _TOTALS = "board_alight.txt", "ridership.txt"
_NAMES = {
    "total_boardings": "boardings",
    "total_alightings": "alightings",
    "average_boardings": "boardings",
    "average_alightings": "alightings",
    "load_count": "load",
    "direction_id": "direction",
    "service_date": "date",
    "ridership_start_date": "date",
    "ridership_end_date": "end_date",
    "ridership_start_time": "start_time",
    "ridership_end_time": "end_time",
    "service_start_time": "start_time",
    "service_end_time": "end_time",
}
_OTHERS = ("boardings", "alightings", "route_id", "trip_id", "stop_id", "record_use", "load_type", *DAY_NAMES)


def is_ride(path: Path) -> bool:
    """A feed's folder or zip file, or one of the two tables."""
    return path.is_dir() or path.suffix.lower() == ".zip" or path.name.lower() in (_BY_TRIP, _TOTALS)


def ride_table(path: Path) -> tuple[Table, bool]:
    """The counts, with their routes' names, and whether they are sums over a range of dates.

    Of a feed with both tables, those by trip are read. Their rows gain `leaves`, the trip's first departure.
    """
    feed, names = _open(path)
    for name in names:
        rows = feed.table(name, [], [*_NAMES, *_OTHERS])
        # Such a record only says that a trip was cancelled or changed.
        rows = rows[rows.record_use != "1"]
        if len(rows):
            break
    else:
        problem = f"there are no counts in {' or '.join(names)}"
        raise InputError(Fault(path, None, problem, "Give a GTFS-ride feed, or a table of counts"))
    rows = rows.loc[:, rows.ne("").any()]
    summed = "total_boardings" in rows
    rows = rows.rename(columns=_NAMES)
    rows = rows.loc[:, ~rows.columns.duplicated()]
    table = Table(feed.file(name), {}, rows.index.tolist(), ",", Findings())
    whole = {"trips.txt", "routes.txt", "stop_times.txt"} <= set(feed.members)
    if "trip_id" in rows and not whole:
        remedy = "Keep it in one folder with the feed's trips.txt, routes.txt and stop_times.txt"
        raise InputError(Fault(table.path, None, "its trips cannot be looked up", remedy))
    if whole:
        rows = _with_routes(rows, feed)
    if "load" in rows:
        rows["arriving"] = np.where(rows.get("load_type", pd.Series("", rows.index)) == "1", "", "1")
    return replace(table, columns={column: rows[column].tolist() for column in rows}), summed


def _open(path: Path) -> tuple[Feed, tuple[str, ...]]:
    if not path.exists():
        raise InputError(Fault(path, None, "there is no such file", "Check the path"))
    if path.suffix.lower() == ".zip":
        return open_feeds([path])[0], (_BY_TRIP, _TOTALS)
    folder, names = (path, (_BY_TRIP, _TOTALS)) if path.is_dir() else (path.parent, (path.name.lower(),))
    return Feed(folder, folder.name, {file.name.lower(): file.name for file in folder.iterdir()}), names


def _with_routes(rows: pd.DataFrame, feed: Feed) -> pd.DataFrame:
    trips = read_trips(feed).drop_duplicates("trip_id").set_index("trip_id")
    rows = rows.reindex(columns=rows.columns.union(["route_id", "direction"]), fill_value="")
    if "trip_id" in rows:
        calls = feed.table("stop_times.txt", ["trip_id", "departure_time"])
        times = calls.departure_time[calls.departure_time != ""].str.zfill(8)
        rows["leaves"] = rows.trip_id.map(times.groupby(calls.trip_id).min()).fillna("")
        rows["route_id"] = rows.trip_id.map(trips.route_id).fillna(rows.route_id)
        rows["direction"] = rows.trip_id.map(trips.direction_id).fillna(rows.direction)
        # A trip that the feed lacks must be listed as unmatched, and not pass for a count of all routes.
        rows["route_id"] = rows.route_id.mask(
            rows.route_id.eq("") & rows.trip_id.ne(""), "of trip " + rows.trip_id
        )
    names = dict(zip(trips.route_id, trips.name, strict=True))
    return rows.assign(route=rows.route_id.map(names).fillna(rows.route_id))
