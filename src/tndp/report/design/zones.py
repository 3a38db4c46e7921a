"""What the zones change: designs for one city under several sets of zones, each scored on all of them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from tndp.io.native.lines import read_lines
from tndp.io.tables.table import write_table
from tndp.measures.coverage import stops_kept, worst_zone
from tndp.measures.evaluator import Evaluator
from tndp.measures.resources import resources
from tndp.model import Instance
from tndp.model.config import ModelSettings
from tndp.report.design.outputs import PLAN

_COLUMNS = (
    "scored_on",
    "made_for",
    "trip_minutes",
    "change",
    "bus_hours",
    "vehicle_km",
    "buses",
    "lines",
    "stops_kept",
    "worst_zone",
    "unsatisfied",
    "overloaded_passenger_km",
)


def write_zones(designs: Sequence[tuple[Instance, Path]], model: ModelSettings, table: Path) -> None:
    """`designs` are folders, each with the instance that it was made for. One with no plan is left out."""
    rows = []
    for city, _ in designs:
        plans = [
            (len(own.zones.ids), read_lines(folder / PLAN, city))
            for own, folder in designs
            if (folder / PLAN).exists()
        ]
        evaluator = Evaluator(city, model, uncut=True)
        today = evaluator.evaluate(city.existing, keep_frequencies=True)
        for made_for, plan in [("today", city.existing), *plans]:
            found = today if made_for == "today" else evaluator.evaluate(plan, keep_frequencies=True)
            trips = found.trip_minutes, found.trip_minutes / today.trip_minutes - 1
            guards = stops_kept(city, city.existing, plan), worst_zone(today, found)
            left = found.terms.unsatisfied, found.terms.overloaded_passenger_km
            rows.append([len(city.zones.ids), made_for, *trips, *resources(plan), len(plan), *guards, *left])
    write_table(table, _COLUMNS, rows)
