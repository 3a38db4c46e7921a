"""LinTim's text files: rows of values between semicolons, and comments after `#`."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from tndp.errors import Fault, InputError
from tndp.io.tables.cells import column_key
from tndp.io.tables.encoding import read_text
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import Table

# The columns in the format's order, each with the ways in which data sets word its heading.
_ENDS = {"from": r"(left|from)\w*", "to": r"(right|to)\w*"}
_STOP_ID = {"id": r"(stop_)?(id|index)"}
STOPS = _STOP_ID | {"short name": r"short\w*", "long name": "long_name", "x": r"x\w*", "y": r"y\w*"}
DEGREES = _STOP_ID | {"lat": r"lat\w*", "lon": r"lon\w*"}
TERMINALS = _STOP_ID
EDGES = {"id": r"(edge_|link_)?(id|index)", **_ENDS, "length": r"length\w*"}
EDGES |= {"lower bound": r"(lower|min)\w*", "upper bound": r"(upper|max)\w*"}
TRIPS = _ENDS | {"customers": "customers|passengers|demand"}

_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_WHOLE = re.compile(r"(-?\d+)(\.0+)?")


def read_giv(path: Path, columns: Mapping[str, str], needed: int, findings: Findings) -> Table:
    """Columns go by position, unless a heading names them all. The first `needed` must be there."""
    places, width = list(range(len(columns))), len(columns)
    numbers: list[int] = []
    rows: list[list[str]] = []
    for number, cells, comment in _rows(path, len(columns)):
        if not rows and (comment or not any(map(_NUMBER.fullmatch, cells))):
            if named := _places(cells, columns):
                places, width = named, len(cells)
        elif comment:
            continue
        elif max(places[:needed]) < len(cells) <= width:
            numbers.append(number)
            rows.append([cells[at] if at < len(cells) else "" for at in places])
        else:
            problem = f"{'only ' * (len(cells) < width)}{len(cells)} values"
            findings.errors.add(path, number, problem, f"Give {'; '.join(columns)}")
    texts = {name: [row[at] for row in rows] for at, name in enumerate(columns)}
    for name in {"id", *_ENDS} & set(texts):
        texts[name] = [str(int(whole[1])) if (whole := _WHOLE.fullmatch(t)) else t for t in texts[name]]
    # The format's decimal mark is a point, as in a file with commas.
    return Table(path, texts, numbers, ",", findings)


def _places(heading: Sequence[str], columns: Mapping[str, str]) -> list[int] | None:
    keys = [column_key(cell.strip('#" ')) for cell in heading]
    found = [[at for at, key in enumerate(keys) if re.fullmatch(name, key)] for name in columns.values()]
    return [places[0] for places in found] if all(len(places) == 1 for places in found) else None


def _rows(path: Path, width: int) -> Iterator[tuple[int, list[str], bool]]:
    """Each row's number, its cells, and whether it is a comment. A `#` in a name starts none."""
    lines = [(line, bool(re.match(r'\s*"?#', line))) for line in read_text(path).split("\n")]
    data = "".join(line for line, comment in lines if not comment)
    separator = next((mark for mark in ";\t," if mark in data), ";")
    for number, (line, comment) in enumerate(lines, 1):
        before = line.partition("#")[0]
        in_a_name = before.count(separator) < width - 1 <= line.count(separator)
        in_a_name |= before.rstrip().endswith(separator) and not re.search(r"\d", line)
        if not (comment or in_a_name):
            line = before
        cells = line.split(separator)
        if '"' in line:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield number, [cell.strip() for cell in cells], comment


def read_settings(path: Path, within: tuple[Path, ...] = ()) -> dict[str, str]:
    """Later settings replace earlier ones. A copied data set may lack the files that it includes."""
    settings: dict[str, str] = {}
    for number, (key, *values), comment in _rows(path, 2):
        if comment or not values:
            continue
        if "setting-name" in values:
            raise InputError(Fault(path, number, "the names are not in the first column", "Move them there"))
        if key not in ("include", "include_if_exists"):
            settings[key] = values[0]
        elif (other := (path.parent / values[0]).resolve()).is_file() and other not in within:
            settings |= read_settings(other, (*within, other))
    return settings
