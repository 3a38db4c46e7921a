"""A matrix in an OMX file: HDF5 with matrices under /data and zone ids under /lookup."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.errors import Fault, InputError, some
from tndp.io.atomic import atomic_path
from tndp.io.geo import geo_library
from tndp.io.tables.encoding import detect_encoding
from tndp.io.tables.numbers import format_number
from tndp.io.tables.trips import Cells

_ROLES = ("from", "to")
_SIDES = ("row", "column")
_AXES = {"0": 0, "1": 1, "row": 0, "col": 1}
_CELLS_AT_ONCE = 4_000_000


class _Lookup(NamedTuple):
    """`axis` is the one side that it labels, by its DIM attribute; None if it is for either."""

    ids: tuple[str, ...]
    axis: int | None


def is_omx(path: Path) -> bool:
    if path.suffix.lower() == ".omx":
        return True
    with path.open("rb") as file:
        return file.read(4) == b"\x89HDF"


def read_omx(path: Path, chosen: Mapping[str, str]) -> Cells:
    """`chosen` names the matrix (`trips`) and the lookups (`from`, `to`) where the file has several."""
    h5py = geo_library("h5py", "Reading OMX")

    def arrays(file: Any, group: str) -> dict[str, Any]:
        return {name: item for name, item in file.get(group, {}).items() if isinstance(item, h5py.Dataset)}

    try:
        with h5py.File(path, "r") as file:
            matrices = {name: array for name, array in arrays(file, "data").items() if array.ndim == 2}
            if not matrices:
                raise InputError(Fault(path, None, "it has no matrix", "Export the trips as OMX"))
            matrix = matrices[_the_one(path, list(matrices), "matrix", "trips", chosen)]
            lookups = {name: _lookup(array) for name, array in arrays(file, "lookup").items()}
            return _cells(path, matrix, *_zone_ids(path, lookups, matrix.shape, chosen))
    except (OSError, RuntimeError, KeyError, ValueError, TypeError) as error:
        raise InputError(Fault(path, None, "this is not a readable OMX file", "Export it again")) from error


def write_omx(path: Path, name: str, values: NDArray, zones: Sequence[str]) -> None:
    """One square matrix, NaN where it has no value, with the lookup `zone`."""
    h5py = geo_library("h5py", "Writing OMX")
    # Modelling packages want numbers, but `007` must stay as it is.
    numbered = all(zone.isdecimal() and len(zone) < 10 and zone == str(int(zone)) for zone in zones)
    ids = (
        np.array([int(zone) for zone in zones], np.int32)
        if numbered
        else np.array([z.encode() for z in zones])
    )
    # In memory first: HDF5 crashes the process when a write to the disk fails.
    image = io.BytesIO()
    with h5py.File(image, "w") as file:
        file.attrs["OMX_VERSION"] = np.bytes_("0.2")
        file.attrs["SHAPE"] = np.array(values.shape, np.int32)
        matrix = file.create_dataset(
            f"data/{name}", data=values, compression="gzip", compression_opts=1, shuffle=True
        )
        matrix.attrs["NA"] = np.nan
        file.create_dataset("lookup/zone", data=ids)
    with atomic_path(path) as scratch:
        scratch.write_bytes(image.getbuffer())


def _attribute(array: Any, name: str) -> Any:
    """Programs write the names in either case, and a value alone or in an array of one."""
    values = [np.ravel(array.attrs[key]) for key in array.attrs if key.upper() == name]
    return values[0][0] if values and len(values[0]) else None


def _lookup(array: Any) -> _Lookup:
    entries = np.ravel(array)
    encoding = detect_encoding(b"\n".join(entry for entry in entries if isinstance(entry, bytes)))
    ids = tuple(_text(entry, encoding) for entry in entries)
    return _Lookup(ids, _AXES.get(_text(_attribute(array, "DIM")).lower()))


def _zone_ids(
    path: Path, lookups: Mapping[str, _Lookup], shape: tuple[int, int], chosen: Mapping[str, str]
) -> list[tuple[str, ...]]:
    """The ids of the rows, and of the columns."""
    if not lookups:
        remedy = "Add one: zones are never matched by position"
        raise InputError(Fault(path, None, "it has no lookup of zone ids", remedy))
    ids = []
    for axis, role in enumerate(_ROLES):
        side, size = _SIDES[axis], shape[axis]
        fitting = [
            name
            for name, lookup in lookups.items()
            if lookup.axis in (axis, None) and len(set(lookup.ids)) == len(lookup.ids) == size
        ]
        name = chosen.get(role, "")
        if name in lookups and lookups[name].axis == 1 - axis:
            problem = f"lookup {name!r} labels the {_SIDES[1 - axis]}s, by its DIM attribute"
            raise InputError(
                Fault(path, None, problem, f"Trips go from rows to columns: change --column {role}")
            )
        if not fitting or (name in lookups and name not in fitting):
            problem = f"lookup {some([name] if name else list(lookups))} does not give each {side} its own id"
            raise InputError(Fault(path, None, problem, f"Export the matrix with an id for all {size:,}"))
        # One lookup that is chosen serves both sides, unless the file has one for just this side.
        other = chosen.get(_ROLES[1 - axis])
        if not name and other in fitting and all(lookups[found].axis is None for found in fitting):
            fitting = [other]
        ids.append(lookups[_the_one(path, fitting, f"lookup of the {side}s", role, chosen)].ids)
    return ids


def _cells(path: Path, matrix: Any, origins: tuple[str, ...], destinations: tuple[str, ...]) -> Cells:
    """A cell that holds the matrix's NA value has no trips. Rows are read in blocks, to bound the memory."""
    missing = _missing_value(matrix)
    step, blocks = max(1, _CELLS_AT_ONCE // len(destinations)), []
    for start in range(0, len(origins), step):
        block = matrix[start : start + step].astype(float)
        if missing is not None:
            block[np.isnan(block) if np.isnan(missing) else block == missing] = 0
        for row, column in np.argwhere(~np.isfinite(block) | (block < 0))[:1]:
            pair = f"from zone {origins[start + row]} to {destinations[column]}"
            remedy = "Give numbers of 0 or more, or state the mark of a missing value in the attribute NA"
            raise InputError(Fault(path, None, f"{pair} there are {block[row, column]} trips", remedy))
        rows, columns = np.nonzero(block)
        blocks.append((start + rows, columns, block[rows, columns]))
    return Cells(origins, destinations, *map(np.concatenate, zip(*blocks, strict=True)))


def _missing_value(matrix: Any) -> float | None:
    stated = _attribute(matrix, "NA")
    try:
        value = float(_text(stated))
    except ValueError:
        return None
    # A matrix of single precision holds its NA value rounded.
    return float(matrix.dtype.type(value)) if matrix.dtype.kind == "f" else value


def _the_one(path: Path, names: list[str], what: str, role: str, chosen: Mapping[str, str]) -> str:
    wanted = [name for name in names if name == chosen.get(role, name)]
    if len(wanted) != 1:
        remedy = f"Choose with --column {role}=NAME"
        raise InputError(Fault(path, None, f"the {what} could be {some(names)}", remedy))
    return wanted[0]


def _text(entry: Any, encoding: str = "utf-8") -> str:
    if isinstance(entry, bytes):
        return entry.decode(encoding, errors="backslashreplace").strip()
    if isinstance(entry, float | np.floating) and np.isfinite(entry):
        return format_number(float(entry))
    return str(entry).strip()
