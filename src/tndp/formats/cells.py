"""A CSV or xlsx file as rows of text, before any of them is known to be the header."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tndp.errors import Fault, InputError
from tndp.formats.encoding import read_text
from tndp.formats.numbers import format_number

HEADER_WITHIN = 50
_SEPARATORS = ",;\t|"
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

    def _reader(self, text: str) -> Iterator[list[str]]:
        return csv.reader(io.StringIO(text), delimiter=self.separator, skipinitialspace=True)


def read_grids(path: Path) -> list[Grid]:
    """Each way in which the file might hold a table."""
    if path.is_file():
        with path.open("rb") as file:
            start = file.read(4)
        if start == b"PK\3\4":
            return _read_workbook(path)
        if start == _OLD_EXCEL:
            raise InputError(
                Fault(path, None, "this is an old or locked Excel file", "Save it as xlsx or CSV")
            )
    text = read_text(path)
    stated = re.match(r'"?sep=(.)"?\s*\n', text)
    return [Grid(path, separator, text) for separator in (stated[1] if stated else _SEPARATORS)]


def _read_workbook(path: Path) -> list[Grid]:
    try:
        import openpyxl
    except ImportError:
        remedy = "Install it with `pip install 'tndp[geo]'`, or save the sheet as CSV"
        raise InputError(Fault(path, None, "reading xlsx needs openpyxl", remedy)) from None
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            grids = []
            for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # Some programs state a wrong size.
                cells = tuple([_cell_text(value) for value in row] for row in sheet.values)
                if sheet.sheet_state == "visible":
                    grids.append(Grid(path, sheet=sheet.title, cells=cells))
            return grids
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError):
        raise InputError(
            Fault(path, None, "this is not a readable workbook", "Save it as xlsx or CSV")
        ) from None


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return format_number(value)
    return "" if value is None else str(value)
