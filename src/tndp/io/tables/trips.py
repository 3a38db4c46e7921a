"""A table of trips between zones, long or square. Instances and imports read theirs alike."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.errors import Fault, InputError, some
from tndp.io.tables.findings import Findings
from tndp.io.tables.matrix import read_matrix
from tndp.io.tables.table import Table, read_table
from tndp.model import Demand
from tndp.model.instance import Floats

TRIP_COLUMNS = {
    "from": ("origin", "from_id", "from_zone", "origin_id", "origin_zone", "orig", "o"),
    "to": ("destination", "to_id", "to_zone", "destination_id", "destination_zone", "dest", "d"),
    "trips": ("demand", "flow", "volume", "passengers"),
}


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
        ids, values = read_matrix(path)
    except InputError as not_square:
        if not_square.faults == not_long:
            raise
        long = [replace(f, problem=f"as a long table, {f.problem}", remedy=f.remedy + hint) for f in not_long]
        square = [replace(f, problem=f"as a square matrix, {f.problem}") for f in not_square.faults]
        raise InputError(long + square) from None
    # In a long table that lacks a column, one id may happen to stand both beside and below another.
    if len(ids) < 2:
        raise InputError(not_long)
    rows, columns = np.nonzero(values)
    return Cells(ids, ids, rows, columns, values[rows, columns])
