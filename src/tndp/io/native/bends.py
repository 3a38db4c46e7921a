"""bends.csv: the points that a line passes between two nodes. Only maps and exports rely on them."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

from tndp.io.native.instance_tables import DEGREES, coordinate_columns, read_coordinates
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import read_table, write_table
from tndp.model import Instance, Nodes
from tndp.model.instance import Floats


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
