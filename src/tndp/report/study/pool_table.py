"""The pool of routes in figures: how many of each type, and how much of the demand they could serve."""

from __future__ import annotations

import math
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from tndp.io.atomic import write_text
from tndp.io.tables.table import write_table
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Plan
from tndp.model.config import ModelSettings
from tndp.report import markdown
from tndp.study.results import demand_note


class _Row(NamedTuple):
    type: str
    routes: int
    mean_km: float
    served_share: float


def write_pool_table(instance: Instance, pool: Plan, model: ModelSettings, out: Path) -> None:
    """Write out/pool.csv and out/pool.md, with a row for no route, each type and the whole pool."""
    evaluator = Evaluator(instance, model)
    types = {kind: tuple(route for route in pool if route.name.startswith(kind)) for kind in "ABC"}
    groups = {"none": (), **types, "all": pool}
    rows = [_row(kind, routes, evaluator, model) for kind, routes in groups.items()]
    write_table(out / "pool.csv", _Row._fields, rows)
    table = markdown.table(
        ["Type", "Routes", "Mean km, one way", "Trips served"], list(map(_cells, rows)), text_columns=[0]
    )
    note = (
        f"Trips served: the share that is satisfied if all these routes run {model.max_frequency:g} buses an "
        "hour. Walking and the fixed lines count in every row."
    )
    write_text(out / "pool.md", markdown.page("The pool of routes", table, note, demand_note(instance)))


def _row(kind: str, routes: Plan, evaluator: Evaluator, model: ModelSettings) -> _Row:
    at_best = tuple(route.with_frequency(model.max_frequency) for route in routes)
    terms = evaluator.evaluate(at_best, keep_frequencies=True).terms
    lengths = [direction.length for route in routes for direction in route.directions]
    served = 1 - terms.unsatisfied / terms.trips if terms.trips else math.nan
    return _Row(kind, len(routes), fmean(lengths) if lengths else math.nan, served)


def _cells(row: _Row) -> list[str]:
    length = f"{row.mean_km:.1f}" if row.routes else markdown.MISSING
    return [row.type, str(row.routes), length, f"{row.served_share:.1%}"]
