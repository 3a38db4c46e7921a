"""Through running: trips that one vehicle runs in turn, joined so that riders stay seated."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from tndp.errors import some
from tndp.io.gtfs.faults import to_numbers
from tndp.io.gtfs.feed import Feed
from tndp.io.gtfs.likeness import retraces
from tndp.io.gtfs.links import USUAL_BUS_KMH
from tndp.io.summary import Summary
from tndp.model import Direction
from tndp.model.instance import Floats
from tndp.network.geometry.distance import km_between

# A longer stand is a layover, which riders do not sit out.
_LONGEST_STAND = 5 * 60
_SAME_PLACE_KM = 0.2
# Values of transfer_type.
_NO_TRANSFER, _STAY_SEATED, _MUST_ALIGHT = 3, 4, 5
ENDS = ["origin", "lead", "terminus", "trail"]
_LINK = ["trip", "next"]
# A through line needs this share of departures to continue. Less is only interlining.
_REGULAR_SHARE = 0.5
_SAME_END_KM = 0.4
_ROUNDING = 1e-9


def continuations(
    feed: Feed,
    trips: pd.DataFrame,
    days: Sequence[pd.Series],
    calls: pd.DataFrame,
    stops: pd.DataFrame,
    summary: Summary,
) -> pd.DataFrame:
    """`trip` and `next`, as positions in `trips`. Each of `days` tells which trips run on one service day.

    What transfers.txt has `stated` goes before what `block_id` implies. `minutes` and `km` lead from the one
    trip's last call to the other's first, if the timetable tells. `trips` has the columns `ENDS`.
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
    first, last = (calls.groupby("trip")[["stop", "time"]].agg(end) for end in ("first", "last"))
    # Two trips may meet at a call that is closed to riders, such as a timing point or a border.
    own = trips.loc[first.index]
    start = pd.DataFrame({"stop": own.origin.astype(int), "time": first.time - own.lead})
    end = pd.DataFrame({"stop": own.terminus.astype(int), "time": last.time + own.trail})
    ends = [(first, last), (start, end)] if own.lead.any() or own.trail.any() else [(first, last)]
    blocks = [trips.block_id[day & trips.block_id.ne("")] for day in days]
    implied = pd.concat(_meeting(blocks, *pair, stops) for pair in ends)
    forbidden = pd.MultiIndex.from_frame(said[np.isin(kind, (_NO_TRANSFER, _MUST_ALIGHT))])
    implied = implied[~pd.MultiIndex.from_frame(implied).isin(forbidden) & ~implied.trip.isin(stated.trip)]
    links = pd.concat([stated.assign(stated=True), implied.assign(stated=False)]).drop_duplicates(_LINK)
    links = links[links.trip.isin(first.index) & links.next.isin(first.index)]

    way = [
        table.loc[links[side]]
        for table, side in ((last, "trip"), (end, "trip"), (start, "next"), (first, "next"))
    ]
    points = stops[["lon", "lat"]].to_numpy()
    out, across, back = (km_between(points[a.stop], points[b.stop]) for a, b in pairwise(way))
    trail, stand, lead = (np.diff([a.time, b.time], axis=0)[0] / 60 for a, b in pairwise(way))
    # Of the time between the trips, no more than a bus would take counts as driving. The rest is layover.
    drive = across / USUAL_BUS_KMH * 60
    drive = np.where((across > _SAME_PLACE_KM) & (stand > 0), np.minimum(stand, drive), drive)
    timed = (trail + lead > 0) | (across > _SAME_PLACE_KM)
    links = links.assign(minutes=np.where(timed, trail + drive + lead, np.nan), km=out + across + back)
    # A run from or to the garage has one open call, and leads nowhere from there.
    lone = calls.trip.value_counts().loc[lambda count: count == 1].index
    return links[~(links.trip.isin(lone) & (out == 0)) & ~(links.next.isin(lone) & (back == 0))]


def warn_of_forbidden_transfers(feed: Feed, served: pd.DataFrame, summary: Summary) -> None:
    """The model lets riders change wherever lines meet. `served` has the stops with their `station`."""
    columns = ["from_stop_id", "to_stop_id"]
    rows = feed.table("transfers.txt", [], [*columns, "transfer_type"])
    used = rows[columns].isin(["", *served.index, *served.station]).all(axis=1)
    if len(rows := rows[to_numbers(rows.transfer_type).eq(_NO_TRANSFER) & used]):
        places = list(filter(None, rows.from_stop_id.unique()))
        summary.warn(
            f"transfers.txt of {feed.label} forbids {len(rows):,} transfers (transfer_type"
            f" {_NO_TRANSFER}){f', at stop {some(places)}' if places else ''}. The model lets riders change"
            " there all the same, so their trips may look too quick."
        )


def _meeting(
    blocks: Sequence[pd.Series], first: pd.DataFrame, last: pd.DataFrame, stops: pd.DataFrame
) -> pd.DataFrame:
    """Successive trips of each day's blocks, where the one ends at the other's start."""
    pairs = pd.concat(_in_turn(day, first, last) for day in blocks)
    here, there = stops.iloc[last.stop[pairs.trip]], stops.iloc[first.stop[pairs.next]]
    near = km_between(here[["lon", "lat"]].to_numpy(), there[["lon", "lat"]].to_numpy()) <= _SAME_PLACE_KM
    return pairs[near | (here.station.to_numpy() == there.station.to_numpy())]


