"""Departures that a feed lists twice, or that two feeds both list."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from tndp.io.gtfs.timetable import Timetable
from tndp.io.gtfs.window import Window
from tndp.io.summary import Summary
from tndp.network.geometry.distance import km_between

# Two publishers do not put a stop at quite the same spot.
_SAME_STOP_KM = 0.1
_KEY = ["name", "mode", "calls", "start", "end", "headway"]


def without_duplicates(timetables: Sequence[Timetable], window: Window, summary: Summary) -> list[Timetable]:
    """Of the window's runs with one route name, the same stops and the same start, only the first stays."""
    runs = pd.concat([_runs(t, window).assign(feed=at) for at, t in enumerate(timetables)])
    runs = runs[runs.duplicated(_KEY, keep=False)]
    if runs.empty:
        return list(timetables)
    stops = [
        t.calls[t.calls.trip.isin(runs.trip[runs.feed == at])].groupby("trip").stop.agg(list).to_dict()
        for at, t in enumerate(timetables)
    ]
    places = [t.stops.loc[t.stops.station, ["lon", "lat"]].to_numpy() for t in timetables]

    def same(one: Any, other: Any) -> bool:
        # Two blocks of one calendar are two vehicles: a relief bus.
        blocks = {one.block_id, other.block_id} - {""}
        if (one.feed, one.service_id) == (other.feed, other.service_id) and len(blocks) == 2:
            return False
        km = km_between(*(places[run.feed][stops[run.feed][run.trip]] for run in (one, other)))
        return bool(km.max() <= (0 if one.feed == other.feed else _SAME_STOP_KM))

    kept: dict[tuple[object, ...], list[Any]] = {}
    copies: list[list[Any]] = [[] for _ in timetables]
    for key, run in zip(runs[_KEY].itertuples(index=False), runs.itertuples(), strict=True):
        if original := next((other for other in kept.setdefault(key, []) if same(run, other)), None):
            copies[run.feed].append((run, original))
        else:
            kept[key].append(run)
    for timetable, found in zip(timetables, copies, strict=True):
        for copy, original in found[:1]:
            summary.warn(
                f"{len({run.trip for run, _ in found}):,} trips of {timetable.feed.label} are duplicates, "
                f"and count once: {copy.trip_id} has the route, stops and departure of {original.trip_id} "
                f"in {timetables[original.feed].feed.label}."
            )
    return [_without(t, [run for run, _ in found]) for t, found in zip(timetables, copies, strict=True)]


def _runs(timetable: Timetable, window: Window) -> pd.DataFrame:
    runs = timetable.runs[timetable.counts(window) > 0].fillna({"headway": 0})
    trips = timetable.trips[["trip_id", "service_id", "block_id", "name", "mode"]]
    return runs.join(trips.assign(calls=timetable.calls.trip.value_counts()), on="trip")


def _without(timetable: Timetable, copies: Sequence[Any]) -> Timetable:
    trips = timetable.trips
    left_out = trips.left_out.mask(trips.index.isin([run.trip for run in copies]), "duplicates")
    runs = timetable.runs.drop([run.Index for run in copies])
    return replace(timetable, runs=runs, trips=trips.assign(left_out=left_out))
