"""The one reader of users' tables (CSV in any dialect, xlsx), and the one writer of CSV for spreadsheets."""

from __future__ import annotations

import csv
import difflib
import io
import re
import unicodedata
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, repeat
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tndp.errors import Fault, InputError, quoted, some
from tndp.io.atomic import write_text
from tndp.io.tables.cells import Grid, Header, StoredNumber, best_header, column_key, read_grids
from tndp.io.tables.findings import Findings
from tndp.io.tables.numbers import format_number, parse_number, parse_numbers, reads_either_way, shown_mark
from tndp.model.instance import Floats, Indices

TOTALS = ("total", "totals", "total:", "sum", "grand total")
_FORMULA = re.compile(r"'*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"-\d+(\.\d+)?(e[+-]?\d+)?")
_WHOLE = re.compile(r"(\d+)(\.0)?")
# How statistics offices and programs mark a figure that is withheld or unknown. Some use a negative number.
_WITHHELD = re.compile(
    r"[-–—*.:…?#]{1,5}|[(\[]?[a-z][)\]]?|#?n[./]?[ad]\.?|nan|null|none|suppressed|[<≤] ?\d{1,2}"
    r"|-(\d)\1+(\.0)?|-9{3,}\d(\.0)?|-(\d)\4\4(?:,\4{3})+",
    re.IGNORECASE,
)
_FLAGS = dict.fromkeys(("1", "1.0", "1,0", "true", "yes", "y"), True) | dict.fromkeys(
    ("0", "0.0", "0,0", "false", "no", "n"), False
)


def as_spelt_in(ids: Container[str], text: str) -> str:
    """`7` for `7.0` or the reverse, if `ids` has that. Programs write 7.0 once a column has held a gap."""
    whole = _WHOLE.fullmatch(text)
    twin = text if not whole else whole[1] if whole[2] else f"{text}.0"
    return twin if twin in ids else text


def loose_id(text: str) -> str:
    """An id without what spreadsheets and statistics programs add to a number, or take from it."""
    text = unicodedata.normalize("NFKC", text).casefold()
    if whole := re.fullmatch(r"(\d)[.,](\d+)e\+(\d\d)", text):
        return whole[1] + whole[2] if len(whole[2]) == int(whole[3]) else text
    if re.fullmatch(r"[1-9]\d{0,2}([,. ])\d{3}(\1\d{3})+", text):
        return re.sub(r"\D", "", text)
    return re.sub(r"^(\d{7}us)?(0+(?=\w))?|\.0$", "", text)


@dataclass(frozen=True)
class Table:
    """Columns of trimmed text. Converting one notes its faults in `findings`; `raise_errors` raises them."""

    path: Path
    columns: dict[str, list[str]]
    rows: Sequence[int]
    separator: str
    findings: Findings

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def error(self, position: int, problem: str, remedy: str) -> None:
        """Note a fault in the data row at `position`."""
        self.findings.errors.add(self.path, self.rows[position], problem, remedy)

    def warn(self, position: int, problem: str, remedy: str) -> None:
        """Note something suspect in the data row at `position`."""
        self.findings.warnings.add(self.path, self.rows[position], problem, remedy)

    def warn_of_misspelt(self, *optional: str) -> None:
        """An optional column under a wrong name would be ignored like any extra one."""
        for name in optional:
            if name not in self and (close := difflib.get_close_matches(name, self.columns, 1, 0.75)):
                remedy = f"Call it `{name}` if you meant that"
                self.findings.warnings.add(self.path, None, f"column {quoted(close[0])} is not used", remedy)

    def raise_errors(self) -> None:
        self.findings.raise_errors()

    def text(self, column: str) -> list[str]:
        """The column as it is; empty cells if the file lacks it."""
        return self.columns.get(column) or [""] * len(self)

    def ids(self, column: str, *, unique: bool = False) -> list[str]:
        """A column with no empty cell and, if `unique`, no repeat."""
        first: dict[str, int] = {}
        for position, text in enumerate(self.text(column)):
            if not text:
                self.error(position, f"`{column}` is empty", "Fill it in or remove the row")
            elif first.setdefault(text, position) != position and unique:
                problem = f"{column} {quoted(text)} is in row {self.rows[first[text]]} too"
                self.error(position, problem, "Give each row its own id")
        return self.text(column)

    def positions(self, column: str, index: Mapping[str, int], what: str, source: str) -> Indices:
        """Where each id is in `index`, which holds the `what`s of the file `source`; -1 if it is not."""
        texts = self.text(column)
        found = np.fromiter(map(index.get, texts, repeat(-1)), np.int32, len(texts))
        for position in np.flatnonzero(found < 0).tolist():
            found[position] = index.get(as_spelt_in(index, texts[position]), -1)
        for position in np.flatnonzero(found < 0).tolist():
            problem = f"unknown {what} {quoted(texts[position])} in `{column}`"
            self.error(position, problem, f"Correct the id or add the {what} to {source}")
        return found

    def flags(self, column: str, *, blank: bool) -> NDArray[np.bool_]:
        """A column of 1 and 0, or yes and no."""
        texts = self.text(column)
        for position, text in enumerate(texts):
            if text and text.lower() not in _FLAGS:
                self.error(position, f"`{column}` is {quoted(text)}", "Write 1 or 0")
        return np.array([_FLAGS.get(text.lower(), blank) for text in texts], dtype=np.bool_)

    def numbers(self, column: str, *, blank: float | None = None, signed: bool = False) -> Floats:
        """Finite numbers, not negative unless `signed`. An empty cell is `blank` or, if None, a fault."""
        return self.convert(f"`{column}`", self.text(column), range(len(self)), blank=blank, signed=signed)

    def counts(self, column: str, *, blank: float | None = None) -> Floats:
        """Numbers of people or trips. One that is withheld, such as `**` or -666666666, is 0."""
        owners = range(len(self))
        return self.convert(
            f"`{column}`", self.shown(f"`{column}`", self.text(column), owners), owners, blank=blank
        )

    def shown(self, label: str, texts: Sequence[str], owners: Sequence[int]) -> Sequence[str]:
        """The cells with 0 for each withheld figure, and a warning. A column of words stays a fault."""
        marks = {text for text in texts if not text[:1].isdigit() and _WITHHELD.fullmatch(text)}
        if not marks or (all(map(str.isalpha, marks)) and marks >= set(texts) - {""}):
            return texts
        rows = [owner for owner, text in zip(owners, texts, strict=True) if text in marks]
        extent = f"in {len(rows):,} of {len(texts):,} cells"
        problem = f"{label} has {some(sorted(marks))} in place of a figure, {extent}"
        self.warn(rows[0], problem, "They count as 0, so the total may be too low; fill in any that you know")
        return ["0" if text in marks else text for text in texts]

    def degrees(self, column: str) -> Floats:
        """Longitudes or latitudes. They have no thousands, so either mark in `51.200` is the decimal one."""
        texts = [text.replace(",", ".") for text in self.text(column)]
        return replace(self, separator=",").convert(f"`{column}`", texts, range(len(self)), signed=True)

    def number_lists(self, column: str) -> list[list[float]]:
        """A column whose cells hold numbers separated by spaces."""
        lists = [text.split() for text in self.text(column)]
        owners = [position for position, texts in enumerate(lists) for _ in texts]
        values = iter(self.convert(f"`{column}`", list(chain.from_iterable(lists)), owners).tolist())
        return [list(islice(values, len(texts))) for texts in lists]

    def convert(
        self,
        label: str,
        texts: Sequence[str],
        owners: Sequence[int],
        *,
        blank: float | None = None,
        signed: bool = False,
    ) -> Floats:
        """Numbers from cells that share a decimal mark; `owners` are the positions of their rows."""
        if self.separator:
            mark = self._decimal_mark(label, texts, owners)
            values = parse_numbers(texts, mark)
        else:
            mark = self._decimal_mark(label, _typed(texts), owners)
            values = np.array([parse_number(t, "." if isinstance(t, StoredNumber) else mark) for t in texts])
        for at in np.flatnonzero(np.isnan(values) | ((values < 0) & (not signed))).tolist():
            if not texts[at] and blank is not None:
                values[at] = blank
            else:
                self.error(owners[at], *_number_fault(label, texts[at], values[at], mark))
        return values

    def _decimal_mark(self, label: str, texts: Sequence[str], owners: Sequence[int]) -> str:
        """The mark that the column shows; failing that, the one that the rest of the table shows."""
        if self.separator == "," and "," not in "".join(texts):
            return "."
        if mark := shown_mark(texts):
            return mark
        doubtful = next((at for at, text in enumerate(texts) if reads_either_way(text)), None)
        if doubtful is None:
            return "."
        text = texts[doubtful]
        mark = shown_mark(_typed(chain.from_iterable(self.columns.values())))
        if self.separator == ";" and "," in text:
            # Semicolons go with decimal commas, so a point elsewhere raises a doubt and does not settle it.
            mark = None if mark == "." else ","
        if mark is None:
            problem = f"{label} is {text}, where {text[-4]!r} may mark decimals or thousands"
            self.error(
                owners[doubtful], problem, "Write thousands with no mark, or add a zero to one decimal"
            )
        return mark or "."


def _typed(texts: Iterable[str]) -> list[str]:
    return ["" if isinstance(text, StoredNumber) else text for text in texts]


def _number_fault(label: str, text: str, value: float, mark: str) -> tuple[str, str]:
    if not text:
        return f"{label} is empty", "Give a number"
    if value < 0:
        return f"{label} is negative ({text})", "Give a number of 0 or more"
    if shown_mark([text]):
        return f"{label} is {text}, but others have {mark!r} as the decimal mark", "Use one mark throughout"
    return f"{label} is {quoted(text)}, not a number", "Write a plain number, with no unit"


def read_table(
    path: Path,
    required: Sequence[str],
    *,
    aliases: Mapping[str, Sequence[str]] | None = None,
    findings: Findings | None = None,
) -> Table:
    """Read the table whose header has the `required` columns; `aliases` gives other names for a column.

    A file with no such header raises InputError. Faults in single rows go to `findings`.
    """
    grid, start, names = _find_header(path, required, aliases or {})
    return table_below(grid, start, names, findings or Findings())


def _find_header(path: Path, required: Sequence[str], aliases: Mapping[str, Sequence[str]]) -> Header:
    grids = read_grids(path)
    remedy = f"Start the table with a header row that has {', '.join(required)}"
    if not (header := best_header(grids, required, aliases)):
        raise InputError(Fault(path, None, "the file is empty", remedy))
    grid, start, names = header
    if missing := [name for name in required if name not in names]:
        headings = list(filter(None, map(column_key, grid.top()[start])))
        problem = f"no column {some(missing)} among {some(headings, 12)}"
        raise InputError(Fault(path, start + 1, problem, remedy))
    of_sheets = filter(None, (best_header([each], required, aliases) for each in grids if each.sheet))
    sheets = [found.grid.sheet for found in of_sheets if set(required) <= set(found.names)]
    if len(sheets) > 1:
        problem = f"sheets {some(sheets)} each hold such a table"
        raise InputError(Fault(path, None, problem, "Save the one that you mean as a file of its own"))
    return header


def table_below(grid: Grid, start: int, names: Sequence[str], findings: Findings) -> Table:
    """The rows after the header at `start`, in columns called `names`; those with no name are dropped."""
    width = len(names)
    cells = grid.plain_cells(start + 1, width)
    if cells and all(map(str.strip, cells[::width])):
        rows: Sequence[int] = range(start + 2, start + 2 + len(cells) // width)
    else:
        cells, rows = _filled_rows(grid, start, width, findings)
    columns: dict[str, list[str]] = {}
    for position, name in enumerate(names):
        column = cells[position::width] if grid.sheet else list(map(str.strip, cells[position::width]))
        if "'" in "".join(column):
            column = [cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell for cell in column]
        if name and columns.setdefault(name, column) != column:
            findings.errors.add(grid.path, start + 1, f"two columns are called {quoted(name)}", "Rename one")
    if _ends_in_totals(list(columns.values())):
        findings.warnings.add(grid.path, rows[-1], "this row of totals is left out", "Remove it")
        columns, rows = {name: column[:-1] for name, column in columns.items()}, rows[:-1]
    return Table(grid.path, columns, rows, grid.separator, findings)


def _filled_rows(grid: Grid, start: int, width: int, findings: Findings) -> tuple[list[str], list[int]]:
    """The cells of the rows that are not empty, `width` for each, and those rows' numbers."""
    cells: list[str] = []
    rows = []
    for number, row in enumerate(islice(grid.rows(), start + 1, None), start + 2):
        if grid.separator and "".join(row[width:]).strip():
            remedy = f"Put text that holds {grid.separator!r} in quotes, and check for decimal commas"
            findings.errors.add(grid.path, number, f"{len(row)} cells under {width} headings", remedy)
        text = "".join(row[:width])
        if grid.separator and "\n" in text and text.count(grid.separator) >= max(width - 1, 1):
            findings.errors.add(
                grid.path, number, "a quoted text runs on into the next row", "Close its quotes"
            )
        if text.strip():
            cells += (row + [""] * (width - len(row)))[:width]
            rows.append(number)
    return cells, rows


def _ends_in_totals(columns: Sequence[Sequence[str]]) -> bool:
    """Whether the last row says `Total` and holds a column's sum: the word alone might be an id or a name."""
    last = [column[-1] for column in columns if len(column) > 2 and column[-1]]
    if not last or last[0].casefold() not in TOTALS:
        return False
    numbers = (parse_numbers(column, shown_mark(column) or ".") for column in columns)
    return any(
        values[-1] != 0 and np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-3) for values in numbers
    )


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. `read_table` takes the apostrophe off again."""
    text = text.strip()
    return "'" + text if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def write_table(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write CSV atomically. Floats keep every bit, NaN and None are empty, and text is never a formula."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows([_cell(value) for value in row] for row in chain([header], rows))
    write_text(path, out.getvalue())


def _cell(value: object) -> str:
    if isinstance(value, str):
        return spreadsheet_text(value.replace("\r\n", "\n").replace("\r", "\n"))
    if isinstance(value, float | np.floating):
        return format_number(float(value))
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    return "" if value is None else str(value)
