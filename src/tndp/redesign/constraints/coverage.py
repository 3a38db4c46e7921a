"""The guards on which places keep a service nearby, counted move by move."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tndp.assignment.arrays import NO_BOARDING
from tndp.assignment.compiled import inner, kernel
from tndp.measures.coverage import (
    Needs,
    bus_departures,
    departures,
    remote_needs,
    resident_needs,
    served_stops,
    service_needs,
    stop_needs,
)
from tndp.measures.estimates import Outcome
from tndp.measures.moves import Batch, owners, starts
from tndp.measures.resources import LEAST_LAYOVER_MINUTES
from tndp.model import Line
from tndp.model.instance import Floats
from tndp.redesign.constraints.base import (
    Amounts,
    Change,
    Constraint,
    Scale,
    Screened,
    Standard,
    Where,
    step_on_breach,
)

PARTS = 2.0**40
"""Departures are counted in whole parts of a bus an hour, so that taking a move back leaves no rounding."""

_SHARES = 1024  # A stop or a resident counts this much, for the same reason.
_Counts = NDArray[np.int64]


def departures_added(gone: Sequence[Line], new: Sequence[Line], nodes: int) -> tuple[_Counts, _Counts]:
    """Places, with repeats, and the `PARTS` that a move adds at each.

    Agencies differ on whether a bus that ends its run at a stop serves it, so the guards hold both ways.
    Each node is two places: `node` with those buses, and `nodes + node` without.
    """
    runs = [(d, sign) for lines, sign in ((new, 1), (gone, -1)) for line in lines for d in line.directions]
    places = [_places(run.stops, run.no_boarding, nodes) for run, _ in runs]
    amounts = np.array([sign * round(run.frequency * PARTS) for run, sign in runs], np.int64)
    return np.concatenate([np.zeros(0, np.int64), *places]), amounts.repeat([len(each) for each in places])


def departures_by_place(plan: Sequence[Line], nodes: int) -> _Counts:
    """The `PARTS` of a whole plan."""
    total = np.zeros(2 * nodes, np.int64)
    np.add.at(total, *departures_added((), plan, nodes))
    return total


def _departures_of(moves: Screened, nodes: int) -> tuple[_Counts, _Counts, _Counts]:
    """As `departures_added`, for many moves laid end to end. A bus that passes twice counts twice here."""

    def by_line(lines: Batch) -> csr_array:
        served = np.repeat(lines.closed & NO_BOARDING == 0, 2).reshape(-1, 2)
        served[np.cumsum(lines.call_count) - 1] = True, False
        parts = (
            np.repeat(np.round(lines.frequency * PARTS).astype(np.int64), lines.call_count)[:, None] * served
        )
        places, start = np.column_stack([lines.stops, nodes + lines.stops]), starts(lines.call_count)
        return csr_array(
            (parts.ravel(), places.ravel(), 2 * start[starts(lines.direction_count)]),
            (len(lines.direction_count), 2 * nodes),
        )

    if moves.departures is None:
        added = moves.added(by_line)
        moves.departures = added.indptr.astype(np.int64), added.indices.astype(np.int64), added.data
    return moves.departures


def _row(change: Change) -> tuple[_Counts, _Counts, _Counts]:
    return np.array([0, len(change.places)]), change.places, change.departures


@lru_cache(maxsize=8192)
def _places(stops: tuple[int, ...], no_boarding: tuple[int, ...], nodes: int) -> _Counts:
    with_ends, without = (served_stops(stops, no_boarding, ends) for ends in (True, False))
    return np.array([*with_ends, *(nodes + stop for stop in without)], np.int64)


class _Demands(NamedTuple):
    """The needs that each place could meet: those of place `i` are `start[i]:start[i + 1]`."""

    start: _Counts
    need: _Counts
    least: _Counts  # the parts that meet it
    way: _Counts  # by need: 0 with the buses that end their run, 1 without
    weight: _Counts  # by need, in `_SHARES`


class _Tally(NamedTuple):
    departures: _Counts  # by place
    serving: _Counts  # by need: the places nearby that meet it
    lost: _Counts  # by way of counting: needs that none meets


class Coverage(Constraint):
    """Caps the needs that are not met, in each of the two ways of counting."""

    counts_fixed_lines = True

    @abstractmethod
    def needs(self, ends: bool) -> Needs:
        """With or without the buses that end their run at a stop."""

    @cached_property
    def both_needs(self) -> tuple[Needs, Needs]:
        return self.needs(True), self.needs(False)

    @cached_property
    def _demands(self) -> _Demands:
        city, both = self.brief.instance, self.both_needs
        nodes, sizes = len(city.nodes.ids), np.concatenate([np.diff(needs.start) for needs in both])
        place = np.concatenate([both[0].near, nodes + both[1].near])
        fixed = (
            np.concatenate([departures(city, (), ends) for ends in (True, False)]) * self.counts_fixed_lines
        )
        least = np.repeat(np.concatenate([needs.least for needs in both]), sizes) - fixed[place]
        order = np.argsort(place, kind="stable")
        return _Demands(
            start=np.searchsorted(place[order], np.arange(2 * nodes + 1)),
            need=np.repeat(np.arange(len(sizes)), sizes)[order],
            least=np.ceil(least[order] * PARTS).astype(np.int64),
            way=np.repeat([0, 1], [len(needs.least) for needs in both]),
            weight=np.ceil(np.concatenate([needs.weight for needs in both]) * _SHARES).astype(np.int64),
        )

    def tally(self, plan: Sequence[Line]) -> _Tally:
        wanted, service = self._demands, departures_by_place(plan, len(self.brief.instance.nodes.ids))
        met = np.repeat(service, np.diff(wanted.start)) >= wanted.least
        serving = np.bincount(wanted.need[met], minlength=len(wanted.way))
        return _Tally(
            service, serving, np.bincount(wanted.way, wanted.weight * (serving == 0), 2).astype(np.int64)
        )

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: _Tally) -> Amounts:
        return tally.lost / _SHARES

    def where(self, plan: Sequence[Line], outcome: Outcome, tally: _Tally) -> Where:
        stops = np.concatenate([needs.stops for needs in self.both_needs])
        return Where(nodes=np.unique(stops[tally.serving == 0]).tolist())

    def added(self, change: Change, tally: _Tally) -> Amounts:
        return _shift(self._demands, tally, *_row(change), False)[0]

    def screened(self, moves: Screened, tally: _Tally) -> Floats:
        return _shift(self._demands, tally, *_departures_of(moves, len(tally.departures) // 2), False)

    def make(self, change: Change, tally: _Tally) -> None:
        _shift(self._demands, tally, *_row(change), True)

    @cached_property
    def total(self) -> Floats:
        """Of all needs, or of a feeder district's: a share of the city's could be all of those."""
        district = self.brief.rules.district
        return np.array(
            [x.weight[district.inside[x.stops] if district else ...].sum() for x in self.both_needs]
        )

    def all_but(self, share: float | None) -> Amounts:
        """The limit that keeps this share."""
        return np.inf if share is None or not self.total.any() else np.floor((1 - share) * self.total + 1e-9)

    def least_bus_hours(self) -> float:
        """A call takes at least the quickest hop to its node, and the needs nearby may share that time."""
        city, needs = self.brief.instance, self.both_needs[0]
        quickest = np.full(len(city.nodes.ids), LEAST_LAYOVER_MINUTES)
        np.fmin.at(quickest, city.links.head, city.links.bus_minutes)
        for run in (run for line in self.brief.rules.today for run in line.directions):
            np.minimum.at(quickest, list(run.stops[1:]), run.minutes)
        share = quickest / np.maximum(np.bincount(needs.near, minlength=len(quickest)), 1)
        missing = (
            np.repeat(needs.least, np.diff(needs.start))
            - self.counts_fixed_lines * departures(city, ())[needs.near]
        )
        minutes = np.minimum.reduceat(missing.clip(0) * share[needs.near], needs.start[:-1])
        dearest_lost = int(self.limit[0] / needs.weight.min())
        return float(np.sort(minutes)[::-1][dearest_lost:].sum()) / 60

    def kept(self, used: Floats) -> float:
        """As a share."""
        return 1 - (used / np.maximum(self.total, 1)).max()

    def scale(self) -> Scale:
        """Losing all is first charged 5% of all trips' cost."""
        weight = self.both_needs[0].weight
        return Scale(np.maximum(weight.mean(), 0.1 * self.limit), 0.05 * self.brief.minutes / weight.sum())


