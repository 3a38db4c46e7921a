"""What riders make of a scenario: the figures after each edit, and how far one gets from a place."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from tndp.assignment.lanes import Rows, zero_rows
from tndp.measures.results import Evaluation
from tndp.model.instance import Floats
from tndp.report.comparison.page_data import on_map
from tndp.scenario.alternative import Alternative
from tndp.scenario.glance import Glance, glance
from tndp.scenario.places import counts_by_zone
from tndp.scenario.scenario import Scenario
from tndp.scenario.summary import finite, shares_record
from tndp.web.standards import Standards
from tndp.web.store import Lines
from tndp.web.views import Json, needs

Check = Callable[[], None]
"""Raises an error once the result is no longer wanted."""


class _Baseline(NamedTuple):
    lines: Lines
    costs: Rows
    found: Glance
    view: Json


class Figures:
    """Works on one request at a time. Today's network, and the last other one compared with, are kept."""

    def __init__(self, scenario: Scenario) -> None:
        # The solver keeps working memory for each thread, and the server's threads come and go.
        self.scenario, self._worker = scenario, ThreadPoolExecutor(1)
        self._costs = zero_rows(len(scenario.evaluator.trips.origin))
        self._today = self._other = self._baseline(scenario.instance.lines, lambda: None)
        self._standards = Standards(scenario, self._today.found.outcome)

    def of(self, lines: Lines, against: Lines | None, check: Check) -> Json:
        """Beside another network, or with None today's. The standards are always today's."""
        return self._worker.submit(self._of, lines, against, check).result()

    def _of(self, lines: Lines, against: Lines | None, check: Check) -> Json:
        check()
        if against is not None and against is not self._other.lines:
            self._other = self._baseline(against, check)
        before, plan = self._today if against is None else self._other, self._network(lines)
        evaluation, outcome, changes = glance(plan, self._costs, before.costs, check)
        old, new = before.found.evaluation._zone_uncut_minutes, evaluation._zone_uncut_minutes
        return {
            "before": before.view,
            "after": self._side(plan, evaluation),
            "trips": finite(shares_record(changes.shares())),
            "touched": changes.touched._asdict(),
            "trips_lost": float(changes.lost.sum()),
            "zones": {"before": _listed(old, 3), "after": _listed(new, 3)},
            "broken": self._standards.broken_by(plan.lines, outcome),
        }

    def minutes(self, lines: Lines) -> float:
        """The generalised cost of an hour's trips."""
        plan = self._network(lines)
        found = plan.evaluator.evaluate(plan.lines, keep_frequencies=True)
        return found.trip_minutes * found.terms.trips

    def reach(self, node: int, lines: Lines, against: Lines | None, check: Check) -> Json:
        """Minutes by the clock to each place at which trips end, from the one nearest to `node`."""
        scenario, city = self.scenario, self.scenario.instance
        places = scenario.evaluator.centroids
        km = np.nan_to_num(np.linalg.norm(places.xy - city.nodes.xy[node], axis=1), nan=np.inf)
        start = int(km.argmin())

        def minutes_on(network: Lines) -> Floats:
            check()
            plan = self._network(network)
            return scenario.accessibility.minutes_from(start, plan.lines, plan.instance.fixed_lines)

        sides = {"before": city.lines if against is None else against, "after": lines}
        minutes = dict(zip(sides, self._worker.map(minutes_on, sides.values()), strict=True))
        counts = {
            name: x for name, x in counts_by_zone(city).items() if name in ("population", "jobs") and x.any()
        }
        shown = np.isfinite(np.minimum(*minutes.values())) & np.isfinite(km)
        return {
            "start": on_map(city.nodes, city.nodes.from_km(places.xy[[start]]))[0],
            "points": on_map(city.nodes, city.nodes.from_km(places.xy[shown])),
            "minutes": {side: _listed(each[shown], 1) for side, each in minutes.items()},
            "reached": {
                name: {
                    side: float((count[places.zone] * places.arriving)[np.isfinite(each)].sum())
                    for side, each in minutes.items()
                }
                for name, count in counts.items()
            },
        }

    def _network(self, lines: Lines) -> Alternative:
        return self.scenario.alternative(lines)

    def _baseline(self, lines: Lines, check: Check) -> _Baseline:
        plan, costs = self._network(lines), zero_rows(len(self._costs))
        found = glance(plan, costs, costs, check)
        return _Baseline(lines, costs, found, self._side(plan, found.evaluation, loads=False))

    def _side(self, plan: Alternative, found: Evaluation, loads: bool = True) -> Json:
        """`riders` are each line's boardings. Where the city has counts, they are the forecast."""
        lines, anchor = plan.all_lines, self.scenario.anchor
        riders = np.array(
            [sum(run.sum() for run in x) for x in (*found.boardings, *found.fixed_boardings)], float
        )
        if anchor:
            riders = anchor.boardings(lines, riders)
        by_line = (*found.loads, *found.fixed_loads) if loads else ()
        return {
            "trip_minutes": found.trip_minutes,
            "trips": found.terms.trips,
            "needs": needs(lines, self.scenario.config.model),
            "forecast": bool(anchor),
            "names": [line.name for line in lines],
            "riders": riders.tolist(),
            "loads": [[np.rint(run).astype(int).tolist() for run in line] for line in by_line],
        }


def _listed(values: Floats, digits: int) -> list[float | None]:
    return finite(values.round(digits).tolist())
