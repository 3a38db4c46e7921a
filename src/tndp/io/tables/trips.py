"""A table of trips between zones, long or square. Instances and imports read theirs alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.errors import Fault, InputError, quoted, some
from tndp.io.tables.cells import Grid, read_grids
from tndp.io.tables.findings import Findings
from tndp.io.tables.numbers import shown_mark
from tndp.io.tables.table import TOTALS, Table, loose_id, read_table, table_below
from tndp.model import Demand
from tndp.model.instance import Floats

TRIP_COLUMNS = {
    "from": ("origin", "from_id", "from_zone", "origin_id", "origin_zone", "orig", "o"),
    "to": ("destination", "to_id", "to_zone", "destination_id", "destination_zone", "dest", "d"),
    "trips": ("demand", "flow", "volume", "passengers"),
}
_SIDE = "zone "  # No trimmed id can clash with it.


class Cells(NamedTuple):
    """A matrix's cells with trips. `rows` are positions in `origins`, and `columns` in `destinations`."""

    origins: tuple[str, ...]
    destinations: tuple[str, ...]
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    trips: Floats

    def between(self, zones: Mapping[str, int], path: Path, source: str) -> Demand:
        """`zones` gives the position of each id that `source` defines."""
        if unknown := [zone for zone in dict.fromkeys(self.origins + self.destinations) if zone not in zones]:
            remedy = f"Correct the id or add it to {source}"
            raise InputError(Fault(path, None, f"unknown zone {some(unknown)}", remedy))
        origins, destinations = (np.array([zones[z] for z in ids], np.int32) for ids in self[:2])
        return summed(origins[self.rows], destinations[self.columns], self.trips)


def summed(origin: NDArray, destination: NDArray, trips: NDArray) -> Demand:
    """One entry for each pair of zones that has trips, in the zones' order."""
    pairs, pair = np.unique((origin.astype(np.int64) << 32) | destination, return_inverse=True)
    totals = np.bincount(pair, trips, len(pairs)).astype(float)
    origins, destinations = np.divmod(pairs[totals > 0], 1 << 32)
    return Demand(origins.astype(np.int32), destinations.astype(np.int32), totals[totals > 0])


def read_trips(
    path: Path,
    names: Sequence[str] = tuple(TRIP_COLUMNS),
    aliases: Mapping[str, Sequence[str]] = TRIP_COLUMNS,
    *,
    findings: Findings | None = None,
    hint: str = "",
) -> Table | Cells:
    """A long table with the columns `names`, or else a square matrix. `hint` ends the remedy for a header."""
    try:
        return read_table(path, names, aliases=aliases, findings=findings)
    except InputError as error:
        not_long = error.faults
    try:
        ids, values = read_matrix(path, findings)
    except InputError as not_square:
        if not_square.faults == not_long:
            raise
        if _is_square(path):
            raise
        long = [replace(f, problem=f"as a long table, {f.problem}", remedy=f.remedy + hint) for f in not_long]
        square = [replace(f, problem=f"as a square matrix, {f.problem}") for f in not_square.faults]
        raise InputError(long + square) from None
    # In a long table that lacks a column, one id may happen to stand both beside and below another.
    if len(ids) < 2:
        raise InputError(not_long)
    rows, columns = np.nonzero(values)
    return Cells(ids, ids, rows, columns, values[rows, columns])


def _is_square(path: Path) -> bool:
    """Whether it is plainly meant as a matrix, so that its faults as a long table would only confuse."""
    return any(found[0] > 2 for grid in read_grids(path) for found in _headers(grid))


class Matrix(NamedTuple):
    """`values[i, j]` is from `ids[i]` to `ids[j]`, in whatever order the file had its columns."""

    ids: tuple[str, ...]
    values: Floats


