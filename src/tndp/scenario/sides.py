"""One side of a comparison: a network, assigned at its own frequencies and counted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tndp.measures.accessibility import Access, measure_access
from tndp.measures.crowding import Crowded, assign_crowded
from tndp.measures.evaluator import Evaluator
from tndp.measures.resources import resources
from tndp.measures.results import Evaluation, Terms
from tndp.model import Instance, Line, Plan
from tndp.model.config import ModelSettings


class Network(NamedTuple):
    """Bus lines, the city with the fixed lines that run beside them, and what a reader calls them."""

    instance: Instance
    lines: Plan
    name: str


class TripParts(NamedTuple):
    """The weighted minutes of the mean trip. They add up to its trip minutes."""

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


def measure_side(network: Network, evaluator: Evaluator, model: ModelSettings, *, crowding: bool) -> Side:
    """Assign and count a network. `evaluator` holds its city."""
    evaluation = evaluator.evaluate(network.lines, keep_frequencies=True)
    needs, trips = resources(network.lines), evaluation.terms.trips
    return Side(
        name=network.name,
        instance=network.instance,
        evaluation=evaluation,
        trip_minutes=evaluation.trip_minutes if trips else np.nan,
        parts=_parts(evaluation.terms, model),
        bus_hours=needs.bus_hours,
        vehicle_km=needs.vehicle_km,
        buses=needs.buses,
        access=measure_access(network.instance, network.lines, model),
        crowded=assign_crowded(evaluator, network.lines) if crowding and trips else None,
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
