"""A feed's stops, and the calls that trips make at them, in order and with every time filled in."""

from __future__ import annotations

import numpy as np
import pandas as pd

from tndp.errors import Fault
from tndp.io.gtfs.faults import RowFaults, to_numbers
from tndp.io.gtfs.feed import Feed
from tndp.io.gtfs.window import DAY, HOUR, LATEST
from tndp.network.geometry.distance import km_between

_TABLE = "stop_times.txt"
# The column in which an exported timetable names the stop that a stop was merged into.
NODE = "tndp_node"
_OPTIONAL = ["arrival_time", "departure_time", "shape_dist_traveled", "pickup_type", "drop_off_type"]
_FLEX_WINDOW = "start_pickup_drop_off_window"
# Values of pickup_type and drop_off_type. A stop on request to the driver, 3, is an ordinary one.
_CLOSED, _BY_PHONE = 1, 2
# A closed end of a trip that is further off than this has a mistaken time.
_LONGEST_CLOSED_RUN = 2 * HOUR


def read_stops(feed: Feed) -> tuple[pd.DataFrame, dict[str, Fault]]:
    """The stops that have a position, by id, and the faults of the stops that were left out.

    `station` is the parent station's id, or else the stop's own.
    """
    optional = ["stop_name", "stop_code", "parent_station", NODE]
    rows = feed.table("stops.txt", ["stop_id", "stop_lon", "stop_lat"], optional)
    rows, faults, clashes = (
        rows[rows.stop_id.ne("")],
        RowFaults(feed, "stops.txt"),
        RowFaults(feed, "stops.txt"),
    )
    # Fixed-width exports pad names with NUL, with which the instance's nodes.csv could not be read again.
    rows = rows.assign(stop_name=rows.stop_name.str.replace("\0", ""))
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


