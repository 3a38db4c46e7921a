"""The periods in which frequencies.txt repeats a trip."""

from __future__ import annotations

from itertools import pairwise

import pandas as pd

from tndp.errors import Fault
from tndp.io.gtfs.faults import RowFaults, to_numbers
from tndp.io.gtfs.feed import Feed
from tndp.io.gtfs.window import DAY, HOUR, LATEST
from tndp.io.summary import Summary

_TABLE = "frequencies.txt"
# GTFS has whole seconds only. Our exports keep the fraction in a column that other programs ignore.
UNROUNDED_HEADWAY = "tndp_headway_secs"


def read_frequencies(feed: Feed, trip_ids: pd.Index, summary: Summary) -> pd.DataFrame:
    """`trip`, `start`, `end`, `headway`, `exact` and `fault`. A faulty period spans all that it might."""
    required = ["trip_id", "start_time", "end_time", "headway_secs"]
    rows = feed.table(_TABLE, required, ["exact_times", UNROUNDED_HEADWAY])
    rows, faults = rows[rows.trip_id.isin(trip_ids)].drop_duplicates(), RowFaults(feed, _TABLE)
    start, end = faults.seconds(rows.start_time), faults.seconds(rows.end_time)
    headway, unrounded = faults.numbers(rows.headway_secs), to_numbers(rows[UNROUNDED_HEADWAY], whole=False)
    doubtful = rows.headway_secs.str.fullmatch("[1-9][.,]000")
    faults.require(rows.headway_secs, ~doubtful, "reads two ways", "Write whole seconds, with no mark")
    faults.require(rows.headway_secs, headway > 0, "is not above 0", "Give it in seconds")
    found: dict[int, Fault] = faults.by(rows.index.to_series())
    periods = pd.DataFrame(
        {
            "trip": trip_ids.get_indexer(rows.trip_id),
            "start": start,
            "end": end + DAY * (end < start),
            "headway": headway.mask((unrounded - headway).abs() <= 0.5, unrounded).where(headway > 0, HOUR),
            "exact": to_numbers(rows.exact_times).eq(1),
            "fault": rows.index.to_series().map(found).astype(object),
        }
    )
    periods = periods.assign(order=start.fillna(end)).sort_values(["trip", "order"]).drop(columns="order")
    before, following = (
        periods.end.groupby(periods.trip).shift(),
        periods.start.groupby(periods.trip).shift(-1),
    )
    periods["start"] = periods.start.fillna(before.where(before < periods.end)).fillna(0)
    periods["end"] = periods.end.fillna(following.where(following > periods.start)).fillna(LATEST)
    # 07:00-07:59 followed by 08:00-08:59 is unbroken service.
    periods["end"] = periods.end.mask((following - periods.end).between(0, 60) & ~periods.exact, following)
    return _without_overlaps(periods, feed, trip_ids, summary)


def _without_overlaps(
    periods: pd.DataFrame, feed: Feed, trip_ids: pd.Index, summary: Summary
) -> pd.DataFrame:
    """GTFS allows a trip one headway at a time. Exact departures that interleave do add up."""
    rates = periods[~periods.exact & periods.fault.isna()]
    clashing = rates.trip[rates.start < rates.end.groupby(rates.trip).shift()].unique()
    if not len(clashing):
        return periods
    summary.warn(
        f"In {feed.label}, {len(clashing):,} trips have periods of {_TABLE} that overlap "
        f"(such as {trip_ids[clashing[0]]}); the shorter headway holds."
    )
    rates, pieces = rates[rates.trip.isin(clashing)], []
    for trip, own in rates.groupby("trip"):
        spans = list(zip(own.start, own.end, own.headway, strict=True))
        for start, end in pairwise(sorted({*own.start, *own.end})):
            if headways := [headway for first, last, headway in spans if first <= start < last]:
                pieces.append((trip, start, end, min(headways), False, None))
    return pd.concat([periods.drop(rates.index), pd.DataFrame(pieces, columns=periods.columns)])
