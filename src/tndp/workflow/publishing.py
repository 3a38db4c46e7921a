"""Copy finished results to the folder that is kept in version control."""

from __future__ import annotations

import logging
import os
import shutil
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from tndp.io.outputs.record import Entry, file_digest, read_entries, write_entries

PUBLISHED_FOLDER = "published"
MADE = ".made"
"""The output of a design's rule, which stands for its folder. Snakemake deletes outputs before a job runs."""

# Of a design's folder, the lines and the summary are enough to make the rest again.
_BULKY = ("*_changes.*", "*.html", "*.before-*", ".*")


def publish(files: Iterable[Path], results: Path, published: Path) -> None:
    """Make `published` hold just `files`, laid out as under `results`. A failed copy leaves it as it was."""
    # Not mkdtemp: on Windows, files made in its folder stay closed to other users after they are moved.
    staged, old = (published.with_name(f".{published.name}.{os.getpid()}.{x}") for x in ("new", "old"))
    try:
        for file in files:
            copy = staged / file.relative_to(results)
            copy.parent.mkdir(parents=True, exist_ok=True)
            if file.name == MADE:
                shutil.copytree(
                    file.parent, copy.parent, ignore=shutil.ignore_patterns(*_BULKY), dirs_exist_ok=True
                )
            else:
                shutil.copyfile(file, copy)
        written = _entries(staged)
        if published.exists():
            _keep_others(published, written, results)
            published.rename(old)
        staged.rename(published)
        write_entries(results, written)
        shutil.rmtree(old, ignore_errors=True)
    finally:
        shutil.rmtree(staged, ignore_errors=True)


def _entries(folder: Path) -> dict[str, Entry]:
    files = filter(Path.is_file, folder.rglob("*"))
    return {
        f"{PUBLISHED_FOLDER}/{x.relative_to(folder).as_posix()}": Entry("publish", file_digest(x))
        for x in files
    }


def _keep_others(published: Path, written: dict[str, Entry], results: Path) -> None:
    """Copy aside each file that would be lost, unless it is as the last `publish` from here left it."""
    last = read_entries(results)
    others = [
        name for name, held in _entries(published).items() if held not in (last.get(name), written.get(name))
    ]
    aside = next(x for n in count(1) if not (x := results / f"{PUBLISHED_FOLDER}.before-{n}").exists())
    for name in (Path(name).relative_to(PUBLISHED_FOLDER) for name in others):
        (aside / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(published / name, aside / name)
    if others:
        logging.getLogger(__name__).warning(
            "%s may hold your own work, so copies are kept in %s", published, aside
        )
