"""Reads each table of an instance, noting every fault. `formats.instance` puts them together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from tndp.errors import Fault, InputError, quoted
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import Table, as_spelt_in, read_table
from tndp.io.tables.trips import read_trips
from tndp.model import Connectors, Demand, Links, Nodes, Zones
from tndp.model.instance import Floats, Indices

LINK_COLUMNS = ("from", "to", "km", "bus_minutes", "walk_minutes")
CONNECTOR_COLUMNS = ("zone", "node", "minutes")
DEMAND_COLUMNS = ("from", "to", "trips")
DEGREES = {"lon": ("longitude", "lng", "long"), "lat": ("latitude",)}


def coordinate_columns(geographic: bool) -> tuple[str, str]:
    return ("lon", "lat") if geographic else ("x", "y")


def read_nodes(path: Path, findings: Findings) -> Nodes:
    table = read_table(path, ["id"], aliases=DEGREES, findings=findings)
    geographic = "lon" in table and "lat" in table
    if not geographic and not ("x" in table and "y" in table):
        raise InputError(
            Fault(path, None, "the nodes have no coordinates", "Add columns lon,lat or x,y (km)")
        )
    if not len(table):
        raise InputError(Fault(path, None, "there are no nodes", "Add a row for each stop or junction"))
    ids = node_ids(table)
    table.warn_of_misspelt("name", "terminal")
    terminal = table.flags("terminal", blank=True)
    return Nodes(
        tuple(ids), read_coordinates(table, geographic), geographic, tuple(table.text("name")), terminal
    )


def node_ids(table: Table, column: str = "id", *, unique: bool = True) -> list[str]:
    ids = table.ids(column, unique=unique)
    for row, node in enumerate(ids):
        if len(node.split()) > 1:
            remedy = "Use `_` instead: spaces separate the stops of a line"
            table.error(row, f"node id {quoted(node)} holds a space", remedy)
    return ids


def read_coordinates(table: Table, geographic: bool) -> Floats:
    axes = coordinate_columns(geographic)
    points = np.column_stack(
        [table.degrees(a) if geographic else table.numbers(a, signed=True) for a in axes]
    )
    if geographic:
        for row in np.flatnonzero((np.abs(points) > (180, 90)).any(axis=1)).tolist():
            remedy = "Give degrees, check that lon and lat are not swapped, or use columns x,y in km"
            table.error(row, f"lon {points[row, 0]:g}, lat {points[row, 1]:g} is not on the globe", remedy)
    return points


def read_links(path: Path, nodes: Nodes | None, findings: Findings) -> Links | None:
    table = read_table(path, LINK_COLUMNS, findings=findings)
    km = table.numbers("km")
    bus, walk = _link_minutes(table, "bus_minutes"), _link_minutes(table, "walk_minutes")
    if nodes is None:
        return None
    tail, head = (table.positions(end, nodes.index, "node", "nodes.csv") for end in ("from", "to"))
    keep = np.ones(len(table), dtype=np.bool_)
    for row, first in _repeats(table, tail, head, "link", "The quickest time for each mode is used"):
        keep[row] = False
        times = walk if np.isnan(bus[[row, first]]).all() else bus
        if np.fmin(times[row], times[first]) != times[first]:
            km[first] = km[row]
        bus[first], walk[first] = np.fmin(bus[row], bus[first]), np.fmin(walk[row], walk[first])
    return Links(tail[keep], head[keep], km[keep], bus[keep], walk[keep])


def _link_minutes(table: Table, column: str) -> Floats:
    """NaN where the cell is empty. A faulty cell counts as open, so the lines on that link get no error."""
    minutes = table.numbers(column, blank=np.nan)
    minutes[np.isnan(minutes) & np.array(list(map(bool, table.text(column))), dtype=np.bool_)] = 0
    return minutes


def read_zones(
    walks: Path, listing: Path, nodes: Nodes | None, findings: Findings
) -> tuple[Zones, Connectors] | None:
    """Zones and their connectors, from connectors.csv and zones.csv where the folder has them."""
    if not walks.exists():
        if listing.exists():
            problem = "without connectors.csv each node is its own zone, and this file is not used"
            findings.warnings.add(listing, None, problem, "Add connectors.csv or remove this file")
        return None if nodes is None else own_zones(nodes)
    table = read_table(walks, CONNECTOR_COLUMNS, findings=findings)
    named, minutes = table.ids("zone"), table.numbers("minutes")
    if nodes is None:
        return None
    node = table.positions("node", nodes.index, "node", "nodes.csv")
    places = _zone_places(listing, nodes.geographic, findings) if listing.exists() else {}
    unplaced, connected = set(named) - places.keys(), set(named)
    places = {zone if zone in connected else as_spelt_in(unplaced, zone): xy for zone, xy in places.items()}
    index = {zone: position for position, zone in enumerate(dict.fromkeys([*places, *named]))}
    zone = np.array([index[name] for name in named], dtype=np.int32)
    keep = np.ones(len(table), dtype=np.bool_)
    for row, first in _repeats(table, zone, node, "connector", "The quickest is used"):
        keep[row], minutes[first] = False, min(minutes[row], minutes[first])
    connectors = Connectors(zone[keep], node[keep], minutes[keep])
    coordinates = _mean_of_nodes(connectors, nodes, len(index))
    coordinates[: len(places)] = np.reshape(list(places.values()), (-1, 2))
    return Zones(tuple(index), coordinates), connectors


def own_zones(nodes: Nodes) -> tuple[Zones, Connectors]:
    """Each node as a zone of its own, reached in no time."""
    each = np.arange(len(nodes.ids), dtype=np.int32)
    return Zones(nodes.ids, nodes.coordinates), Connectors(each, each, np.zeros(len(each)))


def _zone_places(path: Path, geographic: bool, findings: Findings) -> dict[str, Floats]:
    table = read_table(path, ("id", *coordinate_columns(geographic)), aliases=DEGREES, findings=findings)
    return dict(zip(table.ids("id", unique=True), read_coordinates(table, geographic), strict=True))


def _mean_of_nodes(connectors: Connectors, nodes: Nodes, zones: int) -> Floats:
    total = np.zeros((zones, 2))
    np.add.at(total, connectors.zone, nodes.coordinates[connectors.node])
    return total / np.maximum(np.bincount(connectors.zone, minlength=zones), 1)[:, None]


def read_demand(
    path: Path, zones: Mapping[str, int] | None, source: str, findings: Findings
) -> Demand | None:
    """`zones` are the positions of the ids that the file `source` defines."""
    if not path.exists() and (matrix := path.with_suffix(".omx")).exists():
        remedy = (
            "Save the trips as demand.csv or demand.xlsx, or give the file to `tndp import gtfs --demand`"
        )
        raise InputError(Fault(matrix, None, "an instance holds tables, not OMX", remedy))
    table = read_trips(path, findings=findings)
    if not isinstance(table, Table):
        return None if zones is None else table.between(zones, path, source)
    trips = table.counts("trips")
    if zones is None:
        return None
    origin, destination = (table.positions(end, zones, "zone", source) for end in ("from", "to"))
    keep = np.ones(len(table), dtype=np.bool_)
    for row, first in _repeats(table, origin, destination, "pair", "Their trips are added up"):
        keep[row] = False
        trips[first] += trips[row]
    return Demand(origin[keep], destination[keep], trips[keep])


def _repeats(table: Table, one: Indices, other: Indices, what: str, rule: str) -> Iterator[tuple[int, int]]:
    """Warn of each row that repeats an earlier row's pair, and yield the positions of both."""
    keys = (one.astype(np.int64) << 32) | other
    _, firsts, group = np.unique(keys, return_index=True, return_inverse=True)
    first = firsts[group]
    for row in np.flatnonzero((first != np.arange(len(keys))) & (keys >= 0)).tolist():
        problem = f"repeats the {what} of row {table.rows[first[row]]}"
        table.warn(row, problem, f"{rule}; remove the row if it is a mistake")
        yield row, int(first[row])
