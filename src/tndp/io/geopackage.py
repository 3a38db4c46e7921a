"""Put layers into a GeoPackage, beside whatever else it holds."""

from __future__ import annotations

import errno
import hashlib
import shutil
import sqlite3
from collections.abc import Collection, Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from tndp.errors import Fault, InputError
from tndp.io.geo import geo_library
from tndp.io.layers import FLAT_KM, Layer, geometries

# GDAL would write the time of day into the file.
_DATE = "2000-01-01T00:00:00.000Z"


def write_geopackage(layers: Mapping[str, Layer], path: Path, earlier: Path) -> None:
    """Write the layers under their names to the new file `path`, with all else that `earlier` holds."""
    _add(layers, path)
    held = _tables(earlier)
    if "gpkg_contents" in held and held - _tables(path):
        shutil.copyfile(earlier, path)
        _add(layers, path)


def layers_digest(names: Collection[str], path: Path) -> str | None:
    """A checksum of the rows of these layers, or None if the GeoPackage has none of them."""
    tables = _tables(path)
    check_closed(path)
    if "gpkg_contents" not in tables:
        return "no GeoPackage"
    rows = [_query(path, f'select * from "{name}"') for name in sorted(tables & set(names))]
    return hashlib.sha256(repr(rows).encode()).hexdigest() if rows else None


def check_closed(path: Path) -> None:
    """A program that has the file open keeps edits in a journal, which would be applied to the new file."""
    # Reading clears a journal that a crash has left behind.
    _tables(path)
    for journal in (Path(f"{path}-wal"), Path(f"{path}-journal")):
        if journal.exists() and (journal.name.endswith("wal") or journal.stat().st_size):
            problem = f"another program has this file open, as {journal.name} shows"
            raise InputError(Fault(path, None, problem, "Close it in your GIS, or choose another name"))


def has_our_date(path: Path) -> bool:
    """Whether tndp wrote one of the layers."""
    return "gpkg_contents" in _tables(path) and (_DATE,) in _query(
        path, "select last_change from gpkg_contents"
    )


def _add(layers: Mapping[str, Layer], path: Path) -> None:
    geopandas, pyogrio, shapely = (
        geo_library(name, "A GeoPackage") for name in ("geopandas", "pyogrio", "shapely.geometry")
    )
    previous = pyogrio.get_gdal_config_option("OGR_CURRENT_DATE")
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": _DATE})
    try:
        for name, layer in layers.items():
            table = _with_distinct_columns(layer.table.reset_index(drop=True))
            own = {
                option: _free(usual, table) for option, usual in (("FID", "fid"), ("GEOMETRY_NAME", "geom"))
            }
            shapes = [geometry and shapely.shape(geometry) for geometry in geometries(layer)]
            column = _free("geometry", table)
            crs = "EPSG:4326" if layer.geographic else FLAT_KM
            frame = geopandas.GeoDataFrame(table.assign(**{column: shapes}), geometry=column, crs=crs)
            pyogrio.write_dataframe(
                frame, path, layer=name, driver="GPKG", geometry_type=layer.kind, layer_options=own
            )
            # GDAL does not always tell of a write that failed while it closed the file.
            if _query(path, f'select count(*) from "{name}"') != [(len(table),)]:
                raise sqlite3.DataError
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, sqlite3.Error) as error:
        raise OSError(errno.EIO, "the GeoPackage was left incomplete") from error
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": previous})


def _with_distinct_columns(table: Any) -> Any:
    """Users name the groups of people, and a GeoPackage ignores the case of a column's name."""
    names: list[str] = []
    for name in table.columns:
        names.append(_free(name, names))
    return table.set_axis(names, axis="columns")


def _free(name: str, taken: Collection[str]) -> str:
    while name.lower() in map(str.lower, taken):
        name += "_"
    return name


def _tables(path: Path) -> set[str]:
    """Empty for a file that is missing or is no database."""
    try:
        return {name.lower() for (name,) in _query(path, "select name from sqlite_master")}
    except sqlite3.Error:
        return set()


def _query(path: Path, sql: str) -> list[tuple[Any, ...]]:
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", uri=True)) as database:
        return database.execute(sql).fetchall()
