"""Public data files: taken from `$TNDP_DATA`, else from a cache, else from their pinned addresses."""

from __future__ import annotations

import csv
import hashlib
import os
import shutil
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from tndp.errors import Fault, InputError, TndpError
from tndp.io.atomic import atomic_path

SOURCES = Path(__file__).with_name("sources.csv")
TIMEOUT_SECONDS = 30.0


@dataclass(frozen=True)
class Source:
    """A row of sources.csv. `file` is the path under `$TNDP_DATA` and under the cache."""

    file: str
    url: str
    sha256: str
    credit: str
    licence: str


def source(file: str) -> Source:
    """The address, checksum and credit of a public file."""
    with SOURCES.open(encoding="utf-8", newline="") as table:
        for row in csv.DictReader(table):
            if row["file"] == file:
                return Source(**row)
    raise TndpError(f"{file} is not a known public file. Choose one of those in {SOURCES}.")


def credits(files: tuple[str, ...]) -> tuple[str, ...]:
    """Who made these files and under which licence, each credit once."""
    return tuple(dict.fromkeys(f"{row.credit} ({row.licence})" for row in map(source, files)))


def locate(file: str, cache: Path) -> Path:
    """Where `fetch` finds or will put the file. Downloads nothing."""
    folder = os.environ.get("TNDP_DATA")
    if folder and (local := Path(folder).expanduser() / file).is_file():
        return local
    return cache / file


def fetch(file: str, cache: Path) -> Path:
    """The path of a copy with the pinned checksum, downloaded into `cache` if there is none."""
    wanted, path = source(file), locate(file, cache)
    if path.is_file() and _sha256(path) == wanted.sha256:
        return path
    if path != cache / file:
        remedy = f"Replace it with an unchanged copy of {wanted.url}, or remove it to have it downloaded"
        raise InputError(Fault(path, None, "its SHA-256 is not that of the pinned file", remedy))
    _download(wanted, path)
    return path


def _download(wanted: Source, path: Path) -> None:
    try:
        with atomic_path(path) as scratch:
            with urlopen(wanted.url, timeout=TIMEOUT_SECONDS) as response, scratch.open("wb") as copy:
                shutil.copyfileobj(response, copy)
                missing = response.length
            if missing:
                raise _failure(wanted, f"the transfer ended {missing} bytes early")
            if (found := _sha256(scratch)) != wanted.sha256:
                raise _failure(wanted, f"its SHA-256 is {found}, not {wanted.sha256}")
    except (OSError, HTTPException) as error:
        raise _failure(wanted, str(getattr(error, "reason", error))) from error


def _failure(wanted: Source, reason: str) -> TndpError:
    return TndpError(
        f"Could not download {wanted.file} from {wanted.url}: {reason}. "
        f"Try again, or set TNDP_DATA to a folder that holds {wanted.file}."
    )


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
