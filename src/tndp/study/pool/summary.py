"""How many routes of each type the pool has, and how much of the demand they could serve."""

from __future__ import annotations

import math
from statistics import fmean
from typing import NamedTuple

from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Plan
from tndp.model.config import ModelSettings


class RouteGroup(NamedTuple):
    """`served_share` is the share of trips satisfied if all its routes run at the top frequency."""

    type: str
    routes: int
    mean_km: float
    served_share: float


def summarise_pool(instance: Instance, pool: Plan, model: ModelSettings) -> list[RouteGroup]:
    """A group for no route, for each type and for the whole pool."""
    evaluator, groups = Evaluator(instance, model), []
    types = {kind: tuple(route for route in pool if route.name.startswith(kind)) for kind in "ABC"}
    for kind, routes in {"none": (), **types, "all": pool}.items():
        at_best = tuple(route.with_frequency(model.max_frequency) for route in routes)
        terms = evaluator.evaluate(at_best, keep_frequencies=True).terms
        lengths = [direction.length for route in routes for direction in route.directions]
        served = 1 - terms.unsatisfied / terms.trips if terms.trips else math.nan
        groups.append(RouteGroup(kind, len(routes), fmean(lengths) if lengths else math.nan, served))
    return groups
