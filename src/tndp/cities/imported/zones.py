"""A user's zones, from a table of points or a GIS layer, and their grouping into fewer."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans2

from tndp.cities.imported.columns import Columns
from tndp.cities.imported.trip_files import ROUNDED_ID, ROUNDED_REMEDY
from tndp.errors import Fault, InputError, some
from tndp.io.geo import geo_library
from tndp.io.summary import Summary
from tndp.io.tables.cells import StoredNumber, column_key
from tndp.io.tables.findings import Findings
from tndp.io.tables.numbers import format_number
from tndp.io.tables.table import Table, loose_id, read_table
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
    for row, zone in enumerate(zones.index):
        if ROUNDED_ID.fullmatch(zone) and not loose_id(zone).isdecimal():
            raise InputError(Fault(path, table.rows[row], f"the zone's id is {zone}", ROUNDED_REMEDY))
    _note_other_ids(table, columns, summary)
    counts = _counts(table, columns, roles, summary)
    if land_use:
        zones = zones.assign(**{role: counts[role] for role in LAND_USE})
    for row in np.flatnonzero((zones.lon.abs() > 180) | (zones.lat.abs() > 90)).tolist():
        table.error(
            row, "the zone is not on the globe", "Give degrees, or a GIS layer that states its projection"
        )
    table.raise_errors()
    for fault in table.findings.warnings:
        summary.warn(str(replace(fault, file=path.name)))
    return zones, counts


def _note_other_ids(table: Table, columns: Columns, summary: Summary) -> None:
    """Two columns may number the zones in different orders, and the demand would fit either."""
    ids = table.text(columns["id"])
    for name in columns.aliases(["id"]).get("id", ()):
        if name in table and table.text(name) != ids and not set(ids).isdisjoint(table.text(name)):
            summary.warn(
                f"The ids of the zones in {table.path.name} are not taken from its column {name!r}, which "
                f"numbers them otherwise. If the demand follows that one, add --column id={name}."
            )


def _counts(table: Table, columns: Columns, required: Sequence[str], summary: Summary) -> dict[str, Floats]:
    """The zones' counts. A fault in a column that is not required does not stop the import."""
    counts = {}
    for role in (*LAND_USE, *columns.groups):
        if columns[role] not in table:
            continue
        # A count is never negative, so -1 can only mark a missing one.
        cells = ["-" if re.fullmatch(r"-[19](\.0)?", cell) else cell for cell in table.text(columns[role])]
        # The census types its figures into workbooks as text.
        marked = [] if table.separator else [cell for cell in cells if "," in cell]
        if marked and all(re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+", cell) for cell in marked):
            summary.warn(f"In the zones' {role}, the comma in {marked[0]} is taken to mark thousands.")
            cells = [cell.replace(",", "") if "," in cell else cell for cell in cells]
        source = replace(table, columns=table.columns | {columns[role]: cells}, findings=Findings())
        values = source.counts(columns[role], blank=0.0)
        if role not in required and source.findings.errors:
            fault = replace(next(iter(source.findings.errors)), file=table.path.name)
            summary.warn(f"The zones' {role} is not kept. {fault}")
            continue
        with table.findings.collect():
            source.raise_errors()
        for fault in source.findings.warnings:
            summary.warn(str(replace(fault, file=table.path.name)))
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
        layer = geopandas.read_file(path, layer=layers[0], fid_as_index=True)
        layer = _with_key(path, layers[0], layer, columns)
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
    flat = _main_parts(shapes.to_crs(shapes.estimate_utm_crs()).make_valid())
    # The centroid of a ring, or of a zone around a bay, lies outside it.
    outside = (flat.area > 0) & ~flat.contains(flat.centroid)
    centres = flat.centroid.mask(outside, flat.representative_point()).to_crs(4326)
    # The root-mean-square distance from the centre of a disc of the same area.
    radius = np.sqrt(flat.area / (2 * np.pi)) / 1000
    return table, pd.DataFrame(
        {"lon": centres.x.round(6), "lat": centres.y.round(6), "radius": radius}
    ).assign(shape=shapes.to_numpy())


def _with_key(path: Path, layer_name: str, layer: Any, columns: Columns) -> Any:
    """With a GeoPackage's primary key, or the ids of GeoJSON features, as a field. GDAL sets them apart."""
    about = geo_library("pyogrio", "Reading a GIS layer").read_info(path, layer=layer_name)
    keys, layer = layer.index.to_numpy(), layer.reset_index(drop=True)
    name = about["fid_column"]
    if about["driver"] == "GeoJSON":
        # Features with no id are numbered from 0, and some programs give them their row numbers as ids.
        others = layer.drop(columns=layer.geometry.name)
        rows = np.array_equal(keys, np.arange(len(keys)))
        stated = not rows or (path.suffix.lower() != ".zip" and re.search(rb'"id"\s*:', path.read_bytes()))
        copied = any(np.array_equal(others[field], keys) for field in others)
        named = not set(map(column_key, others)).isdisjoint(columns.aliases(["id"]).get("id", ()))
        name = "id" if stated and not (named and (rows or copied)) else ""
        if named and "id" in layer and layer["id"].tolist() == list(map(str, range(len(layer)))):
            return layer.drop(columns="id")
    return layer.assign(**{name: keys}) if name and column_key(name) not in map(column_key, layer) else layer


def _main_parts(shapes: Any) -> Any:
    """Of each zone that has islands, the largest polygon."""
    parts = shapes.explode(index_parts=False).explode(index_parts=False)
    parts = parts.iloc[np.argsort(-parts.area.to_numpy(), kind="stable")]
    return parts[~parts.index.duplicated()].reindex(shapes.index).where(shapes.area > 0, shapes)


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
            texts |= {name: [_text(value) for value in fields[names[name]]] for name in known[1:]}
        elif role in roles:
            problem = f"no field {columns[role]!r} among {some(list(names), 12)}"
            remedy = "Correct --count" if role in columns.groups else f"Add it, {_HINT} {role}=NAME"
            raise InputError(Fault(path, None, problem, remedy))
    return Table(path, texts, range(1, len(fields) + 1), "", Findings())


def _text(value: object) -> str:
    if pd.isna(value):
        return ""
    return StoredNumber(format_number(value)) if isinstance(value, float) else str(value).strip()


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
