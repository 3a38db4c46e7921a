"""Trips that one vehicle runs in turn, with its riders on board."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from tndp.io.gtfs.faults import to_numbers
from tndp.io.gtfs.feed import Feed
from tndp.io.summary import Summary
from tndp.network.geometry.distance import km_between

# A longer stand is a layover, which riders do not sit out.
_LONGEST_STAND = 5 * 60
_SAME_PLACE_KM = 0.2
# Values of transfer_type.
_STAY_SEATED, _MUST_ALIGHT = 4, 5
_LINK = ["trip", "next"]


def continuations(
    feed: Feed,
    trips: pd.DataFrame,
    days: Sequence[pd.Series],
    calls: pd.DataFrame,
    stops: pd.DataFrame,
    summary: Summary,
) -> pd.DataFrame:
    """`trip` and `next`, as positions in `trips`. Each of `days` tells which trips run on one service day.

    What transfers.txt has `stated` goes before what `block_id` implies.
    """
    rows = feed.table("transfers.txt", [], ["from_trip_id", "to_trip_id", "transfer_type"])
    ids, kind = pd.Index(trips.trip_id), to_numbers(rows.transfer_type).to_numpy()
    said = pd.DataFrame(
        {"trip": ids.get_indexer(rows.from_trip_id), "next": ids.get_indexer(rows.to_trip_id)}
    )
    known = said.ge(0).all(axis=1).to_numpy()
    unread = rows.transfer_type[known & pd.isna(kind) & rows.transfer_type.ne("")]
    if len(unread):
        summary.warn(
            f"{feed.file('transfers.txt')}, row {unread.index[0]}: transfer_type {unread.iloc[0]!r} is not a "
            f"number. Such rows ({len(unread):,}) are not used. Write {_STAY_SEATED} for a through run."
        )
    stated = said[(kind == _STAY_SEATED) & known]
    ends = {"first": calls.groupby("trip").first(), "last": calls.groupby("trip").last()}
    implied = pd.concat(_in_turn(trips.block_id[day & trips.block_id.ne("")], **ends) for day in days)
    barred = pd.MultiIndex.from_frame(implied).isin(pd.MultiIndex.from_frame(said[kind == _MUST_ALIGHT]))
    implied = implied[~barred & ~implied.trip.isin(stated.trip)]
    here, there = stops.iloc[ends["last"].stop[implied.trip]], stops.iloc[ends["first"].stop[implied.next]]
    near = km_between(here[["lon", "lat"]].to_numpy(), there[["lon", "lat"]].to_numpy()) <= _SAME_PLACE_KM
    implied = implied[near | (here.station.to_numpy() == there.station.to_numpy())]
    return pd.concat([stated.assign(stated=True), implied.assign(stated=False)]).drop_duplicates(_LINK)


def _in_turn(blocks: pd.Series, first: pd.DataFrame, last: pd.DataFrame) -> pd.DataFrame:
    """Each trip with those of its block that leave first after its arrival: several, if they are copies."""
    rows = pd.DataFrame({"block": pd.factorize(blocks)[0]}, index=blocks.index)
    rows = rows.assign(start=first.time.reindex(rows.index), end=last.time.reindex(rows.index)).dropna()
    arrivals = rows[["block", "end"]].assign(trip=rows.index).sort_values("end", kind="stable")
    departures = rows[["block", "start"]].assign(next=rows.index).sort_values("start", kind="stable")
    soonest = pd.merge_asof(
        arrivals,
        departures[["block", "start"]],
        left_on="end",
        right_on="start",
        by="block",
        direction="forward",
        tolerance=_LONGEST_STAND,
    )
    return soonest.merge(departures, on=["block", "start"])[_LINK].query("trip != next")
