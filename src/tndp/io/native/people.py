"""people.csv: residents, jobs and further counts, at places that may be finer than the zones."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from tndp.errors import InputError, quoted
from tndp.io.native.instance_tables import DEGREES, coordinate_columns, read_coordinates
from tndp.io.tables.findings import Findings
from tndp.io.tables.numbers import parse_number
from tndp.io.tables.table import Table, read_table, write_table
from tndp.model import Instance, Nodes, People, Zones

PLACE_COLUMNS = ("zone", "id", "name", "lon", "lat", "x", "y")
"""Every other column of numbers is a count."""


def read_people(path: Path, nodes: Nodes, zones: Zones, findings: Findings) -> People | None:
    """A row with no coordinates lies at its zone's centre; one with no zone counts for coverage alone."""
    try:
        table = read_table(path, ["zone"], aliases=DEGREES, findings=findings)
    except InputError as error:
        # The folder may hold a file of the user's own under this name.
        for fault in error.faults:
            findings.warnings.add(path, fault.row, f"the file is not used: {fault.problem}", fault.remedy)
        return None
    index = {zone: position for position, zone in enumerate(zones.ids)}
    zone = np.array([index.get(name, -1) for name in table.text("zone")], np.int32)
    axes = coordinate_columns(nodes.geographic)
    placed = any(axis in table for axis in axes)
    for row in np.flatnonzero(zone < 0).tolist():
        if name := table.text("zone")[row]:
            table.error(row, f"unknown zone {quoted(name)}", "Correct the id, or leave the cell empty")
        elif not placed:
            table.error(row, "`zone` is empty", f"Fill it in, or add the columns {','.join(axes)}")
    coordinates = read_coordinates(table, nodes.geographic) if placed else zones.coordinates[zone]
    counts = {name: table.numbers(name, blank=0.0) for name in table.columns if _is_count(table, name)}
    table.warn_of_misspelt("population", "jobs")
    return People(coordinates, zone, counts)


def _is_count(table: Table, column: str) -> bool:
    """A further column in which no cell is a number holds remarks."""
    if column in PLACE_COLUMNS:
        return False
    cells = list(filter(None, table.text(column)))
    numbers = (parse_number(cell, mark) for cell in cells for mark in ".,")
    return column in ("population", "jobs") or not cells or not all(map(math.isnan, numbers))


def is_people_file(path: Path) -> bool:
    """Whether `read_people` would use it."""
    try:
        read_table(path, ["zone"])
    except InputError:
        return False
    return True


def write_people(instance: Instance, path: Path) -> None:
    """Write the instance's people, if it has any."""
    if (people := instance.people) is None:
        return
    zones = [instance.zones.ids[zone] if zone >= 0 else "" for zone in people.zone.tolist()]
    columns = [*people.coordinates.T.tolist(), *(count.tolist() for count in people.counts.values())]
    header = ("zone", *coordinate_columns(instance.nodes.geographic), *people.counts)
    write_table(path, header, zip(zones, *columns, strict=True))
