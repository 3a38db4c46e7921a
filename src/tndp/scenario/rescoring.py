"""Score a design again under assumptions that its search did not make."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from tndp.demand.microzones import refine
from tndp.measures.crowding import assign_crowded
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Plan
from tndp.model.config import ModelSettings

SPREAD_COLUMNS = ("spread", "zones", "before", "after", "gain", "share_of_gain")


def with_crowding(instance: Instance, model: ModelSettings, plan: Plan) -> dict[str, float]:
    """The mean trip, and the trips that cannot be made, once full buses leave riders behind."""
    found = assign_crowded(Evaluator(instance, model), plan)
    return {
        "trip_minutes": found.evaluation.trip_minutes,
        "unsatisfied": found.evaluation.terms.unsatisfied,
        "gap": found.gap,
        "drift": found.drift,
        "rounds": found.rounds,
    }


def gains_by_spread(instance: Instance, model: ModelSettings, plan: Plan) -> list[tuple[Any, ...]]:
    """Rows of `SPREAD_COLUMNS`: on the instance's microzones, then on each other way that `refine` has."""
    rows: list[tuple[Any, ...]] = []
    for name, city in _spreads(instance):
        evaluator = Evaluator(city, model)
        before, after = (
            evaluator.evaluate(lines, keep_frequencies=True).trip_minutes for lines in (city.existing, plan)
        )
        # The same spread again would be a check that cannot fail.
        if any(math.isclose(before, row[2], rel_tol=1e-5) for row in rows):
            continue
        gain = 1 - after / before
        promised = rows[0][4] if rows else gain
        rows.append((name, len(city.zones.ids), before, after, gain, gain / promised if promised > 0 else ""))
    return rows


def _spreads(instance: Instance) -> Iterator[tuple[str, Instance]]:
    yield "as designed", instance
    yield "evenly", refine(instance, evenly=True)
    if instance.people:
        yield "by people", refine(instance)
