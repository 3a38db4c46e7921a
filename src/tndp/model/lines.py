"""Lines and plans. A route is a line whose frequency has not been set yet."""

from __future__ import annotations

import hashlib
import math
import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import count
from typing import Any


@dataclass(frozen=True)
class Direction:
    """One run of a line. `stops` index the instance's nodes; `minutes` and `km` are per segment.

    `no_boarding` and `no_alighting` are the positions in `stops` at which riders may not get on, or off.
    """

    stops: tuple[int, ...]
    minutes: tuple[float, ...]
    km: tuple[float, ...]
    frequency: float = 0.0
    label: str = "0"
    no_boarding: tuple[int, ...] = ()
    no_alighting: tuple[int, ...] = ()

    @cached_property
    def length(self) -> float:
        """Kilometres from end to end."""
        return math.fsum(self.km)

    @cached_property
    def duration(self) -> float:
        """Minutes from end to end."""
        return math.fsum(self.minutes)

    @cached_property
    def _key(self) -> bytes:
        closed = (*self.no_boarding, *(~call for call in self.no_alighting))
        layout = f"<{len(self.stops)}q{len(self.minutes)}d{len(closed)}q"
        return struct.pack(layout, *self.stops, *self.minutes, *closed)


@dataclass(frozen=True)
class Line:
    """A line with its directions: two as a rule, one for a loop or a one-way line."""

    name: str
    directions: tuple[Direction, ...]
    mode: str = "bus"
    fixed: bool = False

    @cached_property
    def _key(self) -> bytes:
        """Equal for lines with the same stops and running times, whatever their name and frequency."""
        return _digest(_digest([direction._key]) for direction in self.directions)

    @property
    def vehicle_km(self) -> float:
        """Kilometres run in an hour, in all directions."""
        return math.fsum(d.length * d.frequency for d in self.directions)

    @property
    def vehicle_hours(self) -> float:
        """Hours run in an hour, in all directions."""
        return math.fsum(d.duration * d.frequency for d in self.directions) / 60

    @property
    def fleet(self) -> int:
        """Whole vehicles needed, with no layover."""
        return math.ceil(self.vehicle_hours - FLEET_SLACK)

    def with_frequency(self, frequency: float) -> Line:
        """The same line at `frequency` departures an hour in each direction."""
        return replace(self, directions=tuple(replace(d, frequency=frequency) for d in self.directions))


# Rounding error must not buy a bus.
FLEET_SLACK = 1e-5

Plan = tuple[Line, ...]
"""The bus lines of a network. The instance's fixed lines run beside them."""


Route = tuple[tuple[int, ...], ...]


def route_of(line: Line) -> Route:
    """The stops of each direction: equal for lines that differ only in name, times or headway."""
    return tuple(sorted(direction.stops for direction in line.directions))


def plan_key(plan: Iterable[Line]) -> bytes:
    """Equal for plans with the same routes in any order."""
    return _digest(line._key for line in plan)


def pack_line(line: Line) -> list[Any]:
    """A bus line as plain lists."""
    return [line.name, line.mode, [[getattr(d, f.name) for f in fields(d)] for d in line.directions]]


def unpack_line(packed: list[Any]) -> Line:
    """The reverse of `pack_line`."""
    name, mode, directions = packed
    runs = (Direction(*(tuple(x) if isinstance(x, list) else x for x in run)) for run in directions)  # type: ignore[arg-type]
    return Line(name, tuple(runs), mode)


def _digest(parts: Iterable[bytes]) -> bytes:
    return hashlib.blake2b(b"".join(sorted(parts)), digest_size=16).digest()


def distinct_names(names: Iterable[str]) -> list[str]:
    """The names, with `~2`, `~3` and so on after those that repeat."""
    wanted = [name.strip() for name in names]
    taken, seen, result = set(wanted), set(), []
    for name in wanted:
        if name in seen:
            name = next(new for number in count(2) if (new := f"{name}~{number}") not in taken)
            taken.add(name)
        seen.add(name)
        result.append(name)
    return result


def route_name(name: str) -> str:
    """A line's name without its `~2`."""
    return re.sub(r"~\d+$", "", name)


def routes_of(name: str) -> list[str]:
    """Its `route_name`, then the routes that a line joins if it is `1+14` or `4A/4B`."""
    whole = route_name(name)
    parts = [part for part in re.split(r"[+/]", whole) if part]
    return [whole, *dict.fromkeys(parts)] if len(parts) > 1 else [whole]
