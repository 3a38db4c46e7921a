"""The running times and closed stops of an edited direction, whether a search or a planner edits it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import isnan

from tndp.model import Direction, Line, Links, route_along


def retimed(
    links: Links, stops: tuple[int, ...], like: Direction, others: Sequence[Direction] = ()
) -> Direction:
    """`like` on other stops.

    A segment that one of `others` (by default `like`) already runs keeps its time, or an edit could gain
    merely by re-timing a line. Closed stops stay closed, unless they are now or were an end.
    """
    known = {
        hop: (minutes, km)
        for run in (others or [like])
        for hop, minutes, km in zip(pairwise(run.stops), run.minutes, run.km, strict=True)
    }
    minutes, km = zip(*(known.get(hop) or _on_link(links, hop) for hop in pairwise(stops)), strict=True)
    return Direction(
        stops,
        minutes,
        km,
        like.frequency,
        like.label,
        _closed(like, like.no_boarding, stops),
        _closed(like, like.no_alighting, stops),
    )


def on_paths(links: Links, paths: Sequence[tuple[int, ...]], parents: Sequence[Line]) -> Line:
    """The first parent on `paths`, as a route with no frequency yet. With no parent it is nameless."""
    if not parents:
        return route_along(links, "", paths)
    runs, old = [run for parent in reversed(parents) for run in parent.directions], parents[0].directions
    way_back = Direction((), (), (), label="0" if old[0].label == "1" else "1")
    directions = (
        retimed(links, stops, replace(like, frequency=0.0), runs)
        for stops, like in zip(paths, (*old, way_back), strict=False)
    )
    return replace(parents[0], directions=tuple(directions))


def _on_link(links: Links, hop: tuple[int, int]) -> tuple[float, float]:
    link = links.index[hop]
    return links.bus_minutes.item(link), links.km.item(link)


def _closed(old: Direction, calls: tuple[int, ...], stops: tuple[int, ...]) -> tuple[int, ...]:
    closed = {old.stops[call] for call in calls if 0 < call < len(old.stops) - 1}
    return tuple(call for call in range(1, len(stops) - 1) if stops[call] in closed) if closed else ()


def in_period(line: Line, links: Links) -> Line:
    """A line of another period of the day, timed by this one's links. A fixed line keeps its times."""
    if line.fixed:
        return line

    def timed(run: Direction) -> Direction:
        own = (_on_link(links, hop)[0] for hop in pairwise(run.stops))
        # A line with times of its own may use a link that is closed to other buses.
        return replace(
            run, minutes=tuple(old if isnan(new) else new for old, new in zip(run.minutes, own, strict=True))
        )

    return replace(line, directions=tuple(map(timed, line.directions)))
