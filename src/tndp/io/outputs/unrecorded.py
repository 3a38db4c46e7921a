"""Know our outputs by their form, where no record lists them: early releases kept none.

The form cannot tell whether a file was edited since, so a copy of it is kept when it is replaced.
"""

from __future__ import annotations

import json
import zipfile
from collections.abc import Callable, Collection
from pathlib import Path

from tndp.errors import TndpError
from tndp.io.geo import geo_library
from tndp.io.geopackage import has_our_date
from tndp.io.native.instance import FILES


def looks_written_by(command: str, path: Path, recorded: Collection[str]) -> bool:
    """`recorded` are the names that the folder's record does list."""
    try:
        return command in _FORMS and _FORMS[command](path, recorded)
    except (OSError, ValueError, KeyError, TypeError, zipfile.BadZipFile, TndpError):
        return False


def _imported(path: Path, recorded: Collection[str]) -> bool:
    about = path.with_name("instance.yaml")
    whole = all(path.with_name(name).is_file() for name in FILES)
    return whole and about.name not in recorded and _starts(about, b"format_version: 1\nname: ")


def _compared(path: Path, recorded: Collection[str]) -> bool:
    if path.suffix.lower() == ".gpkg":
        return has_our_date(path)
    summary = path.with_name("summary.json")
    keys = set(json.loads(summary.read_bytes()))
    comparison = {"format_version", "city", "before", "after"} <= keys and "design" not in keys
    return comparison and summary.name not in recorded


def _exported(path: Path, recorded: Collection[str]) -> bool:
    if not zipfile.is_zipfile(path):
        return _starts(path, b'{"type": "FeatureCollection", "credits": [')
    with zipfile.ZipFile(path) as feed:
        return b"\ntndp," in feed.read("agency.txt")


def _skimmed(path: Path, recorded: Collection[str]) -> bool:
    if path.suffix.lower() != ".omx":
        return _starts(path, b"from,to,minutes\n")
    with geo_library("h5py", "Writing OMX").File(path) as file:
        return (list(file["data"]), list(file["lookup"])) == (["minutes"], ["zone"])


def _starts(path: Path, head: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(head)) == head


_FORMS: dict[str, Callable[[Path, Collection[str]], bool]] = {
    "import": _imported,
    "compare": _compared,
    "export": _exported,
    "evaluate": _skimmed,
}
