"""Zone-to-zone costs for other programs, as a long CSV table or as OMX."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tndp.errors import TndpError
from tndp.io.atomic import atomic_path
from tndp.io.omx import write_omx
from tndp.io.tables.table import spreadsheet_text


def check_skims_path(path: Path) -> None:
    """Refuse a name that does not say which format is wanted."""
    if path.suffix.lower() not in (".csv", ".omx") or path.is_dir():
        raise TndpError(f"--skims {path}: give a file whose name ends in .csv or .omx.")


def write_skims(path: Path, zones: Sequence[str], blocks: Iterable[tuple[NDArray, NDArray]]) -> None:
    """Each block is some destinations, and the minutes to them from every zone; infinity if unsatisfied."""
    minutes = np.empty((len(zones), len(zones)), np.float32)
    for destinations, block in blocks:
        minutes[:, destinations] = np.where(np.isfinite(block), block, np.nan)
    if path.suffix.lower() == ".omx":
        write_omx(path, "minutes", minutes, zones)
        return
    ids = [spreadsheet_text(zone) for zone in zones]
    # Row by row: a large city has hundreds of millions of pairs.
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(("from", "to", "minutes"))
        for origin, row in zip(ids, minutes, strict=True):
            cells = (f"{value:.3f}".replace("nan", "") for value in row.tolist())
            writer.writerows((origin, *pair) for pair in zip(ids, cells, strict=True))
