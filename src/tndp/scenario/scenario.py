"""A city that is loaded once, with today's results, to try any number of plans on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from tndp.assignment.threads import Threads
from tndp.measures.accessibility import Accessibility
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Line
from tndp.model.config import Config
from tndp.network.sketch.edits import Sketch
from tndp.network.sketch.request import Edit
from tndp.scenario.alternative import Alternative
from tndp.scenario.comparison import Comparison, compare_alternatives
from tndp.scenario.forecast import Anchor, forecast_riders
from tndp.scenario.spreading import Spreading

TODAY, PLAN = "today's network", "the plan"


class Scenario:
    """Holds the city's solvers. Today's network is assigned once, however many plans are compared with it."""

    def __init__(self, instance: Instance, config: Config) -> None:
        self.instance, self.config = instance, config
        threads = Threads(config.design.cores)
        self.evaluator = Evaluator(instance, config.model, uncut=True, threads=threads)
        self.accessibility = Accessibility(instance, config.model, threads)
        self._spreading = Spreading(instance, config.model, threads)

    @cached_property
    def today(self) -> Alternative:
        """The baseline."""
        return self.alternative(self.instance.existing, TODAY)

    @cached_property
    def anchor(self) -> Anchor | None:
        """What forecasts of riders start from, if the city has counts."""
        return Anchor(self.today, found.counts) if (found := self.instance.calibration) else None

    def alternative(self, lines: Sequence[Line], name: str = PLAN, *, whole: bool = False) -> Alternative:
        """A network of these lines. Fixed ones among them join the city's, or with `whole` replace them."""
        city, buses = self.instance._with_plan(lines, whole)
        evaluator = self.evaluator.beside(city.fixed_lines)
        return Alternative(name, city, buses, evaluator, self.accessibility, self._spreading)

    def edited(self, edits: Iterable[Edit], name: str = PLAN) -> Alternative:
        """Today's network after a planner's edits."""
        sketch = Sketch(self.instance)
        for edit in edits:
            sketch.apply(edit)
        return self.alternative(tuple(sketch.lines.values()), name, whole=True)

    def compare(
        self, plan: Alternative, against: Alternative | None = None, *, crowding: bool = False
    ) -> Comparison:
        """Set `plan` beside today's network, or beside `against`."""
        against = against or self.today
        found = compare_alternatives(against, plan, self.config, crowding=crowding)
        if not (found.shares and self.anchor):
            return found
        forecast = forecast_riders(self.anchor, against, plan, self.config.comparison.elasticity)
        return replace(
            found, forecast=forecast, lines=found.lines.assign(**forecast.columns(found.line_changes))
        )