class StopsKept(Coverage):
    """A share of today's bus stops keeps some service nearby."""

    def needs(self, ends: bool) -> Needs:
        return stop_needs(self.brief.instance, self.brief.rules.today, ends)

    def limits(self) -> Amounts:
        return self.all_but(self.settings.stops_kept)

    def describe(self, used: Floats) -> str:
        return (
            f"{self.kept(used):.1%} of the stops kept, under {self.settings.stops_kept:.1%}. Lower"
            " design.stops_kept."
        )


class RemoteStops(Coverage):
    """Each stop whose riders the demand does not know keeps a share of its buses nearby."""

    counts_fixed_lines = False

    def needs(self, ends: bool) -> Needs:
        return remote_needs(
            self.brief.instance, self.brief.rules.today, self.settings.remote_stops or 0, ends
        )

    def limits(self) -> Amounts:
        return (0, 0) if self.settings.remote_stops and len(self.both_needs[0].stops) else np.inf

    def scale(self) -> Scale:
        """None may be lost, and nothing in the trips' cost holds them, so each weighs a hundred stops."""
        stops = int(np.count_nonzero(bus_departures(self.brief.instance, self.brief.rules.today)))
        return Scale(width=1, first=100 * 0.05 * self.brief.minutes / stops, least=1)

    def describe(self, used: Floats) -> str:
        return (
            f"{used.max():,.0f} remote stops with under {self.settings.remote_stops:.0%} of "
            "their buses. Lower design.remote_stops."
        )


