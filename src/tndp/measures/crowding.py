"""Assignment with full vehicles: the equilibrium of Cepeda, Cominetti and Florian 2006.

A line that arrives full has a lower effective frequency. Flows are averaged over rounds until no rider could
do better at the frequencies that those flows leave.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tndp.measures.averaging import AveragedFlows
from tndp.measures.evaluator import Assigned, Evaluator
from tndp.measures.results import Evaluation
from tndp.measures.supply import Supply
from tndp.model import Line
from tndp.model.config import ModelSettings
from tndp.model.instance import Floats

_SETTLED_GAP, _TARGET_GAP = 0.01, 1e-5
# A full line still comes, in effect, once in this many minutes, so that the flows on the way have a cost.
_LONGEST_HEADWAY = 999
# Calls x blocks x rounds. A count, not a time, so that results repeat.
_WORK = 6_000_000
_FEWEST_ROUNDS, _MOST_ROUNDS, _LEAST_CALLS = 40, 2000, 5000


@dataclass(frozen=True, eq=False)
class Crowded:
    """An evaluation with the averaged flows, and waits at the effective frequencies.

    `gap` is the share by which those flows cost more than the best strategies would. `drift` is the range of
    the best strategies' cost over the second half of the rounds, as a share. `effective` is by call.
    """

    evaluation: Evaluation
    gap: float
    rounds: int
    drift: float
    notes: tuple[str, ...]
    effective: Floats

    @property
    def converged(self) -> bool:
        """Whether the gap is 1% or less."""
        return self.gap <= _SETTLED_GAP


def effective_frequency(
    frequency: Floats, capacity: Floats, load: Floats, boarding: Floats, power: float
) -> Floats:
    """By call. `capacity` is places an hour, and `load` the riders on leaving the stop."""
    room = capacity - load + boarding
    taken = np.divide(boarding, room, out=np.ones_like(room), where=room > np.maximum(boarding, 0))
    return np.maximum(frequency * (1 - taken.clip(0) ** power), np.minimum(frequency, 60 / _LONGEST_HEADWAY))


def assign_crowded(evaluator: Evaluator, plan: Sequence[Line]) -> Crowded:
    """Assign at the lines' own frequencies, until the gap is closed or the rounds are spent."""
    model, (supply, network, by_direction) = evaluator.model, evaluator.laid_out(plan)
    frequency = np.repeat(by_direction, np.diff(supply.start))
    places = _places(supply, evaluator.fixed, model)
    capacity = np.where(np.isfinite(places), frequency * np.nan_to_num(places, posinf=0), np.inf)
    flows = AveragedFlows(evaluator.solver, evaluator.trips, network, model)

    def effective() -> Floats:
        return effective_frequency(frequency, capacity, flows.load, flows.boardings, model.crowding_exponent)

    work = max(len(frequency) * flows.blocks, _LEAST_CALLS)
    most = model.crowding_rounds or min(max(_WORK // work, _FEWEST_ROUNDS), _MOST_ROUNDS)
    checks = {*(4**power for power in range(10)), *(-(-most * n // 8) for n in range(4, 9))}
    costs = {}
    for done in range(1, most + 1):
        flows.add_round(effective)
        if done in checks:
            assignment, costs[done], found = flows.assess(effective())
            if found <= _TARGET_GAP:
                costs = {done: costs[done]}
                break
    late = [cost for number, cost in costs.items() if 2 * number >= done]
    drift = (max(late) - min(late)) / late[-1] if late[-1] else 0.0
    evaluation = evaluator.report(tuple(plan), Assigned(supply, supply.own_frequency(), assignment, done))
    notes = _unused_capacities(evaluator.fixed, model)
    if flows.sampled:
        notes.append("To save memory, the gap is measured on an even sample of the destinations.")
    return Crowded(evaluation, found, done, drift, tuple(notes), effective())


def _places(supply: Supply, fixed: Sequence[Line], model: ModelSettings) -> Floats:
    """By call: the places that may be filled in one vehicle."""
    given = model.fixed_capacity
    sizes = [given.get(line.name, given.get(line.mode, np.inf)) for line in fixed for _ in line.directions]
    by_direction = np.append(np.full(len(supply.line), model.vehicle_capacity), sizes)
    return np.repeat(by_direction * model.load_factor, np.diff(supply.start))


def _unused_capacities(fixed: Sequence[Line], model: ModelSettings) -> list[str]:
    known = {name for line in fixed for name in (line.name, line.mode)}
    return [
        f"model.fixed_capacity names {name!r}, which is no fixed line and no mode of one."
        for name in model.fixed_capacity
        if name not in known
    ]
