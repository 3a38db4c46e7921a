"""Which of a design's guards and standards a plan breaks, and where."""

from __future__ import annotations

import numpy as np

from tndp.io.native.config_file import with_design
from tndp.measures.estimates import Outcome
from tndp.measures.resources import resources
from tndp.model import Plan
from tndp.redesign.constraints import budget, coverage, lines, riders
from tndp.redesign.constraints.base import Brief, Standard
from tndp.redesign.constraints.table import Constraints
from tndp.redesign.rules import Rules
from tndp.redesign.settings import DEFAULT_SEARCH
from tndp.scenario.scenario import Scenario
from tndp.web.views import Json

_WISHES = (budget.Budget, budget.ChangedRoutes, budget.ChangedHeadways)
_TITLES: dict[type, str] = {
    coverage.StopsKept: "Too many stops lose their service",
    coverage.RemoteStops: "Outlying stops lose buses",
    coverage.ServiceKept: "Too many stops lose half of their buses",
    coverage.ResidentsKept: "Too many residents lose their service",
    coverage.StopRoom: "More buses than a stop has room for",
    lines.Termini: "A line ends where no bus can wait today",
    lines.RunningTime: "A line takes too long",
    lines.Turns: "A line turns back on itself",
    lines.Headways: "A line runs too seldom",
    riders.Unsatisfied: "More trips are left with no usable way",
    riders.Overload: "More riders find their bus full",
    riders.WorstZone: "An area's trips get much longer",
    riders.Load: "A line is too full",
}


class Standards:
    """Holds them against today's network, whose outcome is `today`."""

    def __init__(self, scenario: Scenario, today: Outcome) -> None:
        city, config = scenario.instance, scenario.config
        if not (resources(city.existing).buses or config.design.buses):
            # The constraints need a budget, though it is not read here.
            config = with_design(config, {"buses": 1})
        rules, trips = Rules(city, config.design, city.existing), scenario.evaluator.total_trips
        self._constraints = Constraints([Brief(city, config.design, DEFAULT_SEARCH, rules, today, trips)])

    def broken_by(self, plan: Plan, outcome: Outcome) -> list[Json]:
        """The budget and the other wishes of the planner are left out."""
        found = []
        for each in (each for each, _ in self._constraints.parts if not isinstance(each, _WISHES)):
            tally = each.tally(plan)
            used = np.atleast_1d(np.asarray(each.used(plan, outcome, tally), float))
            if each.broken(used).any():
                # A guard's last sentence says which setting would ease it.
                text = (
                    each.shortfall(used)
                    if isinstance(each, Standard)
                    else each.describe(used).rpartition(". ")[0]
                )
                where = each.where(plan, outcome, tally)
                found.append(
                    where._asdict()
                    | {
                        "title": _TITLES.get(type(each), type(each).__name__),
                        "detail": text,
                        "lines": [plan[at].name for at in where.lines],
                    }
                )
        return found
