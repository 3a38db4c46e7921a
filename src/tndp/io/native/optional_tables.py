"""The tables that an instance may lack.

people.csv has residents, jobs and further counts, at places that may be finer than the zones.
merged_stops.csv has the stops that became part of another stop's node, so that plans may still name them.
microzones.csv has the places within each zone at which its trips start and end.
bends.csv has the points that a line passes between two nodes. Only maps and exports rely on them.
"""

from __future__ import annotations

import math
from collections import defaultdict
from pathlib import Path

import numpy as np

from tndp.errors import InputError, quoted
from tndp.io.native.instance_tables import DEGREES, coordinate_columns, read_coordinates
from tndp.io.tables.findings import Findings
from tndp.io.tables.numbers import parse_number
from tndp.io.tables.table import Table, read_table, write_table
from tndp.model import Instance, MergedStop, Microzones, Nodes, People, Zones
from tndp.model.instance import Floats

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
    counts = {name: table.counts(name, blank=0.0) for name in table.columns if _is_count(table, name)}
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


def read_merged_stops(path: Path, nodes: Nodes, findings: Findings) -> tuple[MergedStop, ...]:
    """A stop whose node has since been removed from nodes.csv is passed over."""
    required = ("id", "node", *coordinate_columns(nodes.geographic))
    table = read_table(path, required, aliases=DEGREES, findings=findings)
    points = read_coordinates(table, nodes.geographic).tolist()
    rows = zip(table.ids("id"), table.text("name"), points, table.text("node"), strict=True)
    return tuple(
        MergedStop(stop, name, (x, y), nodes.index[node])
        for stop, name, (x, y), node in rows
        if node in nodes.index
    )


def write_merged_stops(instance: Instance, path: Path) -> None:
    """Write them, if there are any."""
    if stops := instance.merged_stops:
        header = ("id", "node", *coordinate_columns(instance.nodes.geographic), "name")
        write_table(path, header, ((s.id, instance.nodes.ids[s.node], *s.coordinates, s.name) for s in stops))


def read_bends(path: Path, nodes: Nodes, findings: Findings) -> dict[tuple[int, int], Floats]:
    """A faulty file is only a warning. The bends of a node that is no longer in nodes.csv are passed over."""
    own = Findings()
    with own.collect():
        required = ("from", "to", *coordinate_columns(nodes.geographic))
        table = read_table(path, required, aliases=DEGREES, findings=own)
        points = read_coordinates(table, nodes.geographic)
    for fault in own.errors:
        findings.warnings.add(path, fault.row, f"lines are drawn straight, as {fault.problem}", fault.remedy)
        return {}
    rows = defaultdict(list)
    for row, pair in enumerate(zip(table.text("from"), table.text("to"), strict=True)):
        rows[pair].append(row)
    index = nodes.index
    return {(index[a], index[b]): points[at] for (a, b), at in rows.items() if a in index and b in index}


def write_bends(instance: Instance, path: Path) -> None:
    """Write them, if there are any."""
    if instance.bends:
        ids = instance.nodes.ids
        rows = ((ids[a], ids[b], *at) for (a, b), points in instance.bends.items() for at in points.tolist())
        write_table(path, ("from", "to", *coordinate_columns(instance.nodes.geographic)), rows)


_MICROZONE_COLUMNS = ("zone", "node", "minutes", "origins", "destinations")


def read_microzones(path: Path, nodes: Nodes, zones: Zones, findings: Findings) -> Microzones | None:
    """Shares are relative within a zone, so counts of people serve as well as fractions."""
    table = read_table(path, _MICROZONE_COLUMNS, findings=findings)
    index = {zone: position for position, zone in enumerate(zones.ids)}
    zone = table.positions("zone", index, "zone", "zones.csv")
    node = table.positions("node", nodes.index, "node", "nodes.csv")
    shares = {name: table.numbers(name, blank=0.0) for name in _MICROZONE_COLUMNS[3:]}
    named, first = np.unique(zone, return_index=True)
    for name, values in shares.items():
        totals = np.bincount(np.searchsorted(named, zone), values, len(named))
        for row in first[(totals == 0) & (named >= 0)].tolist():
            problem = f"the `{name}` of zone {quoted(zones.ids[zone[row]])} sum to 0"
            table.error(row, problem, "Give one of its rows a share above 0, or remove its rows")
    return Microzones(zone, node, table.numbers("minutes"), **shares) if len(table) else None


def write_microzones(instance: Instance, path: Path) -> None:
    """Write them, if there are any."""
    if places := instance.microzones:
        ids = (
            np.array(instance.zones.ids, object)[places.zone],
            np.array(instance.nodes.ids, object)[places.node],
        )
        columns = (each.tolist() for each in (*ids, places.minutes, places.origins, places.destinations))
        write_table(path, _MICROZONE_COLUMNS, zip(*columns, strict=True))
