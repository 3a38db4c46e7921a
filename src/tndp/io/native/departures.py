"""departures.csv: a row for each route, and a column of departures for each span of the day."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from tndp.errors import InputError
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import read_table, write_table
from tndp.model import Departures, Instance

_COLUMNS = ("route", "route_id", "from_00:00")


def read_departures(path: Path, findings: Findings) -> Departures | None:
    """Only counts rely on the file, and it may be a user's own, so a fault in it is a warning."""
    try:
        table = read_table(path, _COLUMNS)
        spans = sorted(name for name in table.columns if re.fullmatch(r"from_([01]\d|2[0-3]):[0-5]\d", name))
        trips = np.column_stack([table.numbers(span, blank=0.0) for span in spans])
        table.raise_errors()
    except InputError as error:
        fault = error.faults[0]
        findings.warnings.add(path, fault.row, f"the file is not used: {fault.problem}", fault.remedy)
        return None
    hours = [int(span[-5:-3]) + int(span[-2:]) / 60 for span in spans]
    return Departures(tuple(table.text("route")), tuple(table.text("route_id")), np.append(hours, 24), trips)


def write_departures(instance: Instance, path: Path) -> None:
    """Write them, if there are any."""
    if table := instance.departures:
        spans = ["from_{:02}:{:02}".format(*divmod(round(60 * hour), 60)) for hour in table.hours[:-1]]
        rows = zip(table.routes, table.route_ids, *table.trips.T.tolist(), strict=True)
        write_table(path, (*_COLUMNS[:2], *spans), rows)
