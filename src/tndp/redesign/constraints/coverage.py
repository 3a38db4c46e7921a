"""The guards on stops, kept up to date move by move."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.compiled import kernel
from tndp.measures.coverage import calls, departures, remote_needs, stop_needs
from tndp.model import Direction, Instance, Line
from tndp.model.config import DesignSettings

# Service is counted in whole parts of a bus an hour, so that taking a move back leaves no rounding behind.
_PARTS = 2.0**40
_Counts = NDArray[np.int64]


class Tally(NamedTuple):
    """The service of one plan."""

    service: _Counts  # by place
    serving: _Counts  # by need: the places nearby that meet it
    lost: _Counts  # by count: needs that none meets


class Coverage:
    """Counts the stops that are lost, and the remote ones that are.

    Agencies differ on whether a bus that ends its run at a stop counts there, so each guard must hold both
    ways. That makes four counts, and two *places* of each node: with the last calls, and without.
    """

    def __init__(self, instance: Instance, settings: DesignSettings) -> None:
        self._nodes = nodes = len(instance.nodes.ids)
        near, least, sizes = [], [], []
        open_ended = replace(instance, lines=tuple(map(_without_ends, instance.lines)))
        for shift, city in ((0, instance), (nodes, open_ended)):
            remote = remote_needs(city, city.existing, settings.remote_stops or 0.0)
            for needs, fixed in (
                (stop_needs(city, city.existing), departures(city, ())),
                (remote, np.zeros(nodes)),
            ):
                sizes.append(np.diff(needs.start))
                near.append(shift + needs.near)
                least.append(np.repeat(needs.least, sizes[-1]) - fixed[needs.near])
        self.stops = np.array([len(each) for each in sizes])
        """How many stops each count is out of."""
        place, self._count = np.concatenate(near), np.repeat(np.arange(len(sizes)), self.stops)
        order = np.argsort(place, kind="stable")
        self._start = np.searchsorted(place[order], np.arange(2 * nodes + 1))
        self._need = np.repeat(np.arange(self.stops.sum()), np.concatenate(sizes))[order]
        self._least = np.ceil(np.concatenate(least)[order] * _PARTS).astype(np.int64)

    def tally(self, plan: Sequence[Line]) -> Tally:
        """From scratch."""
        service = np.zeros(2 * self._nodes, np.int64)
        np.add.at(service, *self.difference((), plan))
        met = np.repeat(service, np.diff(self._start)) >= self._least
        serving = np.bincount(self._need[met], minlength=len(self._count))
        return Tally(service, serving, np.bincount(self._count[serving == 0], minlength=len(self.stops)))

    def difference(self, gone: Sequence[Line], new: Sequence[Line]) -> tuple[_Counts, _Counts]:
        """Places, with repeats, and the service that a move adds at each."""
        runs = [
            (d, sign) for lines, sign in ((new, 1), (gone, -1)) for line in lines for d in line.directions
        ]
        places = [_places(run.stops, self._nodes) for run, _ in runs]
        amounts = np.array([sign * round(run.frequency * _PARTS) for run, sign in runs], np.int64)
        return np.concatenate([np.zeros(0, np.int64), *places]), amounts.repeat(
            [len(each) for each in places]
        )

    def shift(self, tally: Tally, places: _Counts, amounts: _Counts) -> None:
        """Add to the service of `tally`."""
        _shift(self._start, self._need, self._least, self._count, *tally, places, amounts)


@kernel
def _shift(
    start: _Counts,
    need: _Counts,
    least: _Counts,
    count: _Counts,
    service: _Counts,
    serving: _Counts,
    lost: _Counts,
    places: _Counts,
    amounts: _Counts,
) -> None:
    for step, place in enumerate(places):
        before, service[place] = service[place], service[place] + amounts[step]
        for k in range(start[place], start[place + 1]):
            if (before >= least[k]) != (service[place] >= least[k]):
                lost[count[need[k]]] -= serving[need[k]] == 0
                serving[need[k]] += 1 if amounts[step] > 0 else -1
                lost[count[need[k]]] += serving[need[k]] == 0


@lru_cache(maxsize=8192)
def _places(stops: tuple[int, ...], nodes: int) -> _Counts:
    return np.array([*calls(stops), *(nodes + stop for stop in calls(stops[:-1]))], np.int64)


def _without_ends(line: Line) -> Line:
    return replace(
        line, directions=tuple(Direction(d.stops[:-1], (), (), d.frequency) for d in line.directions)
    )
