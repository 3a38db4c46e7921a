"""What a design may do with each line: its headways, and the planner's wishes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from tndp.model import Instance, Line, Plan
from tndp.model.config import DesignSettings
from tndp.network.changes import route_of
from tndp.network.rules import comes_back
from tndp.redesign.district import District

HEADWAYS = (60, 30, 20, 15, 12, 10, 7.5, 6, 5, 4, 3, 2)
FREQUENCIES = tuple(60 / headway for headway in HEADWAYS)

Frequencies = tuple[float, ...]
"""Of each direction of a line."""


def frequencies(line: Line) -> Frequencies:
    """A line's own."""
    return tuple(direction.frequency for direction in line.directions)


def mean(values: Frequencies) -> float:
    """Over a line's directions."""
    return math.fsum(values) / len(values)


def running(line: Line, values: Frequencies) -> Line:
    """The line at other frequencies."""
    directions = (replace(d, frequency=f) for d, f in zip(line.directions, values, strict=True))
    return replace(line, directions=tuple(directions))


def listed(frequency: float) -> float:
    """The listed frequency that is nearest, by ratio; 0 for 0."""
    return min(FREQUENCIES, key=lambda f: max(f / frequency, frequency / f)) if frequency else 0.0


class Rules:
    """During a search a line bears the name of today's line that it comes from, and a new one has none."""

    def __init__(
        self,
        instance: Instance,
        settings: DesignSettings,
        start: Plan,
        locked: Collection[str] = (),
        may_rest: bool = False,
    ) -> None:
        self.today, self.start, self.may_rest = instance.existing, start, may_rest
        self.locked, self._start_routes = set(locked), set(map(route_of, start))
        self._named = {line.name: line for line in self.today}
        self._by_route = {route_of(line): line for line in reversed(self.today)}
        self.routes = Counter(map(route_of, self.today))
        self.district = District(instance, settings.feeder, settings.feeder_km) if settings.feeder else None
        self.kept = {
            *settings.keep,
            *locked,
            *(x.name for x in self.today if self.district and not self.district.holds(x)),
        }
        self._protected = set(settings.protect)
        self._stops_kept = {*self.kept, *settings.keep_stops, *self._protected}
        self._one_way = {line.name for line in self.today if not comes_back(line, instance)}
        self.headways_only = settings.frequencies_only or settings.max_changes == 0

    def original(self, line: Line) -> Line | None:
        """Today's line, if `line` is that one on its own stops."""
        today = self._named.get(line.name)
        return today if today and today._key == line._key else None

    def is_changed(self, line: Line) -> bool:
        """Whether it is on the stops of none of today's lines."""
        return route_of(line) not in self.routes

    def is_given(self, line: Line) -> bool:
        """Whether its route is the start's and must stay, so that no search could mend it."""
        return not self.may_reroute(line) and route_of(line) in self._start_routes

    def as_today(self, line: Line) -> Line:
        """Today's line on these stops, if there is one: finding a route again must not re-time it."""
        return self._by_route.get(route_of(line), line)

    def may_reroute(self, line: Line) -> bool:
        """Whether a line may be edited or dropped."""
        return not self.headways_only and line.name not in self._stops_kept

    def allows(self, route: Line) -> bool:
        """Whether a route that was drawn or edited may run."""
        return not self.district or self.district.feeds(route)

    def is_one_way(self, line: Line) -> bool:
        """Whether it is one of today's lines whose buses do not return."""
        return line.name in self._one_way and self.original(line) is not None

    def choices(self, line: Line) -> list[Frequencies]:
        """The frequencies at which it may run, lowest first."""
        today = self.original(line)
        own = [frequencies(today)] if today else []
        # To rest or to start in a period is more than a new headway.
        if line.name in self.kept or (self.may_rest and self.headways_only and not any(frequencies(line))):
            return [frequencies(line)]
        most = min(own[0]) if self.is_one_way(line) else math.inf
        least = max(own[0]) if today and line.name in self._protected else 0
        rest = (0.0,) * (self.may_rest and self.may_reroute(line))
        same = [(f,) * len(line.directions) for f in rest + FREQUENCIES if least <= f <= most]
        return sorted({*same, *own, frequencies(line)}, key=lambda values: (mean(values), values))
