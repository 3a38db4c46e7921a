"""The one reader of users' tables (CSV in any dialect, xlsx), and the one writer of CSV for spreadsheets."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tndp.errors import Fault, InputError
from tndp.formats.atomic import write_text
from tndp.formats.cells import Grid, read_grids
from tndp.formats.findings import Findings, quoted, some
from tndp.formats.numbers import format_number, parse_numbers, reads_either_way, shown_mark
from tndp.model.instance import Floats, Indices

_FORMULA = re.compile(r"'*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"-\d+(\.\d+)?(e[+-]?\d+)?")
_FLAGS = dict.fromkeys(("1", "1.0", "1,0", "true", "yes", "y"), True) | dict.fromkeys(
    ("0", "0.0", "0,0", "false", "no", "n"), False
)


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
        found = np.array([index.get(text, -1) for text in texts], dtype=np.int32)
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
        """Finite numbers, not negative unless `signed`. An empty cell is `blank`, or a fault if that is None."""
        return self.convert(f"`{column}`", self.text(column), range(len(self)), blank=blank, signed=signed)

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
        mark = self._decimal_mark(label, texts, owners)
        values = parse_numbers(texts, mark)
        for at in np.flatnonzero(np.isnan(values) | ((values < 0) & (not signed))).tolist():
            if not texts[at] and blank is not None:
                values[at] = blank
            else:
                self.error(owners[at], *_number_fault(label, texts[at], values[at], mark))
        return values

    def _decimal_mark(self, label: str, texts: Sequence[str], owners: Sequence[int]) -> str:
        if not self.separator or (self.separator == "," and "," not in "".join(texts)):
            return "."
        if mark := shown_mark(texts):
            return mark
        doubtful = next((at for at, text in enumerate(texts) if reads_either_way(text)), None)
        if doubtful is None:
            return "."
        if mark := shown_mark(chain.from_iterable(self.columns.values())):
            return mark
        text = texts[doubtful]
        usual = "," if self.separator == ";" else "."
        if usual not in text:
            problem = f"{label} is {text}, where {text[-4]!r} may mark decimals or thousands"
            remedy = f"Write thousands with no mark, and decimals with {usual!r}"
            self.error(owners[doubtful], problem, remedy)
        return usual


def _number_fault(label: str, text: str, value: float, mark: str) -> tuple[str, str]:
    if not text:
        return f"{label} is empty", "Give a number"
    if value < 0:
        return f"{label} is negative ({text})", "Give a number of 0 or more"
    if shown_mark([text]):
        return f"{label} is {text}, but others have {mark!r} as the decimal mark", "Use one mark throughout"
    return f"{label} is {quoted(text)}, not a number", "Write a plain number, with no unit"


def column_key(name: str) -> str:
    """A header as it is compared: `Bus minutes` is `bus_minutes`."""
    return re.sub(r"[\s_-]+", "_", name.strip().casefold())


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


def _column_names(row: Sequence[str], aliases: Mapping[str, Sequence[str]]) -> list[str]:
    names = [column_key(cell) for cell in row]
    for name, others in aliases.items():
        present = [key for key in map(column_key, (name, *others)) if key in names]
        if present:
            names = [name if key == present[0] else key for key in names]
    return names


def _find_header(
    path: Path, required: Sequence[str], aliases: Mapping[str, Sequence[str]]
) -> tuple[Grid, int, list[str]]:
    """The first row that has most of the required columns, split in the way that gives most columns."""
    candidates = [
        (grid, start, _column_names(row, aliases))
        for grid in read_grids(path)
        for start, row in enumerate(grid.top())
        if "".join(row).strip()
    ]
    remedy = f"Start the table with a header row that has {', '.join(required)}"
    if not candidates:
        raise InputError(Fault(path, None, "the file is empty", remedy))
    grid, start, names = max(candidates, key=lambda c: (len(set(required) & set(c[2])), -c[1], len(c[2])))
    if missing := [name for name in required if name not in names]:
        problem = f"no column {some(missing)} among {some([name for name in names if name], 12)}"
        raise InputError(Fault(path, start + 1, problem, remedy))
    sheets = list(dict.fromkeys(g.sheet for g, _, found in candidates if set(required) <= set(found)))
    if len(sheets) > 1:
        problem = f"sheets {some(sheets)} each hold such a table"
        raise InputError(Fault(path, None, problem, "Save the one that you mean as a file of its own"))
    return grid, start, names


def table_below(grid: Grid, start: int, names: Sequence[str], findings: Findings) -> Table:
    """The rows after the header at `start`, in columns called `names`; those with no name are dropped."""
    width = len(names)
    cells: list[str] = []
    rows = []
    for number, row in enumerate(islice(grid.rows(), start + 1, None), start + 2):
        if len(row) != width:
            if grid.separator and "".join(row[width:]).strip():
                remedy = f"Put text that holds {grid.separator!r} in quotes, and check for decimal commas"
                findings.errors.add(grid.path, number, f"{len(row)} cells under {width} headings", remedy)
            row = (row + [""] * width)[:width]
        if row[0].strip() or "".join(row).strip():
            cells += row
            rows.append(number)
    columns: dict[str, list[str]] = {}
    for position, name in enumerate(names):
        column = _clean(cells[position::width])
        if name and columns.setdefault(name, column) != column:
            findings.errors.add(grid.path, start + 1, f"two columns are called {quoted(name)}", "Rename one")
    return Table(grid.path, columns, rows, grid.separator, findings)


def _clean(cells: list[str]) -> list[str]:
    cells = list(map(str.strip, cells))
    if "'" in "".join(cells):
        return [cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell for cell in cells]
    return cells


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
