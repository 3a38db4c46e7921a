"""The feed_*.csv files of an imported instance, which only an exported timetable relies on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from tndp.errors import InputError
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import Table, read_table, write_table
from tndp.model.source import Agency, Source, SourceRoute, SourceStop, StopPattern

SOURCE_FILES = tuple(f"feed_{name}.csv" for name in Source._fields)
_KINDS: tuple[Any, ...] = (Agency, SourceRoute, SourceStop, StopPattern)


def read_source(files: Mapping[str, Path], findings: Findings) -> Source:
    """A fault in a file is a warning, and the file is passed over."""
    paths = (files[Path(name).stem] for name in SOURCE_FILES)
    return Source(*(_rows(path, kind, findings) for path, kind in zip(paths, _KINDS, strict=True)))


def _rows(path: Path, kind: Any, findings: Findings) -> tuple:
    if not path.exists():
        return ()
    try:
        table = read_table(path, kind._fields)
        columns = [_column(table, name) for name in kind._fields]
        table.raise_errors()
    except InputError as error:
        fault = error.faults[0]
        findings.warnings.add(path, fault.row, f"the file is not used: {fault.problem}", fault.remedy)
        return ()
    return tuple(map(kind._make, zip(*columns, strict=True)))


def _column(table: Table, name: str) -> Sequence[object]:
    if name in ("stop_lon", "stop_lat"):
        return table.degrees(name).tolist()
    if name == "trips":
        return table.numbers(name).tolist()
    if name == "stops":
        return [tuple(map(unquote, cell.split())) for cell in table.text(name)]
    return table.text(name)


def write_source(source: Source, folder: Path) -> None:
    """Write the files that have any rows. A GTFS id may hold spaces, so a pattern's ids are URL-encoded."""
    patterns = [(*row[:-1], " ".join(quote(stop, ":") for stop in row.stops)) for row in source.patterns]
    for name, kind, rows in zip(SOURCE_FILES, _KINDS, (*source[:-1], patterns), strict=True):
        if rows:
            write_table(folder / name, kind._fields, rows)
