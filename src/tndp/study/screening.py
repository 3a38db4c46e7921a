"""Estimate what many moves would add to a plan's objective, for much less than evaluating each."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tndp.measures import estimates
from tndp.measures.evaluator import Evaluator
from tndp.measures.moves import Move as LineMove
from tndp.model import Line, Plan
from tndp.model.config import ModelSettings
from tndp.model.instance import Floats
from tndp.study.algorithms.problem import Move


def estimate(evaluator: Evaluator, plan: Plan, moves: Sequence[Move]) -> Floats:
    """Good for ranking only: a route runs as often as the line that it replaces, and overload is left out."""
    model, running = evaluator.model, evaluator.evaluate(plan).lines
    frequency = [line.directions[0].frequency for line in running]
    changes = [
        LineMove("", tuple(move), tuple(line.with_frequency(frequency[at]) for at, line in move.items()))
        for move in moves
    ]
    return np.array(
        [
            _riders_cost(change, model)
            + _operators_cost(change.move.new, model)
            - _operators_cost([running[at] for at in change.move.gone], model)
            for change in estimates.Estimator(evaluator, running).estimates(changes)
        ]
    )


def _riders_cost(change: estimates.Estimate, model: ModelSettings) -> float:
    unserved = model.unsatisfied_penalty * change.unsatisfied
    minutes = model.user_weight * (change.minutes - unserved) + model.unsatisfied_weight * unserved
    return model.value_of_time * minutes / 60


def _operators_cost(lines: Sequence[Line], model: ModelSettings) -> float:
    cost = sum(
        model.cost_per_km * line.vehicle_km + model.cost_per_hour * line.vehicle_hours for line in lines
    )
    return model.operator_weight * cost
