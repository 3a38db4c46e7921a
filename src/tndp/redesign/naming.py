"""The names and the order in which a planner reads a design's lines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from tndp.model import Instance, Line, Plan
from tndp.network.changes import EDITED, route_of

# An edited line that keeps less of its origin's stops than this is a new line.
_LEAST_SHARED = 0.2


def named(plan: Plan, instance: Instance) -> Plan:
    """Today's lines in their order, each followed by what was made from it, and then the new ones."""
    today = {line.name: line for line in instance.existing}
    place = {name: number for number, name in enumerate(today)}
    taken = {line.name.casefold() for line in instance.lines}
    plan = tuple(line if _shared(line, today) >= _LEAST_SHARED else replace(line, name="") for line in plan)

    def order(line: Line) -> tuple[int, float, float, bytes]:
        return place.get(line.name, len(place)), -_shared(line, today), -line.vehicle_km, line._key

    def free(names: Iterable[str]) -> str:
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        return name

    lines = []
    for line in sorted(plan, key=order):
        if not line.name:
            line = replace(line, name=free(f"N{number}" for number in count(1)))
        elif route_of(line) != route_of(today[line.name]):
            line = replace(line, name=free(_edits_of(line.name)))
        lines.append(line)
    return tuple(lines)


def _edits_of(name: str) -> Iterator[str]:
    yield name + EDITED
    yield from (f"{name}{EDITED}~{number}" for number in count(2))


def _shared(line: Line, today: dict[str, Line]) -> float:
    """The share of its origin's stops that a line still calls at."""
    if line.name not in today:
        return 0.0
    old, new = ({stop for d in each.directions for stop in d.stops} for each in (today[line.name], line))
    return len(old & new) / len(old)
