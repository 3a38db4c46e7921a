"""A user's zones, from a table of points or a GIS layer, and their grouping into fewer."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans2

from tndp.cities.imported.columns import Columns
from tndp.errors import Fault, InputError, some
from tndp.io.geo import geo_library
from tndp.io.summary import Summary
from tndp.io.tables.cells import column_key
from tndp.io.tables.findings import Findings
from tndp.io.tables.numbers import format_number
from tndp.io.tables.table import Table, read_table
from tndp.io.tables.trips import summed
from tndp.model import Connectors, Instance, Nodes, Zones
from tndp.model.instance import Floats, Indices

LAND_USE = ("population", "jobs")
_LAYERS = {".geojson", ".json", ".gpkg", ".shp", ".zip", ".fgb"}
_HINT = "or name your own with --column"


def read_zones(
    path: Path, columns: Columns, land_use: bool, summary: Summary
) -> tuple[pd.DataFrame, dict[str, Floats]]:
    """By id: `lon`, `lat`, `radius` (km), a layer's `shape` and, if asked, the land use. Then all counts."""
    roles = ["id", *(role for role in LAND_USE if land_use or role in columns.chosen), *columns.groups]
    read = _read_layer if path.suffix.lower() in _LAYERS else _read_points
    table, zones = read(path, columns, roles)
    if not len(table):
        raise InputError(Fault(path, None, "there are no zones", "Add a row for each"))
    zones.index = pd.Index(table.ids(columns["id"], unique=True))
    counts = _counts(table, columns, roles, summary)
    if land_use:
        zones = zones.assign(**{role: counts[role] for role in LAND_USE})
    for row in np.flatnonzero((zones.lon.abs() > 180) | (zones.lat.abs() > 90)).tolist():
        table.error(
            row, "the zone is not on the globe", "Give degrees, or a GIS layer that states its projection"
        )
    table.raise_errors()
    return zones, counts


def _counts(table: Table, columns: Columns, required: Sequence[str], summary: Summary) -> dict[str, Floats]:
    """The zones' counts. A fault in a column that is not required does not stop the import."""
    counts = {}
    for role in (*LAND_USE, *columns.groups):
        if columns[role] not in table:
            continue
        source = table if role in required else replace(table, findings=Findings())
        values = source.numbers(columns[role], blank=0.0)
        if source is not table and source.findings.errors:
            summary.warn(f"The zones' {role} is not kept. {next(iter(source.findings.errors))}")
            continue
        counts[role] = values
        if blanks := table.text(columns[role]).count(""):
            summary.warn(f"{blanks:,} zones have no figure for {role}; it counts as 0.")
    return counts


def _read_points(path: Path, columns: Columns, roles: Sequence[str]) -> tuple[Table, pd.DataFrame]:
    roles = [*roles, "lon", "lat"]
    try:
        aliases = columns.aliases([*roles, *LAND_USE])
        table = read_table(path, [columns[role] for role in roles], aliases=aliases)
    except InputError as error:
        raise InputError(
            replace(fault, remedy=f"{fault.remedy}, {_HINT}") if "no column" in fault.problem else fault
            for fault in error.faults
        ) from None
    points = {axis: table.degrees(columns[axis]) for axis in ("lon", "lat")}
    return table, pd.DataFrame(points).assign(radius=0.0)


def _read_layer(path: Path, columns: Columns, roles: Sequence[str]) -> tuple[Table, pd.DataFrame]:
    geopandas = geo_library("geopandas", "Reading a GIS layer")
    try:
        layers = geopandas.list_layers(path).dropna().name.tolist()
        if len(layers) != 1:
            problem = f"it holds {len(layers)} layers with shapes"
            raise InputError(Fault(path, None, problem, "Save the zones as a file of their own"))
        layer = geopandas.read_file(path, layer=layers[0])
    except RuntimeError as error:
        remedy = "Give a GeoJSON, GeoPackage or shapefile of points or polygons"
        raise InputError(Fault(path, None, f"the file cannot be read ({error})", remedy)) from error
    table = _attributes(path, layer.drop(columns=layer.geometry.name), columns, roles)
    for row in np.flatnonzero(layer.geometry.isna() | layer.geometry.is_empty).tolist():
        table.error(row, "the zone has no shape", "Give it one or remove it")
    table.raise_errors()
    shapes = layer.geometry.set_crs(layer.crs or 4326).to_crs(4326)
    if not (np.abs(shapes.total_bounds) <= (180, 90, 180, 90)).all():
        problem = "the coordinates are not degrees, and no projection is stated"
        raise InputError(
            Fault(path, None, problem, "Save the layer with its projection (a shapefile's .prj)")
        )
    flat = shapes.to_crs(shapes.estimate_utm_crs()).make_valid()
    centres = flat.centroid.to_crs(4326)
    # The root-mean-square distance from the centre of a disc of the same area.
    radius = np.sqrt(flat.area / (2 * np.pi)) / 1000
    return table, pd.DataFrame(
        {"lon": centres.x.round(6), "lat": centres.y.round(6), "radius": radius}
    ).assign(shape=shapes.to_numpy())