class ServiceKept(Standard, Coverage):
    """A share of today's bus stops keeps half of its departures nearby."""

    key = "service_kept"

    def usual(self) -> float:
        return 0.95

    def needs(self, ends: bool) -> Needs:
        return service_needs(self.brief.instance, self.brief.rules.today, ends)

    def limits(self) -> Amounts:
        return self.all_but(self.value)

    def shortfall(self, used: Floats) -> str:
        return (
            f"{self.kept(used):.1%} of the stops with half of their departures nearby, under {self.value:.1%}"
        )


class ResidentsKept(ServiceKept):
    """A share of those who live near a service still do."""

    key = "residents_kept"

    def usual(self) -> float:
        return 0.98

    def needs(self, ends: bool) -> Needs:
        return resident_needs(self.brief.instance, self.brief.rules.today, ends)

    def shortfall(self, used: Floats) -> str:
        return f"{self.kept(used):.1%} of the residents near a service keeping one, under {self.value:.1%}"


class StopRoom(Standard):
    """The buses an hour for which stops have no room, summed."""

    key, eased_by_fewer_buses = "stop_room", True

    def usual(self) -> float:
        return 60

    @cached_property
    def _room(self) -> _Counts:
        # The margin is for the rounding of each line's parts.
        return (
            np.maximum(self.value * PARTS, 1.5 * self.tally(self.brief.rules.today)).astype(np.int64) + 1000
        )

    def limits(self) -> Amounts:
        return 0

    def tally(self, plan: Sequence[Line]) -> _Counts:
        return departures_by_place(plan, len(self.brief.instance.nodes.ids))

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: _Counts) -> Amounts:
        return float(np.maximum(tally - self._room, 0).sum()) / (2 * PARTS)

    def where(self, plan: Sequence[Line], outcome: Outcome, tally: _Counts) -> Where:
        return Where(nodes=np.flatnonzero((tally > self._room).reshape(2, -1).any(axis=0)).tolist())

    def added(self, change: Change, tally: _Counts) -> Amounts:
        return _crowd(self._room, tally, change.places, change.departures) / (2 * PARTS)

    def screened(self, moves: Screened, tally: _Counts) -> Floats:
        start, places, amounts = _departures_of(moves, len(tally) // 2)
        over = (tally - self._room)[places]
        more = ((over + amounts).clip(0) - over.clip(0)) / (2 * PARTS)
        return np.bincount(owners(np.diff(start)), more, len(start) - 1).astype(float)[:, None]

    def make(self, change: Change, tally: _Counts) -> None:
        np.add.at(tally, change.places, change.departures)

    def scale(self) -> Scale:
        """A bus too many is first charged 5% of the mean line's generalised cost."""
        return Scale(width=self.value, first=0.05 * self.brief.minutes / self.brief.lines, least=1, margin=0)

    def step(self, over: Floats, broken: NDArray[np.bool_]) -> Floats:
        return step_on_breach(broken, self.brief)

    def shortfall(self, used: Floats) -> str:
        return f"{used[0]:,.1f} buses an hour more than their stops have room for"


@kernel
def _crowd(room: _Counts, service: _Counts, places: _Counts, amounts: _Counts) -> int:
    """What a move adds to the service beyond `room`."""
    more = 0
    for step, place in enumerate(places):
        more -= max(service[place] - room[place], 0)
        service[place] += amounts[step]
        more += max(service[place] - room[place], 0)
    for step, place in enumerate(places):
        service[place] -= amounts[step]
    return more


@kernel
def _shift(
    wanted: _Demands, tally: _Tally, start: _Counts, places: _Counts, amounts: _Counts, keep: bool
) -> Floats:
    """The needs that each move loses, by way of counting. Unless `keep`, the tally is left as it was."""
    more = np.empty((len(start) - 1, 2))
    for move in range(len(more)):
        first, end, before = start[move], start[move + 1], (tally.lost[0], tally.lost[1])
        _add(wanted, tally, places[first:end], amounts[first:end], 1)
        more[move, 0], more[move, 1] = (
            (tally.lost[0] - before[0]) / _SHARES,
            (tally.lost[1] - before[1]) / _SHARES,
        )
        if not keep:
            _add(wanted, tally, places[first:end], amounts[first:end], -1)
    return more


@inner
def _add(wanted: _Demands, tally: _Tally, places: _Counts, amounts: _Counts, sign: int) -> None:
    service, serving, lost = tally
    for step, place in enumerate(places):
        before, service[place] = service[place], service[place] + sign * amounts[step]
        for k in range(wanted.start[place], wanted.start[place + 1]):
            if (before >= wanted.least[k]) != (service[place] >= wanted.least[k]):
                need = wanted.need[k]
                lost[wanted.way[need]] -= wanted.weight[need] * (serving[need] == 0)
                serving[need] += 1 if service[place] > before else -1
                lost[wanted.way[need]] += wanted.weight[need] * (serving[need] == 0)
