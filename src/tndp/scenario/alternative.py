"""One network of a scenario, assigned at its own frequencies, and its measures."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tndp.assignment.hyperpaths import Hyperpaths
from tndp.assignment.lanes import Rows
from tndp.demand.counts import call_flows
from tndp.measures.accessibility import Access, Accessibility
from tndp.measures.crowding import Crowded, assign_crowded
from tndp.measures.evaluator import Evaluator
from tndp.measures.resources import resources
from tndp.measures.results import Evaluation, Terms
from tndp.model import Instance, Line, Plan
from tndp.model.config import ModelSettings
from tndp.model.instance import Floats
from tndp.scenario.spreading import Spreading


class TripParts(NamedTuple):
    """The generalised cost of the mean trip. They add up to its trip minutes."""

    walking: float
    waiting: float
    riding: float
    transfers: float
    unserved: float


@dataclass(frozen=True, eq=False)
class Side:
    """A network's figures for one hour. Those of a trip are NaN in a city with no demand."""

    name: str
    instance: Instance
    evaluation: Evaluation
    trip_minutes: float
    spread_trip_minutes: float | None
    parts: TripParts
    bus_hours: float
    vehicle_km: float
    buses: int
    access: Access
    crowded: Crowded | None

    @property
    def lines(self) -> tuple[Line, ...]:
        """The bus lines, then the fixed ones."""
        return (*self.evaluation.lines, *self.instance.fixed_lines)

    @property
    def real_minutes(self) -> float:
        """Minutes from door to door by the clock, of the mean trip that is served."""
        terms = self.evaluation.terms
        served = terms.trips - terms.unsatisfied
        hours = terms.access_hours + terms.waiting_hours + terms.in_vehicle_hours
        return 60 * hours / served if hours and served > 0 else np.nan


@dataclass(frozen=True, eq=False)
class Alternative:
    """Bus `lines`, beside the fixed lines of `instance`. Each measure is worked out once, when asked for."""

    name: str
    instance: Instance
    lines: Plan
    evaluator: Evaluator
    accessibility: Accessibility
    spreading: Spreading

    @property
    def all_lines(self) -> tuple[Line, ...]:
        """The bus lines, then the fixed ones."""
        return (*self.lines, *self.instance.fixed_lines)

    @cached_property
    def hyperpaths(self) -> Hyperpaths:
        """The settled assignment that the other measures read."""
        return self.evaluator.hyperpaths(self.lines, keep=True)

    @cached_property
    def evaluation(self) -> Evaluation:
        """Its costs and loads."""
        return self.evaluator.evaluate_on(self.hyperpaths, self.lines)

    @cached_property
    def flows(self) -> Floats:
        """Boardings, alightings and loads at the calls of `all_lines`, as counts are related to them."""
        found = self.evaluation
        return call_flows((*found.boardings, *found.fixed_boardings), (*found.loads, *found.fixed_loads))

    @cached_property
    def trip_costs(self) -> Rows:
        """The generalised cost of each trip, laid out as the evaluator's `trips`."""
        return self.evaluator.trip_costs(self.hyperpaths)

    @cached_property
    def access(self) -> Access:
        """Coverage, and accessibility of jobs."""
        return self.accessibility.measure(self.lines, self.instance.fixed_lines)

    @cached_property
    def spread_trip_minutes(self) -> float | None:
        """The mean trip with each zone's trips spread over its stops; None if that is nothing new."""
        return self.spreading.trip_minutes(self.lines, self.instance.fixed_lines)

    @cached_property
    def crowded(self) -> Crowded:
        """The equilibrium with full vehicles."""
        return assign_crowded(self.evaluator, self.lines)

    def side(self, *, crowding: bool = False) -> Side:
        """Its figures as plain data, which hold no solver."""
        evaluation, needs = self.evaluation, resources(self.lines)
        trips = evaluation.terms.trips
        return Side(
            name=self.name,
            instance=self.instance,
            evaluation=evaluation,
            trip_minutes=evaluation.trip_minutes if trips else np.nan,
            spread_trip_minutes=self.spread_trip_minutes if trips else None,
            parts=_parts(evaluation.terms, self.evaluator.model),
            bus_hours=needs.bus_hours,
            vehicle_km=needs.vehicle_km,
            buses=needs.buses,
            access=self.access,
            crowded=self.crowded if crowding and trips else None,
        )


def _parts(terms: Terms, model: ModelSettings) -> TripParts:
    totals = (
        60 * model.walk_weight * terms.access_hours,
        60 * model.wait_weight * terms.waiting_hours,
        60 * terms.in_vehicle_hours,
        model.transfer_penalty * terms.transfers,
        model.unsatisfied_penalty * terms.unsatisfied,
    )
    return TripParts(*(total / (terms.trips or np.nan) for total in totals))
