"""Replaces a set of files in a folder together."""

from __future__ import annotations

import os
import shutil
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import psutil

from tndp.errors import Fault, InputError


@contextmanager
def atomic_files(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """Yield a scratch folder in which to write `names`; on success they replace those in `folder`.

    A name that was not written is removed; nothing else in `folder` is touched. The first name leaves first
    and arrives last, so that even a process killed between two renames leaves no mixture of old and new files
    that could pass for a whole set.
    """
    check_room(folder, names)
    home = folder if folder.is_dir() else folder.parent
    home.mkdir(parents=True, exist_ok=True)
    prefix = f".part-{zlib.crc32(os.fsencode(folder.resolve().name + names[0])):08x}-"
    # Not mkdtemp: on Windows, files made in its folder stay closed to other users after they are moved.
    scratch = home / f"{prefix}{os.getpid()}-{os.urandom(4).hex()}"
    new, old = scratch / "new", scratch / "old"
    arrived = False
    try:
        new.mkdir(parents=True)
        old.mkdir()
        yield new
        if folder.is_dir():
            leave = [(folder / name, old / name) for name in names if (folder / name).exists()]
            arrive = [(new / name, folder / name) for name in reversed(names) if (new / name).exists()]
            _move_all(leave + arrive)
        else:
            new.rename(folder)
        arrived = True
        _sweep(folder, prefix)
    finally:
        # Keep the backup if old files could not be moved back: it holds their only copies.
        if arrived or not any(file.is_file() for file in old.rglob("*")):
            shutil.rmtree(scratch, ignore_errors=True)


def check_room(folder: Path, names: Sequence[str]) -> None:
    """Raise an error if these files cannot be written here. Call it before long work starts."""
    for path in (*{(folder / name).parent for name in names}, folder, *folder.parents):
        if path.exists() and not path.is_dir():
            raise InputError(Fault(path, None, "this is a file, not a folder", "Choose another path"))
    for name in names:
        if (folder / name).exists() and not (folder / name).is_file():
            what = "a folder" if (folder / name).is_dir() else "something that is no plain file"
            raise InputError(Fault(folder / name, None, f"{what} is in the way", "Move it"))


def _sweep(folder: Path, prefix: str) -> None:
    """Remove the scratch folders that killed runs left while they wrote these same files."""
    for home in (folder, folder.parent):
        for scratch in home.glob(f"{prefix}*"):
            process = scratch.name.removeprefix(prefix).partition("-")[0]
            if process.isdecimal() and not psutil.pid_exists(int(process)):
                shutil.rmtree(scratch, ignore_errors=True)


def _move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
