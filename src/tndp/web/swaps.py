"""One line in place of another, in one period and through a day."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import replace
from itertools import count, pairwise
from typing import NamedTuple

from tndp.model import Instance, Line
from tndp.model.day import Day
from tndp.network.timing import in_period, retimed
from tndp.web.store import Lines, Plans


class Swap(NamedTuple):
    """The line that goes and the line that comes; either may be None."""

    old: Line | None
    new: Line | None


def swapped(lines: Lines, swap: Swap) -> Lines:
    """Bus lines come before fixed ones, as they do when the file is read."""
    changed = [swap.new if line is swap.old else line for line in lines] if swap.old else [*lines, swap.new]
    return tuple(sorted(filter(None, changed), key=lambda line: line.fixed))


def through_the_day(day: Day, plans: Plans, period: int, swap: Swap, kind: str) -> Plans:
    """An edit of this `kind` makes `swap` in `period`. The others share its stops, not its headways."""
    old, new = swap

    def follow(city: Instance, lines: Lines) -> Swap:
        line = old or new
        assert line
        own = line_named(lines, line.name)
        if kind == "restore" and new:
            return Swap(own, line_named(city.lines, new.name))
        if kind == "draw":
            return Swap(None, timed_for(city, line))
        if kind == "drop" and own:
            return Swap(own, dropped(own))
        return Swap(own, timed_for(city, new, own) if own and old and new and _way(old) != _way(new) else own)

    return tuple(
        swapped(lines, swap if at == period else follow(city, lines))
        for at, (city, lines) in enumerate(zip(day.instances, plans, strict=True))
    )


def dropped(line: Line) -> Line | None:
    """A fixed line stays with no departures: one that a plan's file leaves out would run as it does today."""
    return line.with_frequency(0) if line.fixed else None


def line_named(lines: Iterable[Line], name: str) -> Line | None:
    """None if there is none."""
    return next((line for line in lines if line.name == name), None)


def _way(line: Line) -> object:
    return line.name, [(run.stops, run.no_boarding, run.no_alighting) for run in line.directions]


def timed_for(city: Instance, line: Line, own: Line | None = None) -> Line:
    """Another period's line, timed for this one. It keeps the frequencies and times that it has as `own`."""
    line = in_period(line, city.links)
    if not own:
        return line
    directions = []
    for run in line.directions:
        hops = set(pairwise(run.stops))
        like = max(own.directions, key=lambda d: len(hops.intersection(pairwise(d.stops))))
        minutes = retimed(city.links, run.stops, run, [run, like]).minutes
        directions.append(replace(run, minutes=minutes, frequency=like.frequency))
    return replace(line, directions=tuple(directions))


def free_name(taken: Container[str]) -> str:
    """For a new line."""
    return next(name for number in count(1) if (name := f"N{number}") not in taken)
