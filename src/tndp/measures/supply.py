"""Lines as flat arrays, in an order that depends on their routes alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.arrays import NO_ALIGHTING, NO_BOARDING
from tndp.model import Direction, Line

_Floats = NDArray[np.float64]
_REMEMBERED_ROUTES = 5000


class _Route(NamedTuple):
    stops: NDArray[np.int64]
    minutes: _Floats
    km: _Floats
    closed: NDArray[np.uint8]
    directions: _Floats  # a row each: calls, km, minutes


_NOTHING = _Route(np.zeros(0, np.int64), np.zeros(0), np.zeros(0), np.zeros(0, np.uint8), np.zeros((0, 3)))


class Supply:
    """The directions of a plan's lines, then those of the fixed lines. Arrays by line cover the plan only."""

    def __init__(self, plan: Sequence[Line], fixed: Sequence[Line], known: dict[bytes, _Route]) -> None:
        if len(known) > _REMEMBERED_ROUTES:
            known.clear()
        self._given = [*plan, *fixed]
        self._planned = len(plan)
        self.order = sorted(
            range(len(plan)), key=lambda at: (plan[at]._key, plan[at].directions[0].frequency)
        )
        self._laid = [*self.order, *range(len(plan), len(self._given))]
        lines = [self._given[position] for position in self._laid]
        routes = [known.get(line._key) or known.setdefault(line._key, _flatten(line)) for line in lines]
        routes.append(_NOTHING)
        self.stops = np.concatenate([route.stops for route in routes])
        self.minutes = np.concatenate([route.minutes for route in routes])
        self.km = np.concatenate([route.km for route in routes])
        self.closed = np.concatenate([route.closed for route in routes])
        calls, length, duration = np.concatenate([route.directions for route in routes]).T
        self.start = np.append(0, np.cumsum(calls)).astype(np.int64)
        counts = [len(route.directions) for route in routes[: len(plan)]]
        self.line = np.repeat(np.arange(len(plan)), counts)
        self.first_direction = np.append(0, np.cumsum(counts)).astype(np.int64)
        self.length, self.duration = length[: len(self.line)], duration[: len(self.line)]
        self.fixed_frequency = self._frequencies(len(plan), len(lines))

    def own_frequency(self) -> _Floats:
        """The frequencies that the plan's directions came with."""
        return self._frequencies(0, self._planned)

    def peak(self, load: _Floats) -> _Floats:
        """The largest value on each line of the plan, from a value by call."""
        return np.maximum.reduceat(load[: self.planned_calls], self.start[self.first_direction[:-1]])

    @property
    def planned_calls(self) -> int:
        """The calls that belong to the plan come first; this is their number."""
        return int(self.start[len(self.line)])

    def by_line(self, load: _Floats) -> tuple[tuple[_Floats, ...], ...]:
        """A value by call as [line][direction][segment], in the order in which the lines were given."""
        pieces = iter(np.split(load, self.start[1:-1]))
        found = {}
        for position in self._laid:
            directions = {number: next(pieces)[:-1] for number in _direction_order(self._given[position])}
            found[position] = tuple(directions[direction] for direction in sorted(directions))
        return tuple(found[position] for position in sorted(found))

    def _frequencies(self, first: int, end: int) -> _Floats:
        return np.array(
            [
                self._given[position].directions[direction].frequency
                for position in self._laid[first:end]
                for direction in _direction_order(self._given[position])
            ],
            float,
        )


def _direction_order(line: Line) -> list[int]:
    return sorted(range(len(line.directions)), key=lambda position: line.directions[position]._key)


def _flatten(line: Line) -> _Route:
    directions = [line.directions[number] for number in _direction_order(line)]
    return _Route(
        stops=np.array([stop for d in directions for stop in d.stops], np.int64),
        minutes=np.array([value for d in directions for value in (*d.minutes, 0.0)]),
        km=np.array([value for d in directions for value in (*d.km, 0.0)]),
        closed=np.concatenate([_closed(d) for d in directions]),
        directions=np.array([(len(d.stops), d.length, d.duration) for d in directions]),
    )


def _closed(direction: Direction) -> NDArray[np.uint8]:
    flags = np.zeros(len(direction.stops), np.uint8)
    flags[list(direction.no_boarding)] |= NO_BOARDING
    flags[list(direction.no_alighting)] |= NO_ALIGHTING
    return flags
