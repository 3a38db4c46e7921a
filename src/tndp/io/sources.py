"""Public data files: taken from `$TNDP_DATA`, else from a cache, else from their pinned addresses."""

from __future__ import annotations

import csv
import os
from dataclasses import dataclass
from pathlib import Path

from tndp.errors import Fault, InputError, TndpError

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
    # Loaded here, since most commands download nothing.
    import pooch

    wanted, path = source(file), locate(file, cache)
    if path != cache / file:
        if pooch.file_hash(str(path)) == wanted.sha256:
            return path
        remedy = f"Replace it with an unchanged copy of {wanted.url}, or remove it to have it downloaded"
        raise InputError(Fault(path, None, "its SHA-256 is not that of the pinned file", remedy))
    download = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS, chunk_size=2**16)
    try:
        pooch.retrieve(wanted.url, wanted.sha256, path.name, path.parent, downloader=download)
    except (OSError, ValueError) as error:
        raise TndpError(
            f"Could not download {file} from {wanted.url}: {str(error).rstrip('.')}. "
            f"Try again, or set TNDP_DATA to a folder that holds {file}."
        ) from error
    return path
