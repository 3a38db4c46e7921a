"""The figures of an edit from a single assignment: loads, and the change in every trip's cost."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tndp.assignment.arrays import Flows, Origins, Trace, Trips
from tndp.assignment.hyperpaths import Hyperpaths, Labels
from tndp.assignment.lanes import Rows
from tndp.assignment.solver import NO_TRACE
from tndp.measures.estimates import Outcome
from tndp.measures.evaluator import Assigned
from tndp.measures.results import Evaluation
from tndp.model.config import ModelSettings
from tndp.scenario.alternative import Alternative
from tndp.scenario.trips import TripChanges, changes_of, rows_of, sum_changes


class Glance(NamedTuple):
    """Each is to the bit what a comparison finds. `outcome` is what the constraints read."""

    evaluation: Evaluation
    outcome: Outcome
    changes: TripChanges


def glance(plan: Alternative, costs: Rows, before: Rows, check: Callable[[], None]) -> Glance:
    """Write the plan's `trip_costs` into `costs`, and set them against those `before`, which may be the same.

    `check` is called between shares of the work. It ends the work by raising an error.
    """
    evaluator, sums = plan.evaluator, {}
    supply, network, frequency = evaluator.laid_out(plan.lines)

    def count(blocks: range) -> None:
        # At once, while these rows are in the core's cache.
        evaluator.charge(costs, rows_of(evaluator, blocks))
        sums[blocks.start] = sum_changes(evaluator, before, costs, blocks)

    paths = _Traced(evaluator.solver, network, frequency)
    paths.trace, paths.before, paths.after = NO_TRACE._replace(cost=costs), check, count
    assigned = Assigned(supply, supply.own_frequency(), paths.load(evaluator.trips), 1)
    evaluation = evaluator.report(plan.lines, assigned)
    changes = changes_of([sums[first] for first in sorted(sums)])
    return Glance(evaluation, _outcome(evaluation, assigned, evaluator.model), changes)


def _outcome(evaluation: Evaluation, assigned: Assigned, model: ModelSettings) -> Outcome:
    """Without the frequency gradient, which only a search needs."""
    terms, (supply, frequency, assignment, _) = evaluation.terms, assigned
    assert assignment.loads
    places = (
        model.vehicle_capacity
        * model.load_factor
        * np.repeat(frequency, np.diff(supply.start[: len(frequency) + 1]))
    )
    full = assignment.loads.flows.load[: len(places)] / np.where(places > 0, places, np.inf)
    return Outcome(
        minutes=evaluation.trip_minutes * terms.trips,
        zone_minutes=assignment.origins.uncut,
        unsatisfied=terms.unsatisfied,
        overload=terms.overloaded_passenger_km,
        saving=np.zeros(len(supply.order)),
        fullness=supply.peak(full)[np.argsort(supply.order)] if len(full) else full,
    )


class _Traced(Hyperpaths):
    """Loading also fills `trace`, and calls a function `before` and `after` each share of the blocks."""

    trace: Trace
    before: Callable[[], None]
    after: Callable[[range], None]

    def add(
        self, trips: Trips, blocks: range, origins: Origins, flows: Flows, trace: Trace = NO_TRACE
    ) -> Labels:
        self.before()
        labels = super().add(trips, blocks, origins, flows, self.trace)
        self.after(blocks)
        return labels
