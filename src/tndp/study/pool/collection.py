"""The routes found so far, and the tests that a new one must pass to join them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product

from tndp.model import Instance, Line, route_along
from tndp.model.config import ModelSettings, RouteSettings
from tndp.network.graph import Stops
from tndp.network.rules import broken_limits
from tndp.network.shape import Paths, between, is_direct, is_tidy, joints
from tndp.network.streets import Streets

# A route that ends at a one-way stop often doubles back. Up to this many stops may be cut to avoid that.
_MOST_TRIMMED = 2


class Collection:
    """Routes by type. While `strict`, new ones must also look tidy on the map."""

    def __init__(
        self, instance: Instance, streets: Streets, routes: RouteSettings, model: ModelSettings
    ) -> None:
        self.instance, self.streets, self.routes, self.model = instance, streets, routes, model
        self.strict = True
        self.found: dict[str, list[Line]] = {"A": [], "B": [], "C": []}
        self._wanted = {"A": routes.a, "B": routes.b, "C": routes.c}
        self._sizes: list[int] = []
        self._calling: defaultdict[int, list[int]] = defaultdict(list)

    def is_full(self, kind: str) -> bool:
        """Whether there are as many routes of this type as were asked for."""
        return len(self.found[kind]) >= self._wanted[kind]

    def add(self, kind: str, line: Line) -> Line | None:
        """Name and keep a line, unless it breaks a limit or nearly repeats another."""
        stops = set(chain.from_iterable(direction.stops for direction in line.directions))
        if self._repeats(stops) or broken_limits(line, self.instance, self.model):
            return None
        for stop in stops:
            self._calling[stop].append(len(self._sizes))
        self._sizes.append(len(stops))
        self.found[kind].append(replace(line, name=f"{kind}{len(self.found[kind]) + 1}"))
        return self.found[kind][-1]

    def add_path(self, kind: str, out: Stops, leeway: float = 0.0) -> Line | None:
        """Give a path its way back and keep the route, if it passes; `leeway` is as in `is_tidy`."""
        for paths in self._versions(out):
            if (not self.strict or is_tidy(self.streets, paths, leeway=leeway)) and is_direct(
                self.streets, paths, self.routes.max_detour
            ):
                return self.add(kind, route_along(self.instance.links, kind, paths))
        return None

    def _repeats(self, stops: set[int]) -> bool:
        shared = Counter(chain.from_iterable(self._calling[stop] for stop in stops))
        return any(
            count > self.routes.max_overlap * (larger := max(len(stops), self._sizes[other]))
            or count == larger
            for other, count in shared.items()
        )

    def _versions(self, out: Stops) -> Iterator[Paths]:
        """The route as asked for, then with ever more given up."""
        streets = self.streets
        back = streets.way_back(out)
        if back is None:
            return
        yield out, back
        if not self.strict:
            yield out, streets.tree(streets.cost, out[-1], target=out[0]).path(out[0])
            return
        yield from self._trimmed((out, back))
        # Where no street runs back beside the way out, move the way out instead.
        moved = streets.way_back(back)
        if moved is not None and moved != out:
            yield moved, back
            yield from self._trimmed((moved, back))

    def _trimmed(self, paths: Paths) -> Iterator[Paths]:
        ends = [joint for joint in joints(paths) if self.streets.terminal[paths[0][joint[0]]]]
        for first, last in sorted(product(range(_MOST_TRIMMED + 1), repeat=2), key=sum)[1:]:
            if first + last + 1 < len(ends):
                part = between(paths, ends[first], ends[-1 - last])
                if 4 * len(part[0]) >= 3 * len(paths[0]):
                    yield part
