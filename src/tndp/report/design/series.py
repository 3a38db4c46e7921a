"""Several designs for one city, as a table that opens with today's network."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tndp.io.atomic import write_text
from tndp.io.tables.table import write_table
from tndp.report import markdown
from tndp.report.comparison.outputs import SUMMARY

NO_DESIGN = "no_design.txt"
"""Stands in the folder of a job that gave no design, and says why."""

Row = dict[str, Any]

_COUNTS = ("trip_minutes", "bus_hours", "vehicle_km", "buses", "lines")
_TERMS = ("unsatisfied", "overloaded_passenger_km")
_FIGURES = (*_COUNTS, "change", "stops_kept", "worst_zone", *_TERMS, "standards_broken")
_HEADER = (
    "Trip minutes",
    "Change",
    "Bus-hours",
    "km",
    "Buses",
    "Lines",
    "Stops kept",
    "Worst zone",
    "Overload, passenger-km",
)


class Series:
    """`folders` hold the designs by their `key`, which `label` puts in words. `missing` gave none."""

    def __init__(self, key: str, folders: Mapping[Any, Path], label: Callable[[Any], str] = str) -> None:
        self._key, self._folders, self._label = key, folders, label
        self.missing = [name for name, folder in folders.items() if not (folder / SUMMARY).exists()]
        found = {x: json.loads((folders[x] / SUMMARY).read_bytes()) for x in folders if x not in self.missing}
        self.rows = [{key: name} | _row(summary) for name, summary in found.items()]
        some: Row = next(iter(found.values()), {})
        unchanged: Row = {"after": some.get("before"), "stops_kept": 1.0, "worst_zone": 1.0, "standards": {}}
        self.today: list[Row] = [{key: "today"} | _row(some | unchanged)] if some else []
        self.city = some.get("city")
        self.demand_note = f"The demand is {some['demand']}." if some.get("demand") else ""

    def write(
        self,
        table: Path,
        title: str,
        notes: Iterable[str],
        more: Sequence[str] = (),
        shown: Mapping[str, Callable[[Row], str]] | None = None,
    ) -> None:
        """As CSV, with `more` keys of the rows, and beside it as Markdown, with the columns `shown`."""
        key, label, shown = self._key, self._label, shown or {}
        found = {row[key]: row for row in self.rows}
        listed = [*self.today, *(found.get(name, {key: name}) for name in self._folders)]
        columns = (key, *_FIGURES, *more)
        write_table(table, columns, [[row.get(column, "") for column in columns] for row in listed])
        named = [*(("today", row) for row in self.today), *((label(row[key]), row) for row in self.rows)]
        rows = [[name, *_cells(row), *(cell(row) for cell in shown.values())] for name, row in named]
        reasons = [
            f"{name} breaks the standards: {row['standards_broken']}."
            for name, row in named
            if row["standards_broken"]
        ]
        reasons += [
            f"No design for {label(x)}. {' '.join((self._folders[x] / NO_DESIGN).read_text('utf-8').split())}"
            for x in self.missing
        ]
        text = markdown.table([key.capitalize(), *_HEADER, *shown], rows, text_columns=[0])
        write_text(table.with_suffix(".md"), markdown.page(title, " ".join(notes).strip(), text, *reasons))


def write_alternatives(folders: Iterable[Path], table: Path) -> None:
    """Each folder bears the name of its alternative."""
    series = Series("alternative", {folder.name: folder for folder in folders})
    series.write(table, "Alternatives", [series.demand_note])


def _cells(row: Mapping[str, Any]) -> list[str]:
    """A network's figures, under `_HEADER`."""
    return [
        f"{row['trip_minutes']:.1f}",
        markdown.percent(100 * row["change"], 1),
        *(markdown.whole(row[key]) for key in _COUNTS[1:]),
        f"{row['stops_kept']:.1%}",
        markdown.percent(100 * (row["worst_zone"] - 1), 1),
        markdown.whole(row["overloaded_passenger_km"]),
    ]


def _row(summary: Mapping[str, Any]) -> Row:
    today, side = summary["before"], summary["after"]
    return {
        **{key: side[key] for key in _COUNTS},
        "change": side["trip_minutes"] / today["trip_minutes"] - 1,
        **{key: summary[key] for key in ("stops_kept", "worst_zone")},
        **{key: side["terms"][key] for key in _TERMS},
        "standards_broken": ", ".join(key for key, x in summary["standards"].items() if not x["held"]),
        "overloaded": side["terms"]["overloaded_passenger_km"]
        > today["terms"]["overloaded_passenger_km"] + 0.5,
    }