def zone_of_node(zones: pd.DataFrame, nodes: Nodes) -> Indices | None:
    """The position of the zone whose polygon holds each node, or -1. None if the zones are points."""
    if "shape" not in zones or not zones.radius.any():
        return None
    shapely = geo_library("shapely", "Reading a GIS layer")
    tree = shapely.STRtree(shapely.points(nodes.coordinates))
    zone, node = tree.query(shapely.make_valid(zones["shape"].to_numpy()), predicate="intersects")
    found = np.full(len(nodes.ids), -1, np.int32)
    found[node] = zone
    return found


def _attributes(path: Path, fields: pd.DataFrame, columns: Columns, roles: Sequence[str]) -> Table:
    """A layer's fields as a table of text, to be checked like any other. Rows count its features."""
    names = {column_key(name): name for name in fields}
    texts = {}
    for role in dict.fromkeys([*roles, *LAND_USE]):
        known = [name for name in (columns[role], *columns.aliases([role]).get(role, ())) if name in names]
        if known:
            texts[columns[role]] = [_text(value) for value in fields[names[known[0]]]]
        elif role in roles:
            problem = f"no field {columns[role]!r} among {some(list(names), 12)}"
            remedy = "Correct --count" if role in columns.groups else f"Add it, {_HINT} {role}=NAME"
            raise InputError(Fault(path, None, problem, remedy))
    return Table(path, texts, range(1, len(fields) + 1), "", Findings())


def _text(value: object) -> str:
    if pd.isna(value):
        return ""
    return format_number(value) if isinstance(value, float) else str(value).strip()


def group_zones(
    zones: pd.DataFrame, weight: NDArray, count: int, nodes: Nodes
) -> tuple[pd.DataFrame, NDArray]:
    """At most `count` compact groups of zones, and the group of each zone.

    A group lies at its members' weighted centre and is named after the heaviest: `17+3` is 17 and 3 more.
    """
    xy = nodes.to_km(zones[["lon", "lat"]].to_numpy())
    start = xy[np.random.default_rng(0).choice(len(xy), count, replace=False)]
    with warnings.catch_warnings(action="ignore"):  # A group may end up empty.
        group = pd.factorize(kmeans2(xy, start, iter=30, minit="matrix")[1])[0]
    weight = weight + 1e-9

    def mean(values: NDArray) -> NDArray:
        return np.bincount(group, values * weight) / np.bincount(group, weight)

    groups = zones.groupby(group).sum(numeric_only=True)
    groups["lon"], groups["lat"] = (mean(zones[axis].to_numpy()).round(6) for axis in ("lon", "lat"))
    spread = ((xy - nodes.to_km(groups[["lon", "lat"]].to_numpy())[group]) ** 2).sum(axis=1)
    groups["radius"] = np.sqrt(mean(spread + zones.radius.to_numpy() ** 2))
    heaviest = pd.Series(weight, index=zones.index).groupby(group).idxmax()
    others = np.bincount(group) - 1
    groups.index = pd.Index([f"{zone}+{n}" if n else zone for zone, n in zip(heaviest, others, strict=True)])
    return groups, group


def with_fewer_zones(instance: Instance, count: int) -> Instance:
    """At most `count` groups of neighbouring zones. Each has the place and the connectors of its busiest."""
    zones, demand, walks = instance.zones, instance.demand, instance.connectors
    ends = np.bincount(np.append(demand.origin, demand.destination), np.tile(demand.trips, 2), len(zones.ids))
    table = pd.DataFrame(zones.coordinates, zones.ids, ["lon", "lat"]).assign(radius=0.0)
    groups, group = group_zones(table, ends, count, instance.nodes)
    busiest = pd.Series(ends).groupby(group).idxmax().to_numpy()
    kept = np.isin(walks.zone, busiest)
    return replace(
        instance,
        zones=Zones(tuple(groups.index), zones.coordinates[busiest]),
        connectors=Connectors(
            group[walks.zone[kept]].astype(np.int32), walks.node[kept], walks.minutes[kept]
        ),
        demand=summed(group[demand.origin], group[demand.destination], demand.trips),
    )
