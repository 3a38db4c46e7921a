"""A user's demand: a long table, a square matrix or an OMX file. Zones are matched by id."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from tndp.cities.imported.columns import Columns
from tndp.io.omx import is_omx, read_omx
from tndp.io.summary import Summary
from tndp.io.tables.table import Table
from tndp.io.tables.trips import read_trips, summed
from tndp.model import Demand

_ROLES = ("from", "to", "trips")


def read_demand(
    path: Path, zones: Mapping[str, int], source: str, columns: Columns, summary: Summary
) -> Demand:
    """`zones` gives the position of each id that `source` defines."""
    if is_omx(path):
        return read_omx(path, columns.chosen).between(zones, path, source)
    names = [columns[role] for role in _ROLES]
    trips = read_trips(path, names, columns.aliases(_ROLES), hint=", or see --column")
    if isinstance(trips, Table):
        return _from_table(trips, zones, source, columns, summary)
    return trips.between(zones, path, source)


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
