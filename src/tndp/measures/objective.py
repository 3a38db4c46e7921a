"""The paper's equations 6 and 7."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.hyperpaths import Assignment
from tndp.assignment.solver import sum_of_products
from tndp.measures.supply import Supply
from tndp.model.config import ModelSettings
from tndp.model.lines import FLEET_SLACK


class Costs(NamedTuple):
    """The terms that need no loads, unless overload has a price."""

    objective: float
    operator_cost: float
    user_cost: float
    unsatisfied_cost: float
    overload_cost: float
    vehicle_km: float
    vehicle_hours: float
    fleet: int
    unsatisfied: float


def price(supply: Supply, frequency: NDArray, assignment: Assignment, model: ModelSettings) -> Costs:
    """The costs of a plan whose directions were assigned at `frequency`."""
    vehicle_km = sum_of_products(supply.length, frequency)
    hours_by_line = np.bincount(supply.line, supply.duration * frequency) / 60
    vehicle_hours = float(hours_by_line.sum())
    operator = model.operator_weight * (model.cost_per_km * vehicle_km + model.cost_per_hour * vehicle_hours)
    # Riders weigh every boarding, but equation 7b charges only transfers: the first is given back.
    origins = assignment.origins
    minutes = float(origins.cost.sum() - model.transfer_penalty * origins.riding.sum())
    user = model.user_weight * model.value_of_time * minutes / 60
    unsatisfied = float(origins.unsatisfied.sum())
    unserved = model.unsatisfied_weight * model.value_of_time * model.unsatisfied_penalty / 60 * unsatisfied
    crowding = 0.0
    if model.overload_penalty:
        crowding = model.overload_penalty * overload(supply, frequency, assignment, model)
    fleet = int(np.ceil(hours_by_line - FLEET_SLACK).sum())
    objective = operator + user + unserved + crowding
    return Costs(objective, operator, user, unserved, crowding, vehicle_km, vehicle_hours, fleet, unsatisfied)


def overload(supply: Supply, frequency: NDArray, assignment: Assignment, model: ModelSettings) -> float:
    """Passenger-km on the plan's lines beyond the capacity of equation 3."""
    assert assignment.loads is not None
    calls = np.diff(supply.start[: len(frequency) + 1])
    capacity = np.repeat(frequency * model.vehicle_capacity * model.load_factor, calls)
    excess = np.maximum(assignment.loads.flows.load[: len(capacity)] - capacity, 0)
    return sum_of_products(excess, supply.km[: len(capacity)])
