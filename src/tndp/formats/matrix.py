"""A square table of trips, with zone ids along its top and down its side."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tndp.errors import Fault, InputError
from tndp.formats.cells import Grid, read_grids
from tndp.formats.findings import Findings, some
from tndp.formats.table import table_below
from tndp.model.instance import Floats

_TOTALS = {"total", "totals", "sum", "grand total"}


class Matrix(NamedTuple):
    """`values[i, j]` is from `ids[i]` to `ids[j]`, in whatever order the file had its columns."""

    ids: tuple[str, ...]
    values: Floats


def read_matrix(path: Path) -> Matrix:
    """Read a matrix from CSV or xlsx. Empty cells are 0; a last row and column of totals are left out."""
    grid, start, side, header = _find_header(path)
    if twice := [zone for zone, times in Counter(header).items() if zone and times > 1]:
        raise InputError(Fault(path, start + 1, f"zone {some(twice)} heads two columns", "Keep one"))
    names = [""] * side + ["\0"] + header
    table = table_below(grid, start, names, Findings())
    table.columns["zone"] = origins = table.columns["\0"]
    rows = {zone: position for position, zone in enumerate(origins) if zone.casefold() not in _TOTALS}
    columns = [zone for zone in header if zone and zone.casefold() not in _TOTALS]
    table.ids("zone", unique=True)
    for ids, lack in ((set(columns) - set(rows), "row"), (set(rows) - set(columns) - {""}, "column")):
        if ids:
            remedy = "Give a square matrix the same zone ids along its top and down its side"
            table.findings.errors.add(path, start + 1, f"zone {some(sorted(ids))} has no {lack}", remedy)
    table.raise_errors()
    cells = [table.columns[zone][row] for row in rows.values() for zone in rows]
    owners = np.repeat(list(rows.values()), len(rows)).tolist()
    values = table.convert("a cell", cells, owners, blank=0.0)
    table.raise_errors()
    return Matrix(tuple(rows), values.reshape(len(rows), len(rows)))


def _find_header(path: Path) -> tuple[Grid, int, int, list[str]]:
    """The row that shares most ids with the column below its corner: grid, row, that column, and the ids."""
    candidates = []
    for grid in read_grids(path):
        top = grid.top()
        for start, row in enumerate(top):
            below = [cells for cells in top[start + 1 :] if "".join(cells).strip()]
            if below:
                side = min(next(at for at, cell in enumerate(cells) if cell.strip()) for cells in below)
                header = [cell.strip() for cell in row[side + 1 :]]
                ids = {cells[side].strip() for cells in below} - {""}
                candidates.append((len(ids & set(header)), grid, start, side, header))
    sheets = list(dict.fromkeys(found[1].sheet for found in candidates if found[0] > 1))
    if len(sheets) > 1:
        problem = f"sheets {some(sheets)} each hold a matrix"
        raise InputError(Fault(path, None, problem, "Save the one that you mean as a file of its own"))
    if not any(found[0] for found in candidates):
        remedy = "Put the zone ids along the top and down the side, as zones are never matched by position"
        raise InputError(Fault(path, None, "no row and column hold the same zone ids", remedy))
    return max(candidates, key=lambda found: found[0])[1:]
