"""Claim a command's outputs before its work starts, and put them in place when it is done."""

from __future__ import annotations

import filecmp
import hashlib
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from tndp.errors import Fault, InputError, TndpError
from tndp.io.native.folder import atomic_files, check_room
from tndp.io.outputs.inputs import same_place, spare_inputs
from tndp.io.outputs.record import RECORD, Entry, file_digest, read_entries, write_entries
from tndp.io.outputs.unrecorded import looks_written_by

Digest = Callable[[Path], str | None]
"""A checksum of what writing a file anew would replace, or None if that is nothing."""

# A design holds a comparison, so it may take the place of one.
_SUCCEEDS = {("design", "compare")}


class Outputs(ExitStack):
    """The outputs of one run of `command`. Until the `with` block ends, no other run can claim them.

    A file is replaced only if this command wrote it and it is unchanged. Any other is refused, unless `force`
    is set, or `keep_copies`, which puts it aside. An input is always refused.
    """

    def __init__(
        self, command: str, inputs: Iterable[Path | None], *, force: bool = False, keep_copies: bool = False
    ) -> None:
        super().__init__()
        self.command, self.force, self.keep_copies = command, force, keep_copies
        self._inputs = list(inputs)
        self._claimed: list[Path] = []

    def folder(self, path: Path, names: Sequence[str]) -> Output:
        """Claim `names` in a folder, such as `am/lines.csv`. Those that are then not written are removed."""
        return self._claim(Output(self, path, path, names, file_digest))

    def file(self, path: Path, digest: Digest = file_digest) -> Output:
        """Claim one file."""
        if path.is_dir():
            raise InputError(Fault(path, None, "this is a folder", "Give the name of a file"))
        return self._claim(Output(self, path, path.parent, [path.name], digest))

    def _claim(self, output: Output) -> Output:
        paths = [output.path, *(output.folder / name for name in output.names)]
        spare_inputs(paths, self._inputs)
        for path in paths:
            if path.name == RECORD or any(same_place(path, other) for other in self._claimed):
                raise InputError(Fault(path, None, "two outputs would go here", "Give each its own path"))
        self._claimed += paths
        try:
            self.enter_context(_lock(output.path).acquire(blocking=False))
        except Timeout:
            remedy = "Wait until it ends, or choose another path"
            raise InputError(Fault(output.path, None, "another run is writing here", remedy)) from None
        output.check()
        return output


@dataclass(frozen=True)
class Output:
    """A claimed file or folder, at `path`."""

    run: Outputs
    path: Path
    folder: Path
    names: Sequence[str]
    digest: Digest

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Yield a scratch path to write in place of `path`. On success all is replaced together."""
        try:
            # The record arrives first, so a run that is killed meanwhile leaves no file that it lacks.
            with ExitStack() as last, atomic_files(self.folder, [*self.names, RECORD]) as scratch:
                yield scratch / self.path.relative_to(self.folder)
                # Other runs may be adding their own files to this folder's record.
                last.enter_context(_lock(self.folder / RECORD))
                # Once more, as a file may have been edited while the command worked.
                for file in self.check():
                    new = scratch / file.relative_to(self.folder)
                    if not (new.exists() and filecmp.cmp(file, new, shallow=False)):
                        keep_copy(file, self.run.command)
                write_entries(scratch, self._entries(scratch))
        except OSError as error:
            raise TndpError(
                f"{self.path}: cannot be written ({error.strerror or error}). What was there is kept. "
                "Check that the disk has room, that you may write there, and that no program has it open."
            ) from error

    def check(self) -> list[Path]:
        """Raise an error for the files that must stay, and return those of which to keep a copy."""
        check_room(self.folder, self.names)
        command, entries = self.run.command, read_entries(self.folder)
        copies, faults = [], []
        for name in self.names:
            if not (file := self.folder / name).exists():
                continue
            held, entry = self.digest(file), entries.get(name)
            problem = _objection(command, entry, held)
            if not problem or self.run.force:
                continue
            if self.run.keep_copies or (not entry and looks_written_by(command, file, entries)):
                copies.append(file)
            else:
                other = "folder" if self.path == self.folder else "name"
                remedy = f"Choose another {other}, move the file away, or add --force to replace it"
                faults.append(Fault(file, None, f"{problem}, and would be lost", remedy))
        if faults:
            raise InputError(faults)
        return copies

    def _entries(self, scratch: Path) -> dict[str, Entry]:
        others = {
            name: entry
            for name, entry in read_entries(self.folder).items()
            if name not in self.names and (self.folder / name).exists()
        }
        written = [name for name in self.names if (scratch / name).exists()]
        return others | {name: Entry(self.run.command, self.digest(scratch / name)) for name in written}


def keep_copy(file: Path, command: str) -> None:
    """Copy a file that is about to be replaced to a free name beside it, and say so."""
    copies = (file.with_stem(f"{file.stem}.before-{command}-{number}") for number in count(1))
    copy = shutil.copy2(file, next(copy for copy in copies if not os.path.lexists(copy)))
    logging.getLogger(__name__).warning("%s may hold your own work, so a copy is kept as %s", file, copy)


def _objection(command: str, entry: Entry | None, held: str | None) -> str:
    """Why `command` may not replace a file, if there is a reason."""
    if held is None:
        return ""
    if entry is None:
        return f"this file was not written by `tndp {command}`"
    if entry.command != command and (command, entry.command) not in _SUCCEEDS:
        return f"this file is a result of `tndp {entry.command}`"
    return "" if entry.sha256 == held else "this file was changed after tndp wrote it"


def _lock(path: Path) -> BaseFileLock:
    """It lies among the temporary files, to leave nothing in the user's folder. It ends with its process."""
    # With the home folder, as one user may not open the lock file of another.
    key = os.fsencode(os.path.expanduser("~") + os.path.normcase(path.resolve()))
    return FileLock(Path(tempfile.gettempdir(), f"tndp-{hashlib.sha256(key).hexdigest()[:20]}.lock"))
