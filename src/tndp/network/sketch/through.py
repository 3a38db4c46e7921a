"""Take lines such as `45+75` apart into their routes, so that one can be edited, and join what is left."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from tndp.model import Direction, Instance, Line, RoutePart
from tndp.model.lines import distinct_names, route_name

# A way back's ends are this near to those of the way out, in all, as a share of its length.
_WIDEST_GAP = 0.4
_ROUNDING = 1e-5


class _Leg(NamedTuple):
    """The calls `first` to `last` of a through run, which now count among the buses of `line`."""

    route: str
    first: int
    last: int
    line: str = ""


class ThroughRuns:
    """Works on `lines`, by name, in place."""

    def __init__(self, instance: Instance, lines: dict[str, Line]) -> None:
        self._lines, self._xy = lines, instance.nodes.xy
        self._parts: dict[str, list[RoutePart]] = defaultdict(list)
        for part in instance.line_routes:
            if part.route != route_name(part.line):
                self._parts[part.line].append(part)
        self._apart: list[tuple[Line, list[list[_Leg]]]] = []

    @property
    def routes(self) -> list[str]:
        """Those that run as a part of some line."""
        return list(dict.fromkeys(part.route for parts in self._parts.values() for part in parts))

    def take_apart(self, route: str) -> list[str]:
        """Give the buses of each line that runs partly as `route` to its routes. Returns those lines."""
        names = []
        for name, parts in self._parts.items():
            if name not in self._lines or all(part.route != route for part in parts):
                continue
            line = self._lines[name]
            runs = [
                (d, _legs(d, [p for p in parts if p.direction == d.label], route)) for d in line.directions
            ]
            if all(legs for _, legs in runs):
                del self._lines[name]
                names.append(name)
                self._apart.append((line, [[self._hand_over(line, d, x) for x in legs] for d, legs in runs]))
        return names

    def main_line(self, route: str) -> str:
        """As in an import: a line that comes back, and of those the busiest."""

        def rank(name: str) -> tuple[bool, float]:
            runs = self._lines[name].directions
            return len(runs) > 1 or runs[0].stops[0] == runs[0].stops[-1], max(d.frequency for d in runs)

        return max((name for name in self._lines if route_name(name) == route), key=rank, default=route)

    def _hand_over(self, line: Line, whole: Direction, leg: _Leg) -> _Leg:
        run = _stretch(whole, leg.first, leg.last)
        own = [
            x for name, x in self._lines.items() if route_name(name) == leg.route and x.fixed == line.fixed
        ]
        for host in own:
            for other in host.directions:
                if _calls(other) == _calls(run):
                    self._add_buses(host.name, other, run.frequency)
                    return leg._replace(line=host.name)
        one_way = (x for x in own if len(x.directions) == 1 and self._returns(x.directions[0], run))
        host = next(one_way, replace(line, name=distinct_names([*self._lines, leg.route])[-1], directions=()))
        self._lines[host.name] = _with_run(host, run)
        return leg._replace(line=host.name)

    def _returns(self, out: Direction, back: Direction) -> bool:
        gap = sum(math.dist(self._xy[out.stops[end]], self._xy[back.stops[~end]]) for end in (0, -1))
        return out.stops[0] != out.stops[-1] and gap <= _WIDEST_GAP * out.length

    def _add_buses(self, name: str, run: Direction, frequency: float) -> None:
        line, total = self._lines[name], run.frequency + frequency
        changed = [replace(run, frequency=total)] if total > _ROUNDING else []
        runs = tuple(new for d in line.directions for new in (changed if d is run else [d]))
        self._lines[name] = replace(line, directions=runs)

    def join(self) -> None:
        """Buses run through as before, as far as their routes still meet and have the buses."""
        for line, runs in self._apart:
            hosts = [leg.line for legs in runs for leg in legs]
            if len(hosts) > len(runs):
                self._join_through(line, runs)
            elif all(host in self._lines for host in hosts):
                # Two routes, each the other's way back.
                self._lines[line.name] = replace(line, directions=())
                for run in [run for host in dict.fromkeys(hosts) for run in self._lines.pop(host).directions]:
                    self._lines[line.name] = _with_run(self._lines[line.name], run)
        for name in [name for name, line in self._lines.items() if not line.directions]:
            del self._lines[name]
        self._apart = []

    def _join_through(self, line: Line, runs: Sequence[Sequence[_Leg]]) -> None:
        joined: dict[str, Line] = {}
        for whole, legs in zip(line.directions, runs, strict=True):
            found = [(leg, self._now(whole, leg)) for leg in legs]
            for _, group in groupby(found, key=lambda pair: pair[1] is None):
                chain = [(leg, run) for leg, run in group if run]
                if len(chain) < 2:
                    continue
                frequency, pieces = min(whole.frequency, *(run.frequency for _, run in chain)), []
                for at, (leg, run) in enumerate(chain):
                    pieces += [_stretch(whole, chain[at - 1][0].last, leg.first), run] if at else [run]
                    self._add_buses(leg.line, run, -frequency)
                name = line.name if len(chain) == len(legs) else "+".join(sorted({x.route for x, _ in chain}))
                run = replace(_end_to_end(pieces), frequency=frequency, label=whole.label)
                joined[name] = _with_run(joined.get(name, replace(line, directions=())), run)
        for wanted, new in joined.items():
            name = distinct_names([*self._lines, wanted])[-1]
            self._lines[name] = replace(new, name=name)

    def _now(self, whole: Direction, leg: _Leg) -> Direction | None:
        """The leg after the edits, if it still starts and ends where the buses run through."""
        stops = whole.stops[leg.first : leg.last + 1]
        joints = [0] * (leg.first > 0) + [-1] * (leg.last < len(whole.stops) - 1)
        runs = self._lines[leg.line].directions if leg.line in self._lines else ()
        meeting = [run for run in runs if all(run.stops[end] == stops[end] for end in joints)]
        return max(meeting, key=lambda run: run.stops == stops, default=None)


def _legs(run: Direction, parts: Sequence[RoutePart], edited: str) -> list[_Leg]:
    """Empty if the line has been given other stops since the import."""
    legs, at = [], 0
    for part in parts:
        stops = part.stops or run.stops
        starts = (s for s in range(at, len(run.stops)) if run.stops[s : s + len(stops)] == stops)
        if (first := next(starts, None)) is None:
            return []
        at = first + len(stops) - 1
        # A route with a single open stop makes no line. Its neighbour takes that stop, unless it is edited.
        if at > first or part.route == edited:
            legs.append(_Leg(part.route, first, at))
    if legs:
        legs[0] = legs[0]._replace(first=0)
        legs[-1] = legs[-1]._replace(last=len(run.stops) - 1)
    return [leg for leg in legs if leg.last > leg.first]


def _calls(run: Direction) -> tuple[tuple[int, ...], ...]:
    return run.stops, run.no_boarding, run.no_alighting


def _with_run(line: Line, run: Direction) -> Line:
    taken = [d.label for d in line.directions]
    label = next(label for label in (run.label, *map(str, range(len(taken) + 1))) if label not in taken)
    return replace(line, directions=(*line.directions, replace(run, label=label)))


def _stretch(run: Direction, first: int, last: int) -> Direction:
    return replace(
        run,
        stops=run.stops[first : last + 1],
        minutes=run.minutes[first:last],
        km=run.km[first:last],
        no_boarding=tuple(at - first for at in run.no_boarding if first <= at < last),
        no_alighting=tuple(at - first for at in run.no_alighting if first < at <= last),
    )


def _end_to_end(runs: Sequence[Direction]) -> Direction:
    whole = runs[0]
    for run in runs[1:]:
        offset = len(whole.minutes)
        whole = Direction(
            whole.stops + run.stops[1:],
            whole.minutes + run.minutes,
            whole.km + run.km,
            no_boarding=whole.no_boarding + tuple(at + offset for at in run.no_boarding),
            no_alighting=whole.no_alighting + tuple(at + offset for at in run.no_alighting),
        )
    return whole
