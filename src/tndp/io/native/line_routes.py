"""line_routes.csv: the feed and the route that each direction of today's lines came from."""

from __future__ import annotations

from pathlib import Path

from tndp.errors import InputError
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import read_table, write_table
from tndp.model import Instance, Nodes, RoutePart

_COLUMNS = RoutePart._fields


def read_line_routes(path: Path, nodes: Nodes, findings: Findings) -> tuple[RoutePart, ...]:
    """Only plans rely on the file, so a fault in it is a warning. A node that is gone is passed over."""
    try:
        table = read_table(path, _COLUMNS)
        shaped = table.flags("shaped", blank=False).tolist()
        table.raise_errors()
    except InputError as error:
        fault = error.faults[0]
        findings.warnings.add(path, fault.row, f"the file is not used: {fault.problem}", fault.remedy)
        return ()
    index = nodes.index
    stops = [tuple(index[stop] for stop in cell.split() if stop in index) for cell in table.text("stops")]
    return tuple(map(RoutePart._make, zip(*map(table.text, _COLUMNS[:4]), shaped, stops, strict=True)))


def write_line_routes(instance: Instance, path: Path) -> None:
    """Write them, if there are any."""
    if parts := instance.line_routes:
        ids = instance.nodes.ids
        write_table(path, _COLUMNS, ((*part[:-1], " ".join(ids[s] for s in part.stops)) for part in parts))
