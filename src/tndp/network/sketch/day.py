"""A planner's edits on a day: a route is the same in all periods, and a headway may be for some."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tndp.errors import quoted
from tndp.model import Instance, Line
from tndp.model.day import Day, DayPlan, with_one_name_each
from tndp.network.sketch.edits import Sketch
from tndp.network.sketch.request import Edit, EditError
from tndp.network.timing import in_period


class DaySketch:
    """A sketch of each period, which holds all of the day's lines. Those that rest have no buses.

    `edits` are all that will be applied: a headway for one period overrides one for all, in any order.
    """

    def __init__(self, day: Day, edits: Sequence[Edit] = ()) -> None:
        self._day = day
        cities = [_with_resting_lines(instance, day) for instance in day.instances]
        guide = Sketch(max(cities, key=lambda city: sum(line.vehicle_hours for line in city.lines)))
        self.sketches = [Sketch(city, guide) for city in cities]
        self._own = {(x.line, period): x.frequency for x in edits if x.frequency for period in x.periods}
        self._added: set[tuple[str, tuple[str, ...]]] = set()

    def apply(self, edit: Edit) -> None:
        if edit.periods and edit.stops and (edit.line, edit.stops) in self._added:
            # A new line may be written out again for each of its periods.
            edit = replace(edit, action="headway", stops=())
        is_new = edit.action == "add" or not self.sketches[0].named(edit.line)
        if edit.periods and edit.action in ("reroute", "divert", "extend") and not edit.frequency:
            remedy = "Empty `period`, or add a headway for it; for another route then, add a line"
            raise EditError(f"line {quoted(edit.line)} has one route for the whole day", remedy)
        for period, sketch in enumerate(self.sketches):
            lines, said = sketch.named(edit.line), len(sketch.notes)
            runs = len(self.sketches) == 1 or is_new or any(map(_runs, lines))
            meant = period in edit.periods if edit.periods else runs
            if meant:
                self._apply(edit, period)
            elif is_new:
                sketch.apply(edit)
                sketch.rest(sketch.named(edit.line))
            elif edit.stops:
                sketch.apply(replace(edit, frequency=None))
            elif edit.action == "drop" and not edit.periods:
                sketch.apply(edit)
            if not (meant or any(map(_runs, lines))):
                del sketch.notes[said:]
        if is_new:
            self._added.add((edit.line, edit.stops))

    def _apply(self, edit: Edit, period: int) -> None:
        sketch = self.sketches[period]
        if edit.frequency and not edit.periods and (own := self._own.get((edit.line, period))):
            if not edit.stops:
                return
            edit = replace(edit, frequency=own)
        before = dict(sketch.lines)
        sketch.apply(edit)
        if edit.action == "drop" and edit.periods:
            sketch.rest([line for name, line in before.items() if name not in sketch.lines])

    def finish(self) -> DayPlan:
        """Each period's lines, fixed ones too."""
        plans = [
            # One that had no buses even today stays as it is.
            [line for line in sketch.finish() if _runs(line) or line in instance.lines or self._day.plain]
            for sketch, instance in zip(self.sketches, self._day.instances, strict=True)
        ]
        return with_one_name_each(plans, self._day.hours)


def _runs(line: Line) -> bool:
    return any(direction.frequency for direction in line.directions)


def _with_resting_lines(instance: Instance, day: Day) -> Instance:
    own = {line.name: line for line in instance.lines}
    every = {line.name: line for other in day.instances for line in other.lines}
    lines = (
        own.get(name) or in_period(line, instance.links).with_frequency(0) for name, line in every.items()
    )
    return replace(instance, lines=tuple(lines))
