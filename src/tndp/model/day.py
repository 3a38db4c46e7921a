"""A day: an instance for each period, on the same nodes, links and zones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tndp.model.instance import Instance
from tndp.model.lines import Line, Plan, distinct_names, route_name, route_of

DAYS_A_YEAR = 255

DayPlan = tuple[Plan, ...]
"""A plan for each period. A line has one name and the same stops in all, and is absent where it rests."""


@dataclass(frozen=True)
class Period:
    """A part of the day. `window` reads as 05:00-09:00."""

    name: str
    window: str
    hours: float


@dataclass(frozen=True, eq=False)
class Day:
    """The periods in the order of the clock, and the instance of each. Its figures are for one hour."""

    periods: tuple[Period, ...]
    instances: tuple[Instance, ...]
    days_a_year: float = DAYS_A_YEAR

    @property
    def existing(self) -> DayPlan:
        """Today's bus network."""
        return tuple(instance.existing for instance in self.instances)

    @property
    def hours(self) -> tuple[float, ...]:
        """Of each period."""
        return tuple(period.hours for period in self.periods)

    @property
    def plain(self) -> bool:
        """Whether it stands for a lone instance, whose files lie in no period's folder."""
        return not self.periods[0].name


def as_day(city: Instance | Day) -> Day:
    """A lone instance is a day of one period, of one hour and with no name."""
    return city if isinstance(city, Day) else Day((Period("", city.window, 1.0),), (city,))


def clashing_names(plans: Sequence[Sequence[Line]]) -> dict[str, tuple[int, int]]:
    """The names that mean other stops in one period than in another, with two such periods."""
    first: dict[str, tuple[int, Line]] = {}
    clashes: dict[str, tuple[int, int]] = {}
    for period, plan in enumerate(plans):
        for line in plan:
            earlier, other = first.setdefault(line.name, (period, line))
            if route_of(other) != route_of(line):
                clashes.setdefault(line.name, (earlier, period))
    return clashes


def named_for_the_day(plans: Sequence[Sequence[Line]], hours: Sequence[float]) -> DayPlan:
    """Lines that were named period by period, with one name for the same stops of a route.

    A route's name goes to the line that runs most, of those that bear it in some period. The rest get `~2`.
    """
    keys: list[list[tuple]] = []
    for plan in plans:
        seen: Counter[object] = Counter()
        keys.append([])
        for line in plan:
            # Two lines of a period may differ only in the stops that are closed.
            seen[same := (route_name(line.name), line.mode, route_of(line))] += 1
            keys[-1].append((*same, seen[same]))
    rank: dict[tuple, tuple[bool, float]] = {}
    for plan, own, length in zip(plans, keys, hours, strict=True):
        for line, key in zip(plan, own, strict=True):
            main, trips = rank.get(key, (False, 0.0))
            trips += length * sum(direction.frequency for direction in line.directions)
            rank[key] = (main or line.name == key[0], trips)
    ordered = sorted(rank, key=rank.__getitem__, reverse=True)
    names = dict(zip(ordered, distinct_names(key[0] for key in ordered), strict=True))
    return tuple(
        tuple(replace(line, name=names[key]) for line, key in zip(plan, own, strict=True))
        for plan, own in zip(plans, keys, strict=True)
    )


def with_one_name_each(plans: Sequence[Sequence[Line]], hours: Sequence[float]) -> DayPlan:
    """The plans as they are, unless a name means other stops in one of them."""
    return named_for_the_day(plans, hours) if clashing_names(plans) else tuple(map(tuple, plans))


def with_shared_names(day: Day) -> Day:
    """The day with today's lines named by `named_for_the_day`."""
    if len(day.periods) == 1:
        return day
    instances = []
    plans = named_for_the_day([instance.lines for instance in day.instances], day.hours)
    for instance, lines in zip(day.instances, plans, strict=True):
        names = {old.name: new.name for old, new in zip(instance.lines, lines, strict=True)}
        parts = tuple(part._replace(line=names.get(part.line, part.line)) for part in instance.line_routes)
        instances.append(replace(instance, lines=lines, line_routes=parts))
    return replace(day, instances=tuple(instances))
