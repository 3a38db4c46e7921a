"""A CSV or xlsx file as rows of text, and the search for its separator and header row."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

from tndp.errors import Fault, InputError
from tndp.io.tables.encoding import read_text
from tndp.io.tables.numbers import format_number

HEADER_WITHIN = 50
SEPARATORS = ",;\t|"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Grid:
    """One way to read a file: a sheet of a workbook, or text split at one separator."""

    path: Path
    separator: str = ""
    text: str = ""
    sheet: str = ""
    cells: tuple[list[str], ...] = ()

    def top(self) -> list[list[str]]:
        """The rows among which a header may be."""
        if self.sheet:
            return list(self.cells[:HEADER_WITHIN])
        lines = self.text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
        return list(self._reader("\n".join(lines)[: csv.field_size_limit()]))

    def rows(self) -> Iterator[list[str]]:
        """Every row, empty ones too, so that they count as in a spreadsheet."""
        if self.sheet:
            yield from self.cells
            return
        count = 0
        try:
            for row in self._reader(self.text + "\n\0"):
                if row == ["\0"]:
                    return
                count += 1
                if row and row[-1].endswith("\0"):
                    count -= 1
                    break
                yield row
        except csv.Error:
            pass
        raise InputError(
            Fault(self.path, count + 1, "a quotation mark is never closed", "Close or remove it")
        )

    def plain_cells(self, first: int, width: int) -> list[str] | None:
        """All cells from row `first` on, if each row has `width` and none is quoted: the quick case."""
        if self.sheet or '"' in self.text:
            return None
        lines = self.text.rstrip("\n").split("\n")[first:]
        if set(map(str.count, lines, repeat(self.separator))) != {width - 1}:
            return None
        return self.separator.join(lines).split(self.separator)

    def _reader(self, text: str) -> Iterator[list[str]]:
        return csv.reader(io.StringIO(text), delimiter=self.separator, skipinitialspace=True)


def read_grids(path: Path) -> list[Grid]:
    """Each way in which the file might hold a table."""
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(4)
        if start == b"PK\3\4":
            return [Grid(path, sheet=name, cells=cells) for name, cells in read_sheets(path).items()]
        if start == _OLD_EXCEL:
            raise InputError(
                Fault(path, None, "this is an old or locked Excel file", "Save it as xlsx or CSV")
            )
    return text_grids(path, read_text(path))


def text_grids(path: Path, text: str) -> list[Grid]:
    """The text split at each separator that it might have, or at the one that its first row states."""
    stated = re.match(r'"?sep=(.)"?\s*\n', text)
    return [Grid(path, separator, text) for separator in (stated[1] if stated else SEPARATORS)]


class StoredNumber(str):
    """A cell that holds a number and not typed text, so that its decimal mark is beyond doubt."""


def read_sheets(path: Path) -> dict[str, tuple[list[str], ...]]:
    """Rows by the name of their sheet. A formula gives its saved result or, if it has none, its own text."""
    try:
        sheets = _load(path, results=False)
        formulas = any(cell.data_type == "f" for rows in sheets.values() for row in rows for cell in row)
        results = _load(path, results=True) if formulas else sheets
    except ImportError:
        remedy = "Install it with `pip install 'tndp[geo]'`, or save the sheet as CSV"
        raise InputError(Fault(path, None, "reading xlsx needs openpyxl", remedy)) from None
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, SyntaxError, OSError):
        raise InputError(
            Fault(path, None, "this is not a readable workbook", "Save it as xlsx or CSV")
        ) from None
    return {
        name: tuple(list(map(_text, *pair)) for pair in zip(rows, results[name], strict=True))
        for name, rows in sheets.items()
    }


def _load(path: Path, *, results: bool) -> dict[str, list[tuple[Any, ...]]]:
    import openpyxl

    sheets = {}
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=results).worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # Some programs state a wrong size.
                sheets[sheet.title] = list(sheet.rows)
    return sheets


def _text(cell: Any, result: Any) -> str:
    value = cell.value if result.value is None and result.data_type == "n" else result.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return unicodedata.normalize("NFC", str(value)).strip()
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format):
        return StoredNumber(str(value).zfill(len(cell.number_format)))  # 7 shown as 007
    return StoredNumber(value if isinstance(value, int) else format_number(value))


def column_key(name: str) -> str:
    """A header as it is compared: `Bus minutes` is `bus_minutes`."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


def _column_names(row: Sequence[str], aliases: Mapping[str, Sequence[str]]) -> list[str]:
    names = [column_key(cell) for cell in row]
    for name, others in aliases.items():
        present = [key for key in map(column_key, (name, *others)) if key in names]
        if present:
            names = [name if key == present[0] else key for key in names]
    return names


class Header(NamedTuple):
    """A row that may be a table's header: its position in `grid`, and its cells as column names."""

    grid: Grid
    row: int
    names: list[str]


def best_header(
    grids: Iterable[Grid], wanted: Sequence[str], aliases: Mapping[str, Sequence[str]] | None = None
) -> Header | None:
    """The first row with most of the `wanted` columns, split at the separator that gives most columns."""
    headers = (
        Header(grid, position, _column_names(row, aliases or {}))
        for grid in grids
        for position, row in enumerate(grid.top())
        if "".join(row).strip()
    )
    return max(headers, key=lambda h: (len(set(wanted) & set(h.names)), -h.row, len(h.names)), default=None)
