"""The names and the order in which a planner reads a design's lines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from tndp.model import Instance, Line, Plan
from tndp.network.changes import EDITED, route_of
from tndp.redesign.periods import Plans

# An edited line that keeps less of its origin's stops than this is a new line.
_LEAST_SHARED = 0.2


def named(plans: Plans, start: Plan, instance: Instance) -> Plans:
    """Today's lines in their order, each followed by what was made from it, and then the new ones.

    The lines of `start` count as today's, so that a planner's names stay.
    """
    today = {line.name: line for line in (*instance.existing, *start)}
    routes = {(line.name, route_of(line)) for line in (*instance.existing, *start)}
    place = {name: number for number, name in enumerate(today)}
    taken = {line.name.casefold() for line in (*instance.lines, *start)}
    plan = [
        x if (x.name, route_of(x)) in routes or _shared(x, today) >= _LEAST_SHARED else replace(x, name="")
        for x in plans[0]
    ]

    def order(at: int) -> tuple[int, float, float, bytes]:
        km = sum(each[at].vehicle_km for each in plans)
        return place.get(plan[at].name, len(place)), -_shared(plan[at], today), -km, plan[at]._key

    def free(names: Iterable[str]) -> str:
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        return name

    names = {}
    for at in sorted(range(len(plan)), key=order):
        names[at] = name = plan[at].name
        if not name:
            names[at] = free(f"N{number}" for number in count(1))
        elif (name, route_of(plan[at])) not in routes:
            names[at] = free(_edits_of(name))
    return tuple(tuple(replace(each[at], name=name) for at, name in names.items()) for each in plans)


def _edits_of(name: str) -> Iterator[str]:
    name = name.split(EDITED)[0]
    yield name + EDITED
    yield from (f"{name}{EDITED}~{number}" for number in count(2))


def _shared(line: Line, today: dict[str, Line]) -> float:
    """The share of its origin's stops that a line still calls at."""
    if line.name not in today:
        return 0.0
    old, new = ({stop for d in each.directions for stop in d.stops} for each in (today[line.name], line))
    return len(old & new) / len(old)
