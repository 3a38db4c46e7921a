"""Tables with a shape in each row, and their GeoJSON files."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tndp.io.atomic import write_text

FLAT_KM = 'LOCAL_CS["x, y in km",UNIT["kilometre",1000]]'


class Layer(NamedTuple):
    """`shapes` holds GeoJSON coordinates of type `kind` for each row: lon, lat if `geographic`, else km."""

    table: pd.DataFrame
    kind: str
    shapes: Sequence[Any]
    geographic: bool


def write_layer(layer: Layer, path: Path, about: Mapping[str, Any]) -> None:
    """Write GeoJSON, with `about` as members of the collection."""
    rows = layer.table.astype(object).where(layer.table.notna(), None).to_dict("records")
    features = [
        {"type": "Feature", "properties": row, "geometry": geometry}
        for row, geometry in zip(rows, geometries(layer), strict=True)
    ]
    # GeoJSON's older `crs` member keeps GDAL and QGIS from taking kilometres for degrees.
    crs = {} if layer.geographic else {"crs": {"type": "name", "properties": {"name": FLAT_KM}}}
    collection = {"type": "FeatureCollection", **crs, **about, "features": features}
    write_text(
        path, json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":")) + "\n"
    )


def geometries(layer: Layer) -> list[dict[str, Any] | None]:
    return [{"type": layer.kind, "coordinates": shape} if shape else None for shape in layer.shapes]
