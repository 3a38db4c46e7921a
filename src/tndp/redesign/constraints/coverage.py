"""The guards on which places keep a service nearby, counted move by move."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.compiled import inner, kernel
from tndp.measures.coverage import Needs, bus_departures, departures, remote_needs, served_stops, stop_needs
from tndp.measures.estimates import Outcome
from tndp.model import Line
from tndp.model.instance import Floats
from tndp.redesign.constraints.base import Amounts, Change, Constraint, Scale

PARTS = 2.0**40
"""Departures are counted in whole parts of a bus an hour, so that taking a move back leaves no rounding."""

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
        )

    def tally(self, plan: Sequence[Line]) -> _Tally:
        wanted, service = self._demands, departures_by_place(plan, len(self.brief.instance.nodes.ids))
        met = np.repeat(service, np.diff(wanted.start)) >= wanted.least
        serving = np.bincount(wanted.need[met], minlength=len(wanted.way))
        return _Tally(service, serving, np.bincount(wanted.way[serving == 0], minlength=2))

    def used(self, plan: Sequence[Line], outcome: Outcome, tally: _Tally) -> Amounts:
        return tally.lost

    def added(self, change: Change, tally: _Tally) -> Amounts:
        return _shift(*self._demands, *tally, change.places, change.departures, False)

    def make(self, change: Change, tally: _Tally) -> None:
        _shift(*self._demands, *tally, change.places, change.departures, True)

    def scale(self) -> Scale:
        """Losing every stop is first charged 5% of all trips' cost."""
        stops = int(np.count_nonzero(bus_departures(self.brief.instance, self.brief.rules.today)))
        return Scale(np.maximum(1, 0.1 * self.limit), 0.05 * self.brief.minutes / max(stops, 1))


class StopsKept(Coverage):
    """A share of today's bus stops keeps some service nearby."""

    def needs(self, ends: bool) -> Needs:
        return stop_needs(self.brief.instance, self.brief.rules.today, ends)

    @cached_property
    def _stops(self) -> NDArray:
        """A share of the whole city's stops could be all of a feeder district's, so those alone count."""
        stops, rules = np.array([len(needs.stops) for needs in self.both_needs]), self.brief.rules
        if not rules.district:
            return stops
        return np.minimum(
            stops, np.count_nonzero(bus_departures(self.brief.instance, rules.today)[rules.district.inside])
        )

    def limits(self) -> Amounts:
        share = self.settings.stops_kept
        return np.inf if share is None else np.floor((1 - share) * self._stops + 1e-9)

    def describe(self, used: Floats) -> str:
        kept = 1 - (used / np.maximum(self._stops, 1)).max()
        return f"{kept:.1%} of the stops kept, under {self.settings.stops_kept:.1%}. Lower design.stops_kept."


class RemoteStops(Coverage):
    """Each stop whose riders the demand does not know keeps a share of its buses nearby."""

    counts_fixed_lines = False

    def needs(self, ends: bool) -> Needs:
        return remote_needs(
            self.brief.instance, self.brief.rules.today, self.settings.remote_stops or 0, ends
        )

    def limits(self) -> Amounts:
        return (0, 0) if self.settings.remote_stops else np.inf

    def scale(self) -> Scale:
        """None may be lost, and nothing in the trips' cost holds them, so each weighs a hundred stops."""
        usual = super().scale()
        return usual._replace(first=np.multiply(usual.first, 100), least=1)

    def describe(self, used: Floats) -> str:
        return (
            f"{used.max():,.0f} remote stops with under {self.settings.remote_stops:.0%} of "
            "their buses. Lower design.remote_stops."
        )


@kernel
def _shift(
    start: _Counts,
    need: _Counts,
    least: _Counts,
    way: _Counts,
    service: _Counts,
    serving: _Counts,
    lost: _Counts,
    places: _Counts,
    amounts: _Counts,
    keep: bool,
) -> tuple[int, int]:
    """The needs that a move loses, by way of counting. Unless `keep`, the tally is left as it was."""
    wanted, tally, before = (
        _Demands(start, need, least, way),
        _Tally(service, serving, lost),
        (lost[0], lost[1]),
    )
    _add(wanted, tally, places, amounts, 1)
    more = lost[0] - before[0], lost[1] - before[1]
    if not keep:
        _add(wanted, tally, places, amounts, -1)
    return more


@inner
def _add(wanted: _Demands, tally: _Tally, places: _Counts, amounts: _Counts, sign: int) -> None:
    service, serving, lost = tally
    for step, place in enumerate(places):
        before, service[place] = service[place], service[place] + sign * amounts[step]
        for k in range(wanted.start[place], wanted.start[place + 1]):
            if (before >= wanted.least[k]) != (service[place] >= wanted.least[k]):
                need = wanted.need[k]
                lost[wanted.way[need]] -= serving[need] == 0
                serving[need] += 1 if service[place] > before else -1
                lost[wanted.way[need]] += serving[need] == 0
