"""Write all the files of a comparison together."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tndp.io.layers import Layer, write_layer
from tndp.io.native.day import in_periods
from tndp.io.native.folder import atomic_files
from tndp.io.native.runs import write_record
from tndp.io.tables.table import write_table
from tndp.model.day import Day
from tndp.model.instance import Floats
from tndp.network.geometry.polylines import polyline
from tndp.report.comparison.page import write_comparison_page
from tndp.scenario.comparison import Comparison
from tndp.scenario.day import DayComparison
from tndp.scenario.summary import finite, summarise

SUMMARY, PAGE = "summary.json", "comparison.html"
# Not zones.csv or lines.csv: the folder may hold an instance or a plan.
TABLES = ("zone_changes", "stop_changes", "line_changes")
_LAYERS = tuple(f"{table}.{suffix}" for table in TABLES for suffix in ("csv", "geojson"))
FILES = (SUMMARY, PAGE, *_LAYERS)


def comparison_files(day: Day) -> list[str]:
    """`FILES`, and in a day the tables of each period."""
    return [*FILES, *([] if day.plain else in_periods(day.periods, _LAYERS))]


def write_comparison(
    comparison: Comparison, folder: Path, *, extra: dict[str, Any] | None = None, notes: Sequence[str] = ()
) -> None:
    """Write `comparison_files`, all or none, and leave the folder's other files alone.

    `extra` is merged into summary.json, and `notes` are plain sentences for the page.
    """
    record = summarise(comparison)
    record["notes"] = [*notes, *record["notes"]]
    names, periods = list(FILES), {}
    if isinstance(comparison, DayComparison):
        names, periods = comparison_files(comparison.day), comparison.periods
    with atomic_files(Path(folder), names) as scratch:
        write_record(scratch / SUMMARY, _merged(record, finite(extra or {})))
        for name, each in {"": comparison, **periods}.items():
            _write_tables(each, scratch / name)
        write_comparison_page(comparison, scratch / PAGE, record["notes"])


def _write_tables(comparison: Comparison, folder: Path) -> None:
    city = comparison.instance
    warnings = [*city.warnings, *comparison.warnings]
    about = {"credits": city.credits, "demand": city.demand_kind, "warnings": warnings}
    folder.mkdir(exist_ok=True)
    for name, layer in layers(comparison).items():
        rows = layer.table.itertuples(index=False, name=None)
        write_table(folder / f"{name}.csv", list(layer.table.columns), rows)
        write_layer(layer, folder / f"{name}.geojson", about)


def _merged(record: dict[str, Any], extra: dict[str, Any]) -> dict[str, Any]:
    both = [
        key for key, value in extra.items() if isinstance(value, dict) and isinstance(record.get(key), dict)
    ]
    return record | extra | {key: _merged(record[key], extra[key]) for key in both}


def layers(comparison: Comparison) -> dict[str, Layer]:
    """The three tables, rounded, with their shapes. A dropped line has the shape that it had."""
    city = comparison.instance
    nodes = city.nodes
    by_side = (comparison.after.lines, comparison.before.lines)
    lines = [
        next(
            side[at]
            for side, at in zip(by_side, (change.after, change.before), strict=True)
            if at is not None
        )
        for change in comparison.line_changes
    ]
    paths = [[polyline(city, d.stops).round(6).tolist() for d in line.directions] for line in lines]
    stops = nodes.coordinates[comparison.stops.index]
    found = (
        Layer(_rounded(comparison.zones), "Point", _points(city.zones.coordinates), nodes.geographic),
        Layer(_rounded(comparison.stops), "Point", _points(stops), nodes.geographic),
        Layer(_rounded(comparison.lines), "MultiLineString", paths, nodes.geographic),
    )
    return dict(zip(TABLES, found, strict=True))


def _points(coordinates: Floats) -> list[list[float] | None]:
    return [point.tolist() if np.isfinite(point).all() else None for point in coordinates.round(6)]


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    def digits(column: str) -> int:
        return 6 if column in ("lon", "lat", "x", "y") else 0 if column.startswith("metres") else 3

    # Adding 0 turns -0 into 0.
    floats = table.select_dtypes(float)
    return table.assign(**{column: floats[column].round(digits(column)) + 0.0 for column in floats})
