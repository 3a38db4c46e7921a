"""The pool of routes in figures: how many of each type, and how much of the demand they could serve."""

from __future__ import annotations

from pathlib import Path

from tndp.io.atomic import write_text
from tndp.io.tables.table import write_table
from tndp.model import Instance
from tndp.model.config import ModelSettings
from tndp.report import markdown
from tndp.study.pool.summary import RouteGroup
from tndp.study.results import demand_note


def write_pool_table(rows: list[RouteGroup], instance: Instance, model: ModelSettings, out: Path) -> None:
    """Write out/pool.csv and out/pool.md."""
    write_table(out / "pool.csv", RouteGroup._fields, rows)
    table = markdown.table(
        ["Type", "Routes", "Mean km, one way", "Trips served"], list(map(_cells, rows)), text_columns=[0]
    )
    note = (
        f"Trips served: the share that is satisfied if all these routes run {model.max_frequency:g} buses an "
        "hour. Walking and the fixed lines count in every row."
    )
    write_text(out / "pool.md", markdown.page("The pool of routes", table, note, demand_note(instance)))


def _cells(row: RouteGroup) -> list[str]:
    length = f"{row.mean_km:.1f}" if row.routes else markdown.MISSING
    return [row.type, str(row.routes), length, f"{row.served_share:.1%}"]
