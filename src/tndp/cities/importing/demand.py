"""A user's demand: a long table, a square matrix or an OMX file. Zones are matched by id."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from tndp.cities.importing.columns import Columns
from tndp.cities.importing.geo import geo_library
from tndp.cities.importing.summary import Summary
from tndp.errors import Fault, InputError
from tndp.formats.findings import some
from tndp.formats.matrix import Matrix, read_matrix
from tndp.formats.numbers import format_number
from tndp.formats.table import Table, read_table
from tndp.model import Demand

_ROLES = ("from", "to", "trips")


def read_demand(
    path: Path, zones: Mapping[str, int], source: str, columns: Columns, summary: Summary
) -> Demand:
    """`zones` gives the position of each id that `source` defines."""
    if path.suffix.lower() == ".omx":
        return _from_matrix(path, _read_omx(path, columns), zones, source)
    try:
        table = read_table(path, [columns[role] for role in _ROLES], aliases=columns.aliases(_ROLES))
    except InputError as not_long:
        return _from_matrix(path, _read_square(path, not_long), zones, source)
    return _from_table(table, zones, source, columns, summary)


def summed(origin: NDArray, destination: NDArray, trips: NDArray) -> Demand:
    """One entry for each pair of zones that has trips, in the zones' order."""
    pairs = pd.Series(trips, dtype=float).groupby([origin, destination]).sum().loc[lambda total: total > 0]
    origins, destinations = (pairs.index.get_level_values(level).to_numpy(np.int32) for level in (0, 1))
    return Demand(origins, destinations, pairs.to_numpy())


def _from_table(
    table: Table, zones: Mapping[str, int], source: str, columns: Columns, summary: Summary
) -> Demand:
    origin, destination = (table.positions(columns[end], zones, "zone", source) for end in _ROLES[:2])
    trips = table.numbers(columns["trips"])
    table.raise_errors()
    repeats = np.flatnonzero(pd.DataFrame({end: table.text(columns[end]) for end in _ROLES[:2]}).duplicated())
    if len(repeats):
        place = f"{table.path}, first in row {table.rows[repeats[0]]}"
        summary.warn(f"{len(repeats):,} rows repeat a pair of zones ({place}); their trips are added up.")
    return summed(origin, destination, trips)


def _read_square(path: Path, not_long: InputError) -> Matrix:
    try:
        return read_matrix(path)
    except InputError as not_square:
        if not_square.faults == not_long.faults:
            raise
        long = [
            replace(f, problem=f"as a long table, {f.problem}", remedy=f"{f.remedy}, or see --column")
            for f in not_long.faults
        ]
        square = [replace(f, problem=f"as a square matrix, {f.problem}") for f in not_square.faults]
        raise InputError(long + square) from None


def _from_matrix(path: Path, matrix: Matrix, zones: Mapping[str, int], source: str) -> Demand:
    if unknown := [zone for zone in matrix.ids if zone not in zones]:
        raise InputError(
            Fault(path, None, f"unknown zone {some(unknown)}", f"Correct the id or add it to {source}")
        )
    position = np.array([zones[zone] for zone in matrix.ids])
    origin, destination = np.nonzero(matrix.values)
    return summed(position[origin], position[destination], matrix.values[origin, destination])


def _read_omx(path: Path, columns: Columns) -> Matrix:
    openmatrix = geo_library("openmatrix", "Reading OMX")
    try:
        with openmatrix.open_file(str(path), "r") as file:
            name = _the_one(path, file.list_matrices(), "matrix", "trips", columns)
            lookup = _the_one(path, file.list_mappings(), "lookup of zone ids", "from", columns)
            values = np.array(file[name], dtype=float)
            ids = tuple(map(_zone_id, file.map_entries(lookup)))
    except (OSError, RuntimeError, KeyError, ValueError) as error:
        raise InputError(Fault(path, None, "this is not a readable OMX file", "Export it again")) from error
    if values.shape != (len(set(ids)), len(ids)):
        problem = f"lookup {lookup!r} does not give each row and column of {name!r} an id of its own"
        raise InputError(Fault(path, None, problem, "Export a square matrix with its zone ids"))
    for origin, destination in np.argwhere(~np.isfinite(values) | (values < 0))[:1]:
        problem = (
            f"from zone {ids[origin]} to {ids[destination]} there are {values[origin, destination]} trips"
        )
        raise InputError(Fault(path, None, problem, "Give numbers of 0 or more"))
    return Matrix(ids, values)


def _the_one(path: Path, names: list[str], what: str, role: str, columns: Columns) -> str:
    wanted = [name for name in names if name == columns.chosen.get(role, name)]
    if len(wanted) == 1:
        return wanted[0]
    if not names:
        raise InputError(
            Fault(path, None, f"it has no {what}", "Add one: zones are never matched by position")
        )
    raise InputError(
        Fault(path, None, f"the {what} could be {some(names)}", f"Choose with --column {role}=NAME")
    )


def _zone_id(entry: Any) -> str:
    if isinstance(entry, bytes):
        return entry.decode().strip()
    return format_number(float(entry)) if isinstance(entry, float | np.floating) else str(entry).strip()
