"""Tell what kind of plan a file holds, by its content, and read it."""

from __future__ import annotations

import zipfile
from dataclasses import dataclass
from pathlib import Path

from tndp.errors import Fault, InputError
from tndp.io.native.edit_table import apply_edits, is_edits_header
from tndp.io.native.lines import read_lines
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
        return ReadPlan(*instance._with_plan(read_lines(path, instance)), (), kind)
    if kind == "edits":
        lines, notes = apply_edits(path, instance)
    else:
        # Imported here: a table should not wait for the readers of feeds.
        from tndp.scenario.plans.feed import read_feed

        instance, lines, notes = read_feed(path, instance, date, window)
    return ReadPlan(*instance._with_plan(lines, whole=True), tuple(notes), kind)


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
    if any({"line", "direction", "stops"} <= header and "action" not in header for header in headers):
        return "lines"
    if any(map(is_edits_header, headers)):
        return "edits"
    raise InputError(Fault(path, None, "no row is the header of a plan", _KINDS))
