"""The visible sheets of an xlsx file as rows of text."""

from __future__ import annotations

import re
import unicodedata
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import Any

from tndp.errors import Fault, InputError
from tndp.io.tables.numbers import format_number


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
