"""Tables with a shape in each row, as GeoJSON files or as the layers of one GeoPackage."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tndp.io.atomic import atomic_path, write_text
from tndp.io.geo import geo_library

_FLAT_KM = 'LOCAL_CS["x, y in km",UNIT["kilometre",1000]]'
# GDAL would write the time of day into the file.
_FIXED_DATE = {"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z"}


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
        for row, geometry in zip(rows, _geometries(layer), strict=True)
    ]
    # GeoJSON's older `crs` member keeps GDAL and QGIS from taking kilometres for degrees.
    crs = {} if layer.geographic else {"crs": {"type": "name", "properties": {"name": _FLAT_KM}}}
    collection = {"type": "FeatureCollection", **crs, **about, "features": features}
    write_text(
        path, json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":")) + "\n"
    )


def write_geopackage(layers: Mapping[str, Layer], path: Path) -> None:
    """Write the layers under their names."""
    geopandas, pyogrio, shapely = (
        geo_library(name, "A GeoPackage") for name in ("geopandas", "pyogrio", "shapely.geometry")
    )
    previous = {key: pyogrio.get_gdal_config_option(key) for key in _FIXED_DATE}
    pyogrio.set_gdal_config_options(_FIXED_DATE)
    try:
        with atomic_path(path) as scratch:
            for name, layer in layers.items():
                shapes = [geometry and shapely.shape(geometry) for geometry in _geometries(layer)]
                crs = "EPSG:4326" if layer.geographic else _FLAT_KM
                frame = geopandas.GeoDataFrame(layer.table.reset_index(drop=True), geometry=shapes, crs=crs)
                pyogrio.write_dataframe(frame, scratch, layer=name, driver="GPKG", geometry_type=layer.kind)
    finally:
        pyogrio.set_gdal_config_options(previous)


def _geometries(layer: Layer) -> list[dict[str, Any] | None]:
    return [{"type": layer.kind, "coordinates": shape} if shape else None for shape in layer.shapes]