def _in_turn(blocks: pd.Series, first: pd.DataFrame, last: pd.DataFrame) -> pd.DataFrame:
    """Pair each trip with the next one of its block, or with several if they leave at the same time."""
    if blocks.empty:
        return pd.DataFrame(columns=_LINK, dtype=int)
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


@dataclass(frozen=True)
class Pattern:
    """Trips with the same nodes and rules of boarding.

    A through run has the `names` of all its routes, and as `parts` the patterns that it joins.
    """

    names: tuple[str, ...]
    mode: str
    route_ids: frozenset[str]
    run: Direction
    parts: tuple[Pattern, ...] = ()


@dataclass
class Flow:
    """Departures an hour of one pattern that are `leaving` for another, and of the other `arriving` so.

    `minutes` and `km` lead from the one's last stop to the other's first; NaN minutes are not known.
    """

    leaving: float = 0.0
    arriving: float = 0.0
    stated: bool = False
    minutes: float = math.nan
    km: float = 0.0

    @property
    def frequency(self) -> float:
        """The two differ where the window's edge falls between a trip and the next."""
        return min(self.leaving, self.arriving)


def join_through(
    patterns: Sequence[Pattern], flows: Mapping[tuple[int, int], Flow], xy: Floats
) -> tuple[list[Pattern], set[str]]:
    """The patterns, with the same departures and hours, and the names of those that are through runs."""
    frequency: dict[tuple[int, ...], float] = {
        (at,): pattern.run.frequency for at, pattern in enumerate(patterns)
    }
    whole: dict[tuple[int, ...], Pattern] = {(at,): pattern for at, pattern in enumerate(patterns)}
    ending, starting = defaultdict(list), defaultdict(list)
    for chain in frequency:
        ending[chain[0]], starting[chain[0]] = [chain], [chain]
    for (one, other), flow in sorted(flows.items(), key=lambda item: (-item[1].frequency, item[0])):
        left, rarer = flow.frequency, min(patterns[at].run.frequency for at in (one, other))
        regular = left >= _REGULAR_SHARE * rarer - _ROUNDING and patterns[one].mode == patterns[other].mode
        if not (flow.stated or regular):
            continue
        options = [(head, tail) for head in ending[one] for tail in starting[other]]
        for head, tail in sorted(options, key=lambda pair: -len(pair[0] + pair[1])):
            share, chain = min(left, frequency[head], frequency[tail]), head + tail
            if share < _ROUNDING or set(head) & set(tail) or not _leads_on(whole[head], whole[tail], xy):
                continue
            if chain not in whole:
                whole[chain], frequency[chain] = _joined(whole[head], whole[tail], flow, xy), 0.0
                starting[chain[0]].append(chain)
                ending[chain[-1]].append(chain)
            frequency[chain] += share
            frequency[head] -= share
            frequency[tail] -= share
            left -= share
    chains = [chain for chain, buses in frequency.items() if buses > _ROUNDING and whole[chain].run.km]
    joined = [replace(whole[c], run=replace(whole[c].run, frequency=frequency[c])) for c in chains]
    return joined, {"+".join(sorted(whole[chain].names)) for chain in chains if len(chain) > 1}


def _leads_on(first: Pattern, then: Pattern, xy: Floats) -> bool:
    """A bus that turns round, or sets out on a route that it has already run, starts a new trip."""
    returns = math.dist(xy[first.run.stops[0]], xy[then.run.stops[-1]]) <= _SAME_END_KM
    if returns and set(first.names) & set(then.names):
        return False
    if not (first.run.km and then.run.km):
        return set(first.run.stops).isdisjoint(then.run.stops)
    return not retraces(first.run, then.run, xy)


def _joined(first: Pattern, then: Pattern, flow: Flow, xy: Floats) -> Pattern:
    one, other = first.run, then.run
    moves = one.stops[-1] != other.stops[0]
    km, minutes = flow.km, flow.minutes
    if math.isnan(minutes):
        km = math.dist(xy[one.stops[-1]], xy[other.stops[0]])
        minutes = km / USUAL_BUS_KMH * 60
    offset = len(one.stops) - 1 + moves
    run = Direction(
        one.stops + other.stops[not moves :],
        one.minutes + (round(minutes, 6),) * moves + other.minutes,
        one.km + (km,) * moves + other.km,
        label=one.label if one.label == other.label else "",
        no_boarding=one.no_boarding + tuple(at + offset for at in other.no_boarding),
        no_alighting=one.no_alighting + tuple(at + offset for at in other.no_alighting),
    )
    names = tuple(dict.fromkeys(first.names + then.names))
    parts = (first.parts or (first,)) + (then.parts or (then,))
    # A line has one mode: that of its longest part, the same in both directions.
    mode = max(parts, key=lambda part: (round(part.run.length, 1), part.mode)).mode
    return Pattern(names, mode, first.route_ids | then.route_ids, run, parts)
