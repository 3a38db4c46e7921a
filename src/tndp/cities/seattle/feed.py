"""A GTFS feed, rebuilt from the stops and trips that Metro's counts list. It reads no riders."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from tndp.io.atomic import atomic_path
from tndp.io.gtfs.window import parse_window
from tndp.network.geometry.distance import km_between

# The files name their periods but give no hours, so these are assumed. The night is left out.
PERIODS = {"AM": "05:00-09:00", "MID": "09:00-15:00", "PM": "15:00-19:00", "XEV": "19:00-22:00"}
DIRECTIONS = {"O": 0, "I": 1}
_RUN = ["SERVICE_RTE_NUM", "EXPRESS_LOCAL_CD", "INBD_OUTBD_CD", "DAY_PART_CD"]
_DETOUR, _DWELL_MINUTES = 1.15, 0.3
# Trips that straddle a period's edge make the numbers waver along a route. A short turn drops them further.
_SHORT_TURN_SHARE, _SHORT_TURN_TRIPS = 0.75, 2
_WEEKDAYS = dict.fromkeys(("monday", "tuesday", "wednesday", "thursday", "friday"), 1)


def write_feed(counts: Path, stops_file: Path, out: Path) -> None:
    """A weekday's feed as a zip file, with a trip for each stop pattern and period."""
    stops = pd.read_csv(stops_file, usecols=["stop_id", "stop_name", "stop_lat", "stop_lon"], index_col=0)
    rows = pd.read_csv(counts, usecols=[*_RUN, "STOP_ID", "STOP_SEQUENCE_NUM", "OBSERVED_TRIPS_IDS"]).dropna()
    rows = rows[rows.STOP_ID.isin(stops.index) & rows.DAY_PART_CD.isin(PERIODS)]
    trips, calls, frequencies = [], [], []
    for (route, express, way, period), run in rows.sort_values(["STOP_SEQUENCE_NUM", "STOP_ID"]).groupby(
        _RUN
    ):
        window = parse_window(PERIODS[period])
        for number, (calling, count) in enumerate(stop_patterns(run.OBSERVED_TRIPS_IDS.to_numpy())):
            trip, ids = f"{route}{express}-{way}-{period}-{number}", run.STOP_ID[calling].tolist()
            trips.append((route, "weekday", trip, DIRECTIONS[way]))
            times = map(_clock, window.start + _seconds(stops.loc[ids, ["stop_lon", "stop_lat"]].to_numpy()))
            calls += [(trip, time, time, ids[at], at) for at, time in enumerate(times)]
            headway = round((window.end - window.start) / count)
            frequencies.append((trip, _clock(window.start), _clock(window.end), headway))
    routes = sorted({trip[0] for trip in trips})
    agency = {"agency_name": "King County Metro", "agency_url": "https://kingcounty.gov/metro"}
    dates = {"start_date": 20240101, "end_date": 20241231}
    tables = {
        "agency": pd.DataFrame([agency | {"agency_timezone": "America/Los_Angeles"}]),
        "calendar": pd.DataFrame(
            [{"service_id": "weekday", **_WEEKDAYS, "saturday": 0, "sunday": 0, **dates}]
        ),
        "routes": pd.DataFrame({"route_id": routes, "route_short_name": routes, "route_type": 3}),
        "stops": stops.loc[sorted({call[3] for call in calls})].reset_index(),
        "trips": pd.DataFrame(trips, columns=["route_id", "service_id", "trip_id", "direction_id"]),
        "stop_times": pd.DataFrame(
            calls, columns=["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"]
        ),
        "frequencies": pd.DataFrame(
            frequencies, columns=["trip_id", "start_time", "end_time", "headway_secs"]
        ),
    }
    with atomic_path(out) as scratch, zipfile.ZipFile(scratch, "w") as feed:
        for name, table in tables.items():
            text = table.to_csv(index=False, lineterminator="\n")
            feed.writestr(zipfile.ZipInfo(f"{name}.txt"), text, zipfile.ZIP_DEFLATED)


def stop_patterns(trips: np.ndarray) -> Iterator[tuple[np.ndarray, int]]:
    """Which stops each pattern serves and how often, from the trips that call at each stop of a route.

    Stops with about as many trips form a level. Each level's pattern serves it and all busier ones.
    """
    values = np.unique(trips)
    rises = (values[:-1] < _SHORT_TURN_SHARE * values[1:]) & (np.diff(values) >= _SHORT_TURN_TRIPS)
    level, below = np.searchsorted(values[1:][rises], trips, side="right"), 0
    for each in range(level.max() + 1):
        usual = round(np.median(trips[level == each]))
        if (level >= each).sum() > 1 and usual > below:
            yield level >= each, usual - below
        below = usual


def _seconds(degrees: np.ndarray) -> np.ndarray:
    """Modelled times from the first stop. A longer hop is faster: from 22 km/h in town to 60 on a freeway."""
    km = _DETOUR * km_between(degrees[:-1], degrees[1:])
    minutes = _DWELL_MINUTES + 60 * km / np.minimum(22 + 10 * km, 60)
    return np.append(0, np.cumsum(60 * minutes)).round().astype(int)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
