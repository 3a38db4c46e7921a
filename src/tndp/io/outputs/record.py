"""The hidden file that says which command wrote each output in a folder, and what the output then held."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

RECORD = ".tndp-outputs.json"


class Entry(NamedTuple):
    command: str
    sha256: str | None


def read_entries(folder: Path) -> dict[str, Entry]:
    """By file name. Without a readable record, no file counts as unchanged, which loses nothing."""
    try:
        return {name: Entry(**entry) for name, entry in json.loads((folder / RECORD).read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def write_entries(folder: Path, entries: Mapping[str, Entry]) -> None:
    """It holds no time and no path, so the same outputs give the same bytes."""
    record = {name: entries[name]._asdict() for name in sorted(entries)}
    (folder / RECORD).write_bytes(json.dumps(record, indent=2).encode() + b"\n")


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
