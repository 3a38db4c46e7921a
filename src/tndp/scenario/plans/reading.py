"""Tell what kind of plan a file holds, by its content, and read it."""

from __future__ import annotations

import zipfile
from dataclasses import dataclass
from pathlib import Path

from tndp.errors import Fault, InputError, TndpError
from tndp.io.native.edit_table import apply_edits, is_edits_header
from tndp.io.native.lines import COLUMNS, read_lines
from tndp.io.tables.cells import column_key, read_grids
from tndp.model import Instance, Plan

_KINDS = (
    "Give a lines.csv (line, direction, mode, fixed, frequency, stops), "
    "a table of edits (action, line, headway, stops) or a GTFS feed"
)


@dataclass(frozen=True)
class ReadPlan:
    """Bus `lines` at their own frequencies, and the city to score them on.

    `instance` has the plan's fixed lines and today's buses. A feed may append nodes, links and connectors.
    `notes` say what was filled in or assumed. `kind` is lines, edits or gtfs.
    """

    instance: Instance
    lines: Plan
    notes: tuple[str, ...]
    kind: str


def read_plan(
    path: Path | str, instance: Instance, *, date: str | None = None, window: str | None = None
) -> ReadPlan:
    """`date` and `window` choose a feed's service; by default they follow the instance's import."""
    path = Path(path)
    if (path / "lines.csv").is_file():
        path /= "lines.csv"
    kind = _kind(path)
    if kind == "lines":
        notes: list[str] = []
        lines = read_lines(path, instance, notes)
        return ReadPlan(*instance._with_plan(lines), tuple(notes), kind)
    if kind == "edits":
        lines, notes = apply_edits(path, instance)
    else:
        # Imported here: a table should not wait for the readers of feeds.
        from tndp.scenario.plans.feed import read_feed

        instance, lines, notes = read_feed(path, instance, date, window)
    return ReadPlan(*instance._with_plan(lines, whole=True), tuple(notes), kind)


def check_choices(date: str | None, window: str | None, *plans: ReadPlan) -> None:
    """Refuse a date or a window that no plan would use."""
    if (date or window) and all(plan.kind != "gtfs" for plan in plans):
        raise TndpError(
            "A date and a window choose the service of a GTFS feed, and no plan here is one. "
            "For another day or time, import the city again with them."
        )


def _kind(path: Path) -> str:
    if not path.exists():
        raise InputError(Fault(path, None, "there is no such file", _KINDS))
    if path.is_dir():
        if not any(path.glob("*.txt")) and not any(path.glob("*/stop_times.txt")):
            raise InputError(Fault(path, None, "the folder holds no lines.csv and no feed", _KINDS))
        return "gtfs"
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            if not {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                return "gtfs"
    elif path.suffix.lower() == ".zip":
        return "gtfs"  # The feed's reader says what is wrong with it.
    headers = [set(map(column_key, row)) for grid in read_grids(path) for row in grid.top()]
    if any(_is_lines_header(header) for header in headers):
        return "lines"
    if any(map(is_edits_header, headers)):
        return "edits"
    raise InputError(Fault(path, None, "no row is the header of a plan", _KINDS))


def _is_lines_header(names: set[str]) -> bool:
    """A lines.csv that lacks a column is still one, and its reader names the column."""
    own = {"line", "direction", "stops"} <= names or len(names & set(COLUMNS)) >= len(COLUMNS) - 2
    return own and "action" not in names
