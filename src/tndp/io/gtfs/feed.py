"""The tables of a GTFS feed, from a zip file or a folder."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO

import pandas as pd

from tndp.errors import Fault, InputError, some
from tndp.io.tables.cells import best_header, column_key, text_grids
from tndp.io.tables.encoding import UNICODE, detect_encoding

AGENCY_ID = "tndp"
# An exported timetable keeps the agencies of its source, and names its city in this column of agency.txt.
CITY = "tndp_city"
MAX_UNPACKED_BYTES = 4 * 10**9
_CHUNK_ROWS = 200_000
_HEADER_BYTES = 8192
# The encoding of a table that may be huge is told from its start.
_SAMPLE_BYTES = 200_000
# The tables that define the names and ids to which the others refer.
_DEFINING = ("stops.txt", "routes.txt", "agency.txt", "calendar.txt", "calendar_dates.txt", "trips.txt")


@dataclass(frozen=True)
class Feed:
    """A feed on disk. `label` tells it from the others; `members` maps a table's name to its path inside."""

    path: Path
    label: str
    members: dict[str, str]

    def file(self, table: str) -> Path:
        """Where a table is, for a message."""
        return self.path / self.members.get(table, table)

    def error(self, table: str, row: int | None, problem: str, remedy: str) -> InputError:
        """An error in one of the feed's tables."""
        return InputError(Fault(self.file(table), row, problem, remedy))

    @cached_property
    def code_page(self) -> str | None:
        """The encoding of the tables that are not Unicode, if any. They share one, so that ids match."""
        samples = (self._sample(name) for name in _DEFINING if name in self.members)
        legacy = b"".join(sample for sample in samples if detect_encoding(sample) not in UNICODE)
        return detect_encoding(legacy) if legacy else None

    @cached_property
    def exported_city(self) -> str | None:
        """The name of its city, if tndp wrote it."""
        rows = self.table("agency.txt", [], ["agency_id", "agency_name", CITY])
        if len(rows) and rows[CITY].ne("").all():
            return rows[CITY].iloc[0]
        return rows.agency_name.iloc[0] if list(rows.agency_id) == [AGENCY_ID] else None

    @property
    def is_export(self) -> bool:
        return self.exported_city is not None

    def table(self, name: str, required: Sequence[str], optional: Sequence[str] = ()) -> pd.DataFrame:
        """A whole table, as `chunks` gives it. One that the feed lacks has no rows."""
        chunks = list(self.chunks(name, required, optional))
        return pd.concat(chunks) if chunks else pd.DataFrame(columns=[*required, *optional], dtype=str)

    def chunks(
        self, name: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Iterator[pd.DataFrame]:
        """A table in pieces: trimmed text, indexed by row number, with absent optional columns empty."""
        if name not in self.members:
            return
        wanted = [*required, *optional]
        sample = self._sample(name)
        own = detect_encoding(sample)
        encoding = own if own.startswith("utf") else self.code_page or "utf-8"
        top = re.sub(r"\r\n?", "\n", sample[:_HEADER_BYTES].decode(encoding, errors="replace"))
        header = best_header(text_grids(self.file(name), top), wanted)
        separator, above = (header.grid.separator, header.row) if header else (",", 0)
        with self._open(name) as file:
            for chunk in pd.read_csv(
                file,
                sep=separator,
                skiprows=above,
                dtype=str,
                usecols=lambda heading: _column_name(heading) in wanted,
                index_col=False,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                encoding=encoding,
                encoding_errors="backslashreplace",
                chunksize=_CHUNK_ROWS,
            ):
                chunk = chunk.rename(columns=_column_name)
                missing = [column for column in required if column not in chunk]
                if missing and (len(chunk) or chunk.columns.empty):
                    problem = f"there is no column {missing[0]}"
                    raise self.error(name, above + 1, problem, "GTFS requires it")
                chunk = chunk.loc[:, ~chunk.columns.duplicated()].fillna("")
                chunk = chunk.assign(**{column: chunk[column].str.strip() for column in chunk})
                chunk.index += above + 2
                yield chunk[chunk.ne("").any(axis=1)].reindex(columns=wanted, fill_value="")

    def _sample(self, name: str) -> bytes:
        """The start of a table; all of one whose names are shown to the user."""
        with self._open(name) as file:
            return file.read(-1 if name in ("stops.txt", "routes.txt") else _SAMPLE_BYTES)

    @contextmanager
    def _open(self, name: str) -> Iterator[IO[bytes]]:
        try:
            if self.path.is_dir():
                with self.file(name).open("rb") as file:
                    yield file
            else:
                with zipfile.ZipFile(self.path) as archive, archive.open(self.members[name]) as member:
                    yield member
        except pd.errors.EmptyDataError:
            return
        except (pd.errors.ParserError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            problem = f"the file cannot be read ({str(error).strip()})"
            raise self.error(name, None, problem, "Get a fresh copy of the feed") from error


def open_feeds(paths: Sequence[Path]) -> list[Feed]:
    """Find each feed's tables, without unpacking any."""
    stems = Counter(path.resolve().stem for path in paths)
    feeds: list[Feed] = []
    for number, path in enumerate(paths, start=1):
        if any(path.resolve() == feed.path.resolve() for feed in feeds):
            raise InputError(Fault(path, None, "the feed is given twice", "Name each feed once"))
        stem = path.resolve().stem
        feeds.append(Feed(path, stem if stems[stem] == 1 else f"{stem}{number}", _members(path)))
    return feeds


def _column_name(header: str) -> str:
    return column_key(header.strip().strip('"'))


def _members(path: Path) -> dict[str, str]:
    sizes = _file_sizes(path)
    if (total := sum(sizes.values())) > MAX_UNPACKED_BYTES:
        problem = f"the feed unpacks to {total / 1e9:.1f} GB; the limit is {MAX_UNPACKED_BYTES / 1e9:g} GB"
        raise InputError(Fault(path, None, problem, "Cut it down to your city's agencies or dates first"))
    files = [PurePosixPath(name) for name in sizes]
    folders = sorted({str(file.parent) for file in files if file.name.lower() == "stop_times.txt"})
    if len(folders) > 1 and folders[0] != ".":
        problem = f"it holds several feeds ({', '.join(folders)})"
        raise InputError(Fault(path, None, problem, "Unpack it and give each folder as a feed"))
    inside = folders[0] if folders else "."
    members = {file.name.lower(): str(file) for file in files if str(file.parent) == inside}
    missing = [
        f"{name}.txt" for name in ("stop_times", "stops", "routes", "trips") if f"{name}.txt" not in members
    ]
    if not {"calendar.txt", "calendar_dates.txt"} & members.keys():
        missing.append("calendar.txt (or calendar_dates.txt)")
    if missing:
        zips = [file.name for file in files if file.suffix.lower() == ".zip"]
        remedy = f"Give the zip files in it as the feeds: {some(zips)}" if zips else "Give a whole GTFS feed"
        raise InputError(Fault(path, None, f"the feed lacks {', '.join(missing)}", remedy))
    return members


def _file_sizes(path: Path) -> dict[str, int]:
    if path.is_dir():
        files = [*path.glob("*.[tT][xX][tT]"), *path.glob("*/*.[tT][xX][tT]"), *path.glob("*.zip")]
        return {file.relative_to(path).as_posix(): file.stat().st_size for file in files}
    if not path.exists():
        raise InputError(Fault(path, None, "there is no such file", "Give a GTFS zip file or folder"))
    try:
        # zipfile never unpacks more than a member declares, so these sizes bound the work.
        with zipfile.ZipFile(path) as archive:
            return {member.filename: member.file_size for member in archive.infolist()}
    except zipfile.BadZipFile as error:
        problem = "this is not a zip file, or it is cut short"
        raise InputError(Fault(path, None, problem, "Give a GTFS zip file or folder")) from error
