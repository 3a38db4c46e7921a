"""What a search stores: history.csv, lines.csv and summary.json; and the existing network's score."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tndp.errors import Fault, InputError
from tndp.io.atomic import write_text

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
HISTORY_COLUMNS = ("iteration", "evaluations", "best", "minimum", "mean", "cr1", "cr2", "cr3", "temperature")


@dataclass(frozen=True, eq=False)
class Run:
    """One finished search, read from `folder`."""

    lines: int
    algorithm: str
    seed: int
    history: pd.DataFrame
    summary: dict[str, Any]
    folder: Path


def write_history(path: Path, history: Sequence[Mapping[str, float]]) -> None:
    """A row for each iteration; a value that a row lacks is left empty. Other columns follow the usual."""
    columns = [*HISTORY_COLUMNS, *sorted({key for row in history for key in row}.difference(HISTORY_COLUMNS))]
    rows = [[repr(row[column]) if column in row else "" for column in columns] for row in history]
    write_text(path, "".join(",".join(row) + "\n" for row in [columns, *rows]))


def write_record(path: Path, record: Mapping[str, Any]) -> None:
    """A JSON object, marked with the format's version."""
    write_text(path, json.dumps({"format_version": FORMAT_VERSION, **record}, indent=2) + "\n")


def read_run(folder: Path) -> Run:
    """The history and summary of a search."""
    import pandas as pd

    folder = Path(folder)
    summary = _read_record(folder / "summary.json")
    # Python's float reads back the very bits that were written; pandas' own parser may not.
    exact = dict.fromkeys(HISTORY_COLUMNS[2:], lambda text: float(text or "nan"))
    history = pd.read_csv(folder / "history.csv", converters=exact)
    return Run(summary["lines"], summary["algorithm"], summary["seed"], history, summary, folder)


def read_existing(path: Path) -> dict[str, Any]:
    """The existing network's terms, under `own`, `reset` and `settled`."""
    return _read_record(Path(path))


def _read_record(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_bytes())
        version = record["format_version"]
    except (ValueError, KeyError, TypeError):
        raise InputError(Fault(path, None, "the file is damaged", "Delete it and run again")) from None
    if version > FORMAT_VERSION:
        raise InputError(Fault(path, None, f"format version {version} is too new", "Upgrade tndp"))
    return record
