"""The three tables in which a calibrated instance keeps its counts, its errors and its unseen fits."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from tndp.errors import Fault, InputError
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import read_table, write_table
from tndp.model import Demand, Instance, Nodes, Zones
from tndp.model.calibration import Calibration, RouteFit
from tndp.model.counts import ANY_NODE, KINDS, Counts

FILES = ("fit_counts.csv", "fit_routes.csv", "fit_demand.csv")
_COUNT_COLUMNS = ("route", "direction", "node", "kind", "riders")
_ENDS = ("from", "to")


def read_calibration(
    files: Mapping[str, Path], start: str, nodes: Nodes, zones: Zones, findings: Findings
) -> Calibration:
    """`files` are by stem, and `start` is the `calibrated` of instance.yaml."""
    counts, routes, fits = paths = [files[Path(name).stem] for name in FILES]
    remedy = "Calibrate again, or remove the key `calibrated` from instance.yaml"
    if missing := [Fault(path, None, "there is no such file", remedy) for path in paths if not path.exists()]:
        raise InputError(missing)
    table = read_table(routes, RouteFit._fields, findings=findings)
    figures = (
        table.numbers(name, blank=np.nan if name == "left_out" else None).tolist()
        for name in RouteFit._fields[1:]
    )
    return Calibration(
        _read_counts(counts, nodes, findings),
        tuple(map(RouteFit, table.ids("route", unique=True), *figures)),
        _read_fits(fits, zones, findings),
        start,
    )


def _read_counts(path: Path, nodes: Nodes, findings: Findings) -> Counts:
    table = read_table(path, _COUNT_COLUMNS, findings=findings)
    kinds = {kind: number for number, kind in enumerate(KINDS)}
    # To the table, a position below 0 is an unknown id.
    node = table.positions("node", nodes.index | {"": len(nodes.ids)}, "node", "nodes.csv")
    return Counts(
        table.positions("kind", kinds, "kind", "this file's").astype(np.int8),
        table.numbers("riders"),
        np.array(table.text("route"), str),
        np.array(table.text("direction"), str),
        np.where(node < len(nodes.ids), node, ANY_NODE),
    )


def _read_fits(path: Path, zones: Zones, findings: Findings) -> dict[str, Demand]:
    table = read_table(path, _ENDS, findings=findings)
    index = {zone: position for position, zone in enumerate(zones.ids)}
    origin, destination = (table.positions(end, index, "zone", "zones.csv") for end in _ENDS)
    columns = {name: table.numbers(name, blank=0.0) for name in table.columns if name not in _ENDS}
    return {name: Demand(origin[x > 0], destination[x > 0], x[x > 0]) for name, x in columns.items()}


def write_calibration(instance: Instance, folder: Path) -> None:
    """Write the tables, if the instance is calibrated."""
    if not (found := instance.calibration):
        return
    counts, nodes = found.counts, np.array([*instance.nodes.ids, ""], object)
    columns = (
        counts.route,
        counts.direction,
        nodes[counts.node],
        np.array(KINDS)[counts.kind],
        counts.riders,
    )
    write_table(folder / FILES[0], _COUNT_COLUMNS, zip(*(each.tolist() for each in columns), strict=True))
    write_table(folder / FILES[1], RouteFit._fields, found.routes)

    zones = np.array(instance.zones.ids, object)
    keys = [fit.origin.astype(np.int64) * len(zones) + fit.destination for fit in found.unseen.values()]
    pairs = np.unique(np.concatenate([np.zeros(0, np.int64), *keys]))
    trips = (
        np.bincount(np.searchsorted(pairs, key), fit.trips, len(pairs)).tolist()
        for key, fit in zip(keys, found.unseen.values(), strict=True)
    )
    rows = zip(*(zones[end].tolist() for end in np.divmod(pairs, len(zones))), *trips, strict=True)
    write_table(folder / FILES[2], (*_ENDS, *found.unseen), rows)
