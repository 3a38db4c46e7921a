"""Through running: trips that one vehicle runs in turn, joined so that riders stay seated."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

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
_STAY_SEATED, _MUST_ALIGHT = 4, 5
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
    """Pair each trip with the next one of its block, or with several if they leave at the same time."""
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
    """Trips with the same nodes and rules of boarding. A through run has the `names` of all its routes."""

    names: tuple[str, ...]
    mode: str
    route_ids: frozenset[str]
    run: Direction


@dataclass
class Flow:
    """Departures an hour of one pattern that are `leaving` for another, and of the other `arriving` so."""

    leaving: float = 0.0
    arriving: float = 0.0
    stated: bool = False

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
        if not flow.stated and left < _REGULAR_SHARE * rarer - _ROUNDING:
            continue
        options = [(head, tail) for head in ending[one] for tail in starting[other]]
        for head, tail in sorted(options, key=lambda pair: -len(pair[0] + pair[1])):
            share, chain = min(left, frequency[head], frequency[tail]), head + tail
            if share < _ROUNDING or set(head) & set(tail) or not _leads_on(whole[head], whole[tail], xy):
                continue
            if chain not in whole:
                whole[chain], frequency[chain] = _joined(whole[head], whole[tail], xy), 0.0
                starting[chain[0]].append(chain)
                ending[chain[-1]].append(chain)
            frequency[chain] += share
            frequency[head] -= share
            frequency[tail] -= share
            left -= share
    chains = [chain for chain, buses in frequency.items() if buses > _ROUNDING]
    joined = [replace(whole[c], run=replace(whole[c].run, frequency=frequency[c])) for c in chains]
    return joined, {"+".join(sorted(whole[chain].names)) for chain in chains if len(chain) > 1}


def _leads_on(first: Pattern, then: Pattern, xy: Floats) -> bool:
    """A bus that turns round, or sets out on a route that it has already run, starts a new trip."""
    returns = math.dist(xy[first.run.stops[0]], xy[then.run.stops[-1]]) <= _SAME_END_KM
    if first.mode != then.mode or (returns and set(first.names) & set(then.names)):
        return False
    return not retraces(first.run, then.run, xy)


def _joined(first: Pattern, then: Pattern, xy: Floats) -> Pattern:
    one, other = first.run, then.run
    moves = one.stops[-1] != other.stops[0]
    km = (math.dist(xy[one.stops[-1]], xy[other.stops[0]]),) if moves else ()
    offset = len(one.stops) - 1 + moves
    run = Direction(
        one.stops + other.stops[not moves :],
        one.minutes + tuple(round(length / USUAL_BUS_KMH * 60, 6) for length in km) + other.minutes,
        one.km + km + other.km,
        label=one.label if one.label == other.label else "",
        no_boarding=one.no_boarding + tuple(at + offset for at in other.no_boarding),
        no_alighting=one.no_alighting + tuple(at + offset for at in other.no_alighting),
    )
    names = tuple(dict.fromkeys(first.names + then.names))
    return Pattern(names, first.mode, first.route_ids | then.route_ids, run)
