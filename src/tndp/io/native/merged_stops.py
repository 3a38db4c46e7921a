"""merged_stops.csv: the stops that became part of another stop's node, so that plans may still name them."""

from __future__ import annotations

from pathlib import Path

from tndp.io.native.instance_tables import DEGREES, coordinate_columns, read_coordinates
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import read_table, write_table
from tndp.model import Instance, MergedStop, Nodes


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
