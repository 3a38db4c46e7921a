"""GeoJSON (RFC 7946): lines out, for QGIS and web maps, and the points of nodes in."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tndp.errors import Fault, InputError
from tndp.io.atomic import write_text
from tndp.io.tables.cells import column_key
from tndp.io.tables.encoding import read_text
from tndp.model import Instance, Line
from tndp.model.day import Period
from tndp.model.instance import Floats
from tndp.network.geometry.polylines import polyline

_ID_FIELDS = ("node_id", "nodeid", "node", "id", "n")


def line_features(
    instance: Instance, lines: Sequence[Line], loads: Sequence[Sequence[Floats]], period: Period
) -> list[dict[str, Any]]:
    """A feature for each line of an instance in lon, lat. Loads are by line, direction and segment."""
    features = [_feature(instance, line, load) for line, load in zip(lines, loads, strict=True)]
    when = {"period": period.name, "window": period.window} if period.name else {}
    return [feature | {"properties": when | feature["properties"]} for feature in features]


def write_geojson(instance: Instance, features: Sequence[dict[str, Any]], path: Path) -> None:
    collection = {
        "type": "FeatureCollection",
        "credits": instance.credits,
        "demand": instance.demand_kind,
        "features": features,
    }
    write_text(path, json.dumps(collection, ensure_ascii=False, allow_nan=False) + "\n")


def _feature(instance: Instance, line: Line, loads: Sequence[Floats]) -> dict[str, Any]:
    runs = line.directions
    paths = [polyline(instance, run.stops).round(6).tolist() for run in runs]
    figures = {
        "frequency": max(run.frequency for run in runs),
        "load": max(load.max() for load in loads),
        "length_km": sum(run.length for run in runs),
        "minutes": sum(run.duration for run in runs),
        "vehicle_km": line.vehicle_km,
        "passenger_km": sum(np.dot(load, run.km) for load, run in zip(loads, runs, strict=True)),
    }
    return {
        "type": "Feature",
        "properties": {"line": line.name, "mode": line.mode, "fixed": line.fixed, "fleet": line.fleet}
        | {name: round(float(value), 3) for name, value in figures.items()},
        "geometry": {"type": "MultiLineString", "coordinates": paths},
    }


def is_geojson(path: Path) -> bool:
    return path.suffix.lower() in (".geojson", ".json")


def read_points(path: Path) -> dict[str, tuple[float, float]]:
    """The place of each point, by the id among its properties or else the feature's own."""
    remedy = "Give a FeatureCollection with a Point for each node, and the node's number as the property `id`"
    try:
        features = list(json.loads(read_text(path))["features"])
    except (ValueError, KeyError, TypeError):
        raise InputError(Fault(path, None, "this is not a GeoJSON collection", remedy)) from None
    points = {}
    for number, feature in enumerate(features, 1):
        try:
            fields = {"id": feature.get("id")}
            fields |= {column_key(key): value for key, value in (feature.get("properties") or {}).items()}
            node = next(fields[key] for key in _ID_FIELDS if fields.get(key) is not None)
            (x, y, *_), *_ = np.atleast_2d(
                np.asarray_chkfinite(feature["geometry"]["coordinates"], float)
            ).tolist()
            points[str(node).removesuffix(".0")] = float(x), float(y)
        except (ValueError, KeyError, TypeError, AttributeError, StopIteration):
            raise InputError(Fault(path, None, f"feature {number} is no point with an id", remedy)) from None
    return points
