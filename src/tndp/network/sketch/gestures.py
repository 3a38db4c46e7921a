"""The edits that a planner makes on a map: draw a line, drag it, move an end, and skip a stop."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from tndp.model import Direction, Instance, Line
from tndp.network.sketch.edits import along
from tndp.network.sketch.places import Place, stop_label
from tndp.network.sketch.request import EditError
from tndp.network.sketch.routing import REACH_KM, Router
from tndp.network.timing import retimed

# The other direction's stop is this near if it lies across the street.
_ACROSS_KM = 0.15


class Gestures:
    """Each gives the line as it then is. A `call` is a position in the stops of the line's `direction`."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._router = instance, Router(instance)

    def draw(self, name: str, nodes: Sequence[int], frequency: float) -> Line:
        """A new line by way of `nodes`, and back. It is a loop if the last is the first."""
        paths = self._router.route([self._place(node) for node, _ in groupby(nodes)])
        return along(self._instance, Line(name, ()), paths).with_frequency(frequency)

    def drag(self, line: Line, direction: int, call: int, node: int) -> Line:
        """Pull the stretch after a call to `node`. The further it is pulled, the more of the line follows."""
        run, place = self._on_the_streets(line, direction, call), self._place(node)
        call = min(call, len(run.km) - 1)
        km, reach = np.cumsum([0, *run.km]), self._router.km_to(place, run.stops[call : call + 2]).min()
        first = max(int(np.searchsorted(km, km[call] - reach, "right")) - 1, 0)
        last = min(int(np.searchsorted(km, km[call + 1] + reach)), len(km) - 1)
        stretches = [
            (first, last) if other is run else self._way_back(other, run.stops[last], run.stops[first])
            for other in line.directions
        ]
        return self._along(line, self._router.replace(place, line, stretches))

    def move_end(self, line: Line, direction: int, call: int, node: int) -> Line:
        """Bring the end at `call` to `node`: back along the line if it calls there, and otherwise onward."""
        end, place = self._place(self._on_the_streets(line, direction, call).stops[call]), self._place(node)
        if all(node not in run.stops for run in line.directions):
            return self._along(line, self._router.extend([place], line, end))
        paths = []
        for run in line.directions:
            from_first, from_last = self._router.km_to(end, (run.stops[0], run.stops[-1]))
            starts_there = call == 0 if run is line.directions[direction] else from_first < from_last
            inward = run.stops if starts_there else run.stops[::-1]
            kept = inward[int(self._router.km_to(place, inward).argmin()) :]
            paths.append(kept if starts_there else kept[::-1])
        return self._along(line, paths)

    def skip(self, line: Line, direction: int, call: int, skipped: bool = True) -> Line:
        """Pass a stop without calling, and the one across the street on the way back; or call there again."""
        run = self._run(line, direction, call)
        if call in (0, len(run.km)):
            raise EditError("a line cannot skip its own end", "Drag the end to another stop")
        place, directions = self._place(run.stops[call]), []
        for other in line.directions:
            km = self._router.km_to(place, other.stops)
            at = call if other is run else int(km.argmin())
            is_there = km[at] <= _ACROSS_KM and 0 < at < len(other.km)
            directions.append(self._skipping(other, at, skipped) if is_there else other)
        return replace(line, directions=tuple(directions))

    def _skipping(self, run: Direction, call: int, skipped: bool) -> Direction:
        stops = run.stops
        if skipped and stops[call - 1] == stops[call + 1] and len(stops) > 3:
            # The bus went there for this stop alone.
            return retimed(self._instance.links, stops[:call] + stops[call + 2 :], run)
        boarding, alighting = (
            tuple(sorted({*calls, call} if skipped else set(calls) - {call}))
            for calls in (run.no_boarding, run.no_alighting)
        )
        return replace(run, no_boarding=boarding, no_alighting=alighting)

    def _way_back(self, run: Direction, start: int, end: int) -> tuple[int, int] | None:
        """The calls of `run` between which it goes from near `start` to near `end`, if it does."""
        near_start, near_end = (self._router.km_to(self._place(node), run.stops) for node in (start, end))
        gap = near_start[:, None] + near_end
        gap[np.tril_indices(len(gap))] = np.inf
        first, last = divmod(int(gap.argmin()), len(gap))
        return (first, last) if gap[first, last] <= 2 * REACH_KM else None

    def _along(self, line: Line, paths: Sequence[tuple[int, ...]]) -> Line:
        if list(paths) == [run.stops for run in line.directions]:
            return line
        return along(self._instance, line, tuple(paths))

    def _on_the_streets(self, line: Line, direction: int, call: int) -> Direction:
        if line.fixed:
            raise EditError(
                f"{line.name} is a fixed line, which does not follow the streets", "Draw a bus line"
            )
        return self._run(line, direction, call)

    def _run(self, line: Line, direction: int, call: int) -> Direction:
        if direction >= len(line.directions) or call >= len(line.directions[direction].stops):
            raise EditError(f"line {line.name} has no such stop", "Reload the page")
        return line.directions[direction]

    def _place(self, node: int) -> Place:
        if node >= len(self._instance.nodes.ids):
            raise EditError("the city has no such stop", "Reload the page")
        return Place(stop_label(self._instance, node), (node,))
