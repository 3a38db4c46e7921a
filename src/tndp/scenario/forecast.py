"""A forecast of riders: today's counts, moved by what the model says that a plan changes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.lanes import zero_rows
from tndp.demand.counts import as_counted, calls_of
from tndp.model import Line
from tndp.model.counts import Counts
from tndp.model.instance import Floats
from tndp.model.lines import routes_of
from tndp.scenario.alternative import Alternative
from tndp.scenario.matching import LineChange, match_lines

# Counted over modelled says little of added riders where the two are far apart, so it counts up to this.
_MOST_CORRECTION = 2.0
# A constant elasticity would give a trip whose cost falls to nearly nothing any number of riders.
_MOST_GROWTH = 2.0


class Anchor:
    """Today's boardings by route, as counted and as modelled. An uncounted route is taken as modelled."""

    def __init__(self, today: Alternative, counts: Counts) -> None:
        self._lines, calls = today.all_lines, calls_of(today.all_lines)
        flows, known = as_counted(counts, self._lines, today.flows)
        self._routes = {name: at for at, name in enumerate(dict.fromkeys(map(_route, self._lines)))}
        route = np.array([self._routes[_route(line)] for line in self._lines], int)[calls.line]
        self._counted, self._modelled, self._known = (
            np.bincount(route, each[: len(route)], len(self._routes) + 1)
            for each in (flows, today.flows, known)
        )

    def boardings(self, lines: Sequence[Line], modelled: Floats) -> Floats:
        """By line of any network, from the model's. A route's lines share its riders as in the model."""
        route, counted, today = self._route_of(lines), self._counted, self._modelled
        now = np.bincount(route, modelled, len(today))
        factor = np.divide(counted, today, out=np.ones(len(today)), where=today > 0)
        added = (now - today) * factor.clip(1 / _MOST_CORRECTION, _MOST_CORRECTION)
        riders = np.where(now < today, now * factor, counted + added)
        weight = modelled + 1e-9 * np.array([line.vehicle_hours for line in lines])
        total = np.bincount(route, weight, len(today))[route]
        return riders[route] * np.divide(weight, total, out=np.zeros(len(lines)), where=total > 0)

    def counted(self, lines: Sequence[Line]) -> NDArray[np.bool_]:
        """By line: whether a count stands behind its forecast."""
        return self._known[self._route_of(lines)] > 0

    def _route_of(self, lines: Sequence[Line]) -> NDArray[np.intp]:
        """That of the line of today that each comes from. New routes are one more, with no riders today."""
        route = np.array([self._routes.get(_route(line), len(self._routes)) for line in lines], int)
        for change in match_lines(self._lines, lines):
            if change.before is not None and change.after is not None:
                route[change.after] = self._routes[_route(self._lines[change.before])]
        return route


class LineRiders(NamedTuple):
    """By line of one network: `boardings` an hour, and whether they rest on a count."""

    boardings: Floats
    counted: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Forecast:
    """Boardings of the same trips `before` and `after`; and apart from them, an estimate by `elasticity`.

    That is the trips an hour `won` and `lost`, of the `riding` before, and the `induced` boardings by line.
    """

    before: LineRiders
    after: LineRiders
    elasticity: float
    riding: float
    won: float
    lost: float
    induced: Floats

    def columns(self, changes: Sequence[LineChange]) -> dict[str, Any]:
        """For the table of lines. A figure is NaN where the line does not run."""
        old, new = (
            np.array([-1 if at is None else at for at in each], int)
            for each in ([c.before for c in changes], [c.after for c in changes])
        )
        return {
            "forecast_before": np.append(self.before.boardings, np.nan)[old],
            "forecast_after": np.append(self.after.boardings, np.nan)[new],
            "on_counts": np.append(self.before.counted, False)[old]
            | np.append(self.after.counted, False)[new],
            "induced_estimate": np.append(self.induced, np.nan)[new],
        }


def forecast_riders(anchor: Anchor, first: Alternative, second: Alternative, elasticity: float) -> Forecast:
    """Each trip that rides in both networks grows by (cost after / cost before) ^ `elasticity`."""
    trips, old, new = second.evaluator.trips, first.trip_costs, second.trip_costs
    limit = np.minimum(trips.on_foot, np.float32(second.evaluator.model.unsatisfied_penalty))
    changes = (old < limit) & (new < limit) & (old != new) & (np.minimum(old, new) > 0)
    growth = np.minimum((new[changes] / old[changes]) ** np.float32(elasticity), _MOST_GROWTH)
    extra = trips.riders[changes] * (growth - 1)

    before, after = (
        LineRiders(anchor.boardings(each.all_lines, line_boardings(each)), anchor.counted(each.all_lines))
        for each in (first, second)
    )
    induced = np.zeros(len(after.boardings))
    if extra.any():
        riders = zero_rows(len(trips.riders))
        riders[:] = trips.riders
        riders[changes] += extra
        loads = second.hyperpaths.load(trips._replace(riders=riders)).loads
        assert loads
        by_line = second.evaluator.supply(second.lines).by_line(loads.flows.boardings)
        induced = anchor.boardings(second.all_lines, _sums(by_line)) - after.boardings
    riding, won, lost = (
        abs(float(each.sum(dtype=float)))
        for each in (trips.riders[old < limit], extra[extra > 0], extra[extra < 0])
    )
    return Forecast(before, after, elasticity, riding, won, lost, induced)


def line_boardings(network: Alternative) -> Floats:
    """As modelled, for each of `all_lines`."""
    return _sums((*network.evaluation.boardings, *network.evaluation.fixed_boardings))


def _sums(by_line: Sequence[Sequence[Floats]]) -> Floats:
    return np.array([sum(run.sum() for run in line) for line in by_line], float)


def _route(line: Line) -> str:
    return routes_of(line.name)[0]
