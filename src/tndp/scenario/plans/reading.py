"""Tell what kind of plan a file holds, by its content, and read it."""

from __future__ import annotations

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from tndp.errors import Fault, InputError, TndpError
from tndp.io.native.day import read_day_plan
from tndp.io.native.edit_table import apply_edits, is_edits_header
from tndp.io.native.lines import COLUMNS
from tndp.io.tables.cells import column_key, read_grids
from tndp.model import Instance, Line, Plan
from tndp.model.day import Day, as_day, with_one_name_each
from tndp.scenario.periods import each_period

_KINDS = (
    "Give a lines.csv (line, direction, mode, fixed, frequency, stops), "
    "a table of edits (action, line, headway, stops) or a GTFS feed"
)


Source = Sequence[Line] | Sequence[Sequence[Line]] | str | PathLike[str]
"""A file, or lines: for a day, those of each period."""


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
    return read_day_plans(Path(path), as_day(instance), date=date, window=window)[0]


def read_day_plans(
    path: Path, day: Day, *, date: str | None = None, window: str | None = None
) -> tuple[ReadPlan, ...]:
    """One for each period: from a folder with a lines.csv for each, a table of edits, or a feed."""
    if day.plain and (path / "lines.csv").is_file():
        path /= "lines.csv"
    in_folders = any(path.glob("*/lines.csv")) or (path / "lines.csv").is_file()
    if in_folders and day.plain:
        problem = "this holds a plan for each period of a day, and the instance is of one window"
        raise InputError(Fault(path, None, problem, "Give the day's folder, or one period's lines.csv"))
    kind = "lines" if in_folders else _kind(path)
    if kind == "lines":
        said: list[str] = []
        plans = zip(day.instances, read_day_plan(path, day, said), strict=True)
        return tuple(ReadPlan(*city._with_plan(lines), tuple(said), kind) for city, lines in plans)
    if kind == "edits":
        found = tuple(zip(day.instances, *apply_edits(path, day), strict=True))
    elif window and not day.plain:
        raise TndpError("A feed is read for each period of the day. Leave out the window.")
    else:
        # Imported here: a table should not wait for the readers of feeds.
        from tndp.scenario.plans.feed import read_feed

        found = each_period(day, lambda city: read_feed(path, city, date, window))
    renamed = with_one_name_each([lines for _, lines, _ in found], day.hours)
    return tuple(
        ReadPlan(*city._with_plan(lines, whole=True), tuple(notes), kind)
        for (city, _, notes), lines in zip(found, renamed, strict=True)
    )


def read_source(source: Source, day: Day, date: str | None, window: str | None) -> tuple[ReadPlan, ...]:
    """One for each period, from a file or from lines."""
    if isinstance(source, str | PathLike):
        return read_day_plans(Path(source), day, date=date, window=window)
    plans = zip(day.instances, _by_period(source, day), strict=True)
    return tuple(ReadPlan(*city._with_plan(lines), (), "lines") for city, lines in plans)


def _by_period(lines: Sequence[Any], day: Day) -> Sequence[Sequence[Line]]:
    if day.plain and all(isinstance(line, Line) for line in lines):
        return [lines]
    if len(lines) != len(day.periods) or any(isinstance(line, Line) for line in lines):
        names = ", ".join(period.name for period in day.periods)
        raise TndpError(f"A day needs a plan for each of its periods, in this order: {names}.")
    return lines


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