def read_calls(
    feed: Feed, trip_ids: pd.Index, stops: pd.DataFrame, stop_faults: dict[str, Fault], keep_closed: bool
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The calls at which riders `board` or `alight`, or with `keep_closed` all, and a row about each trip.

    `trip` and `stop` are positions in `trip_ids` and `stops`. `km` grows along a trip. `time` is the
    departure in seconds, but at the last call the arrival: a stop's dwell belongs to the segment before it.
    It includes the `dwell`, and is `guessed` if it rests on straight distances alone. `along` is the feed's
    shape_dist_traveled.

    A trip has a reason why it is `unusable` or none, and may have a `fault` or have to be `booked`. Its
    first row in the feed is at `latest`; if that cannot be read, it is no sooner than `earliest`. Closed
    calls included, it runs from stop `origin`, `lead` seconds before its first call, to `terminus`,
    `trail` seconds after its last.
    """
    faults: dict[int, Fault] = {}
    chunks = feed.chunks(_TABLE, ["trip_id", "stop_id", "stop_sequence"], [*_OPTIONAL, _FLEX_WINDOW])
    pieces = [_encode(feed, chunk, trip_ids, stops, stop_faults, faults) for chunk in chunks]
    if not pieces:
        raise feed.error(_TABLE, None, "the file is empty", "Give a whole GTFS feed")
    calls = pd.concat(pieces).sort_values(["trip", "sequence"], kind="stable")
    del pieces
    calls = calls.drop_duplicates(["trip", "sequence", "stop"])
    calls["open"] = calls.board | calls.alight | keep_closed
    about = _first_times(calls, len(trip_ids))
    about["fault"] = about.index.to_series().map(faults).astype(object)
    flexible = about.index.isin(calls.trip[calls.flexible])
    barred = about.index.isin(calls.trip[~calls.open])

    calls = calls[(calls.stop >= 0) & ~calls.flexible]
    ends = [calls.drop_duplicates("trip", keep=end).set_index("trip") for end in ("first", "last")]
    calls = _trimmed(calls)
    boardings = calls[calls.board & ~_is_last_open(calls)]
    about["booked"] = boardings.by_phone.groupby(boardings.trip).all().reindex(about.index, fill_value=False)
    calls = calls[~calls.trip.isin(faults)]
    calls = calls.assign(time=_times(calls))
    about["unusable"] = _unusable(calls, flexible, barred).mask(about.fault.notna(), "")
    calls = calls[about.unusable.eq("").to_numpy()[calls.trip]].reset_index(drop=True)
    calls["km"] = _kilometres(calls, stops)
    stated, dwell = _states_distances(calls), (calls.time - calls.arrival) % DAY
    calls["dwell"] = dwell.where(dwell < DAY / 2, 0).astype(np.float32)
    calls["guessed"] = calls.time.isna() & ~stated & calls.open.groupby(calls.trip).transform("all")
    calls["time"] = interpolated(calls.time, calls.dwell, calls.along.where(stated, calls.km))
    calls = calls.loc[
        calls.open, ["trip", "stop", "time", "dwell", "guessed", "km", "along", "board", "alight"]
    ]
    return calls, about.join(_closed_ends(calls, *ends))


def _encode(
    feed: Feed,
    chunk: pd.DataFrame,
    trip_ids: pd.Index,
    stops: pd.DataFrame,
    stop_faults: dict[str, Fault],
    found: dict[int, Fault],
) -> pd.DataFrame:
    """Numbers in place of text, and only the wanted trips, so that memory follows one day's service."""
    trip = pd.Series(trip_ids.get_indexer(chunk.trip_id), index=chunk.index, dtype=np.int32)
    chunk, trip = chunk[trip >= 0], trip[trip >= 0]
    stop, faults = stops.index.get_indexer(chunk.stop_id), RowFaults(feed, _TABLE)
    pickup, drop_off = to_numbers(chunk.pickup_type), to_numbers(chunk.drop_off_type)
    untimed = chunk.arrival_time.eq("") & chunk.departure_time.eq("")
    flexible = chunk.stop_id.eq("") | (chunk[_FLEX_WINDOW].ne("") & untimed)
    lost = (stop < 0) & ~flexible & (pickup.ne(_CLOSED) | drop_off.ne(_CLOSED))
    faults.require(chunk.stop_id, ~lost, "has no position in stops.txt", "Add the stop and its position")
    calls = pd.DataFrame(
        {
            "trip": trip,
            "stop": stop.astype(np.int32),
            "sequence": faults.numbers(chunk.stop_sequence),
            "arrival": faults.seconds(chunk.arrival_time, blank=True),
            "departure": faults.seconds(chunk.departure_time, blank=True),
            "along": to_numbers(chunk.shape_dist_traveled, whole=False),
            "board": pickup.ne(_CLOSED),
            "alight": drop_off.ne(_CLOSED),
            "by_phone": pickup.eq(_BY_PHONE),
            "flexible": flexible,
        }
    )
    at_faulty_stop = lost & chunk.stop_id.isin(stop_faults)
    found.update(
        zip(trip[at_faulty_stop], map(stop_faults.__getitem__, chunk.stop_id[at_faulty_stop]), strict=True)
    )
    found.update({key: fault for key, fault in faults.by(trip).items() if key not in found})
    return calls


def _first_times(calls: pd.DataFrame, trips: int) -> pd.DataFrame:
    time = calls.departure.fillna(calls.arrival)
    doubt = (time.isna() & calls.trip.ne(calls.trip.shift())) | calls.sequence.isna()
    first = time.groupby(calls.trip).first().reindex(range(trips))
    earliest = first - HOUR * first.index.isin(calls.trip[doubt])
    return pd.DataFrame({"earliest": earliest.fillna(0), "latest": first.fillna(LATEST)})


def _closed_ends(calls: pd.DataFrame, start: pd.DataFrame, end: pd.DataFrame) -> pd.DataFrame:
    """`start` and `end` are each trip's outermost rows. One without a sound time is passed over."""
    first, last = calls.groupby("trip").first(), calls.groupby("trip").last()
    start, end = start.reindex(first.index), end.reindex(last.index)
    lead = (first.time - start.departure.fillna(start.arrival)) % DAY
    trail = (end.arrival.fillna(end.departure) - last.time) % DAY
    leads, trails = lead.lt(_LONGEST_CLOSED_RUN) & ~start.open, trail.lt(_LONGEST_CLOSED_RUN) & ~end.open
    return pd.DataFrame(
        {
            "origin": start.stop.where(leads, first.stop),
            "lead": lead.where(leads, 0),
            "terminus": end.stop.where(trails, last.stop),
            "trail": trail.where(trails, 0),
        }
    )


def _trimmed(calls: pd.DataFrame) -> pd.DataFrame:
    """Without the runs from and to the garage, unless the first or last stop takes its time from them."""
    is_open = calls.open
    if is_open.all():
        return calls
    timed = (calls.arrival.notna() | calls.departure.notna())[is_open].astype(float).reindex(calls.index)
    before, after = timed.groupby(calls.trip).ffill(), timed.groupby(calls.trip).bfill()
    needed = (before.notna() & after.notna()) | before.eq(0) | after.eq(0)
    return calls[is_open | (needed & (calls.arrival.notna() | calls.departure.notna()))]


def _is_last_open(calls: pd.DataFrame) -> pd.Series:
    trip = calls.trip[calls.open]
    return trip.ne(trip.shift(-1)).reindex(calls.index, fill_value=False)


def _steps(values: pd.Series, trip: pd.Series) -> pd.Series:
    """The change since the trip's last known value."""
    return values.groupby(trip).ffill().groupby(trip).diff()


def _times(calls: pd.DataFrame) -> pd.Series:
    time = calls.departure.fillna(calls.arrival).mask(
        _is_last_open(calls), calls.arrival.fillna(calls.departure)
    )
    # Some feeds go from 23:59 to 00:01, where GTFS wants 24:01.
    return time + DAY * _steps(time, calls.trip).lt(-DAY / 2).groupby(calls.trip).cumsum()


def _unusable(calls: pd.DataFrame, flexible: np.ndarray, barred: np.ndarray) -> pd.Series:
    reasons = pd.Series("", index=range(len(flexible)))
    is_end = calls.trip.ne(calls.trip.shift()) | calls.trip.ne(calls.trip.shift(-1))
    reasons[calls.trip[_steps(calls.time, calls.trip) < 0].unique()] = "times that run backwards"
    reasons[calls.trip[is_end & calls.time.isna()].unique()] = "no time at the first or last stop"
    # One open call is enough if riders can stay seated past a closed one, into another trip.
    short = np.bincount(calls.trip[calls.open], minlength=len(reasons)) < 2 - (barred & ~flexible)
    reasons[short] = "fewer than two stops"
    reasons[short & barred] = "closed to riders"
    reasons[short & flexible] = "on-demand calls with no fixed stop or time"
    return reasons


def _kilometres(calls: pd.DataFrame, stops: pd.DataFrame) -> pd.Series:
    points = stops[["lon", "lat"]].to_numpy()[calls.stop]
    steps = pd.Series(km_between(np.roll(points, 1, axis=0), points), index=calls.index)
    return steps.where(calls.trip.eq(calls.trip.shift()), 0).groupby(calls.trip).cumsum()


def _states_distances(calls: pd.DataFrame) -> pd.Series:
    """Whether each call's trip has a sound shape_dist_traveled throughout."""
    along = calls.along.groupby(calls.trip)
    sound = (calls.along.notna() & ~along.diff().lt(0)).groupby(calls.trip).transform("all")
    return sound & along.transform("last").gt(0)


def interpolated(time: pd.Series, dwell: pd.Series, distance: pd.Series) -> pd.Series:
    """Share out by distance the time from leaving one timepoint to reaching the next."""
    # Every trip starts and ends with a time, so no fill crosses from one trip to another.
    timed = distance.where(time.notna())
    share = ((distance - timed.ffill()) / (timed.bfill() - timed.ffill())).fillna(0)
    return time.ffill() + share * ((time - dwell).bfill() - time.ffill()).clip(lower=0)
