"""A network in the mean hour of a day: each period counts by its hours, and each trip once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import astuple, replace
from typing import Any, NamedTuple

import numpy as np

from tndp.measures.accessibility import Access, GroupAccess
from tndp.measures.results import Evaluation, Terms
from tndp.model import Direction, Instance, Line
from tndp.model.day import with_one_name_each
from tndp.model.instance import Floats
from tndp.scenario.alternative import Side, TripParts
from tndp.scenario.day.nodes import on_nodes_of


class Call(NamedTuple):
    """Where a line of the day stands in one period: its position among that side's `lines`."""

    period: int
    position: int


class MeanSide(NamedTuple):
    """`calls` has, for each of the side's lines, the periods in which it runs."""

    side: Side
    calls: list[list[Call]]


def weighted(values: Iterable[Any], weights: Iterable[Any]) -> Any:
    """The mean of numbers or arrays. A value of no weight may be NaN, and with no weight at all it is."""
    pairs = list(zip(values, weights, strict=True))
    total = sum(weight for _, weight in pairs)
    mean = sum(np.where(weight > 0, value, 0) * weight for value, weight in pairs) / np.where(
        total, total, np.nan
    )
    return mean if np.ndim(mean) else float(mean)


def mean_side(
    sides: Sequence[Side], shares: Floats, zone_trips: Sequence[Floats], city: Instance
) -> MeanSide:
    """`shares` are those of the day's hours. Buses are those of the period that needs most."""
    plans = [[on_nodes_of(city, line, side.instance) for line in side.lines] for side in sides]
    by_name: dict[tuple[bool, str, int], list[Call]] = defaultdict(list)
    plans = list(map(list, with_one_name_each(plans, shares.tolist())))
    for period, plan in enumerate(plans):
        for position, line in enumerate(plan):
            namesakes = sum(other.name == line.name for other in plan[:position])
            by_name[line.fixed, line.name, namesakes].append(Call(period, position))
    calls = [by_name[key] for key in sorted(by_name, key=lambda key: key[0])]
    results = [side.evaluation for side in sides]
    flows = [
        list(zip((*x.loads, *x.fixed_loads), (*x.boardings, *x.fixed_boardings), strict=True))
        for x in results
    ]
    merged = [_mean_line([(plans[p][at], *flows[p][at], shares[p]) for p, at in own]) for own in calls]
    lines, loads, boardings = tuple(zip(*merged, strict=True)) or ((), (), ())
    buses = sum(not line.fixed for line in lines)

    trips = shares * [result.terms.trips for result in results]
    by_zone = [share * own for share, own in zip(shares, zone_trips, strict=True)]
    evaluation = Evaluation(
        terms=_mean_terms(results, shares),
        lines=lines[:buses],
        loads=loads[:buses],
        fixed_loads=loads[buses:],
        boardings=boardings[:buses],
        fixed_boardings=boardings[buses:],
        trip_minutes=weighted((result.trip_minutes for result in results), trips),
        zone_minutes=weighted((result.zone_minutes for result in results), by_zone),
        assignments=sum(result.assignments for result in results),
        _zone_uncut_minutes=weighted((result._zone_uncut_minutes for result in results), by_zone),
    )
    spread = [side.spread_trip_minutes for side in sides]
    side = Side(
        name=sides[0].name,
        instance=replace(city, lines=lines[buses:]),
        evaluation=evaluation,
        trip_minutes=evaluation.trip_minutes,
        spread_trip_minutes=None if None in spread else weighted(spread, trips),
        parts=TripParts(*weighted((np.array(side.parts) for side in sides), trips).tolist()),
        bus_hours=weighted((side.bus_hours for side in sides), shares),
        vehicle_km=weighted((side.vehicle_km for side in sides), shares),
        buses=max(side.buses for side in sides),
        access=_mean_access([side.access for side in sides], shares),
        crowded=None,
    )
    if all(crowded := [x.crowded for x in sides]):
        full = [each for each in crowded if each]
        minutes = weighted((each.evaluation.trip_minutes for each in full), trips)
        terms = _mean_terms([each.evaluation for each in full], shares)
        # The period that converged least says how firm the day's figure is.
        roughest = max(full, key=lambda each: (not each.converged, each.gap))
        side = replace(
            side, crowded=replace(roughest, evaluation=replace(evaluation, terms=terms, trip_minutes=minutes))
        )
    return MeanSide(side, calls)


def _mean_terms(results: Sequence[Evaluation], shares: Floats) -> Terms:
    mean = Terms(*weighted((np.array(astuple(result.terms)) for result in results), shares).tolist())
    return replace(mean, fleet=max(result.terms.fleet for result in results))


def _mean_line(periods: Sequence[tuple[Line, Any, Any, float]]) -> tuple[Line, Any, Any]:
    """From the line, its loads, its boardings and its share in each period in which it runs."""
    first = periods[0][0]
    runs: list[list[tuple[Direction, Floats, Floats, float]]] = [[] for _ in first.directions]
    for line, loads, boardings, share in periods:
        # Periods may list the directions in another order.
        for ours, theirs in zip(_by_stops(first), _by_stops(line), strict=True):
            runs[ours].append((line.directions[theirs], loads[theirs], boardings[theirs], share))
    directions = []
    for own in runs:
        buses = [share * run.frequency for run, _, _, share in own]
        minutes = weighted(
            (np.array(each[0].minutes) for each in own), buses if any(buses) else [1] * len(own)
        )
        directions.append(replace(own[0][0], minutes=tuple(minutes.tolist()), frequency=float(sum(buses))))
    loads = tuple(sum(share * riders for _, riders, _, share in own) for own in runs)
    boardings = tuple(sum(share * riders for _, _, riders, share in own) for own in runs)
    return replace(first, directions=tuple(directions)), loads, boardings


def _by_stops(line: Line) -> list[int]:
    return sorted(range(len(line.directions)), key=lambda at: line.directions[at].stops)


def _mean_access(periods: Sequence[Access], shares: Floats) -> Access:
    """People count by the share of the day for which they have a service."""

    def mean(values: Sequence[Any]) -> Any:
        return None if any(value is None for value in values) else weighted(values, shares)

    groups = (
        GroupAccess(alike[0].name, *map(mean, zip(*(astuple(each)[1:] for each in alike), strict=True)))
        for alike in zip(*(access.groups for access in periods), strict=False)
    )
    return replace(
        periods[0], groups=tuple(groups), zone_jobs=mean([x.zone_jobs for x in periods]), near=None
    )
