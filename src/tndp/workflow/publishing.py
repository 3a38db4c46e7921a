"""Copy finished results to the folder that is kept in version control."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

PUBLISHED_FOLDER = "published"


def publish(files: Iterable[Path], results: Path, published: Path) -> None:
    """Make `published` hold just `files`, laid out as under `results`. A failed copy leaves it as it was."""
    published.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=published.parent, prefix=".") as scratch:
        staged = Path(scratch, "new")
        for file in files:
            copy = staged / file.relative_to(results)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
        if published.exists():
            published.rename(Path(scratch, "old"))
        staged.rename(published)