def read_matrix(path: Path, findings: Findings | None = None) -> Matrix:
    """Read a matrix from CSV or xlsx. Empty cells are 0; a last row and column of totals are left out."""
    grid, start, side, header = _find_header(path)
    if twice := [zone for zone, times in Counter(header).items() if zone and times > 1]:
        raise InputError(Fault(path, start + 1, f"zone {some(twice)} heads two columns", "Keep one"))
    table = table_below(grid, start, [*header[:side], _SIDE, *header[side + 1 :]], Findings())
    origins = replace(table, columns={"zone": table.text(_SIDE)}).ids("zone", unique=True)
    rows = {zone: row for row, zone in enumerate(origins) if zone and zone.casefold() not in TOTALS}
    columns = _match_columns(table, rows, start + 1)
    _check_widths(grid, table, header, rows)
    table.raise_errors()
    cells = [column[row] for row in rows.values() for column in columns]
    owners = np.repeat(list(rows.values()), len(rows)).tolist()
    shown = replace(table, findings=findings or Findings()).shown("the matrix", cells, owners)
    values = table.convert("a cell", shown, owners, blank=0.0)
    table.raise_errors()
    return Matrix(tuple(rows), values.reshape(len(rows), len(rows)))


def _check_widths(grid: Grid, table: Table, header: Sequence[str], rows: Mapping[str, int]) -> None:
    """If a row of text lacks a cell, its trips may stand under the wrong zones. A workbook has no gaps."""
    zones = set(map(loose_id, rows))
    width = max((at + 1 for at, name in enumerate(header) if loose_id(name) in zones), default=0)
    lengths = [] if grid.sheet else list(map(len, grid.rows()))
    for zone, row in rows.items():
        if lengths and (length := lengths[table.rows[row] - 1]) < width:
            problem = f"the row of zone {quoted(zone)} has {length} cells, and the header {width}"
            table.error(row, problem, "Give it a cell for each zone, with 0 where there are no trips")


def _match_columns(table: Table, zones: Collection[str], header_row: int) -> list[list[str]]:
    """The column of each zone. Any other column may hold totals or remarks, but no trips."""
    spare = {name: loose_id(name) for name in table.columns if name != _SIDE and name not in zones}
    columns, no_column = [], []
    for zone in zones:
        names = [zone] if zone in table else [name for name in spare if spare[name] == loose_id(zone)]
        if names:
            columns.append(table.text(names[0]))
            spare.pop(names[0], None)
        else:
            no_column.append(zone)
    no_row = [
        name
        for name in spare
        if spare[name] not in TOTALS and any(shown_mark([c]) or c[:1].isdigit() for c in table.text(name))
    ]
    for ids, lack in ((no_row, "row"), (no_column, "column")):
        if ids:
            remedy = "Give a square matrix the same zone ids along its top and down its side"
            table.findings.errors.add(table.path, header_row, f"zone {some(ids)} has no {lack}", remedy)
    return columns


def _headers(grid: Grid) -> Iterator[tuple[int, Grid, int, int, list[str]]]:
    """Each row with each outer column below it: how many ids they share, where they are, the row's ids."""
    top = [[cell.strip() for cell in row] for row in grid.top()]
    filled = sorted({at for row in top for at, cell in enumerate(row) if cell})
    for start, row in enumerate(top):
        for side in dict.fromkeys(filled[:3] + filled[-1:]):
            header = ["" if at == side else cell for at, cell in enumerate(row)]
            header += [""] * (side + 1 - len(header))
            ids = {loose_id(cells[side]) for cells in top[start + 1 :] if side < len(cells)} - {""}
            yield len(ids.intersection(map(loose_id, set(header)))), grid, start, side, header


def _find_header(path: Path) -> tuple[Grid, int, int, list[str]]:
    """The row and column that share most ids."""
    candidates = [found for grid in read_grids(path) for found in _headers(grid) if found[0]]
    sheets = list(dict.fromkeys(found[1].sheet for found in candidates if found[0] > 1))
    if len(sheets) > 1:
        problem = f"sheets {some(sheets)} each hold a matrix"
        raise InputError(Fault(path, None, problem, "Save the one that you mean as a file of its own"))
    if not candidates:
        remedy = "Put the zone ids along the top and down the side, as zones are never matched by position"
        raise InputError(Fault(path, None, "no row and column hold the same zone ids", remedy))
    return max(candidates, key=lambda found: found[0])[1:]
