"""No output may take the place of an input, by whatever path it is reached."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from tndp.errors import Fault, InputError
from tndp.io.native.day import DAY_FILE, PLAN_FILE, is_day, read_periods
from tndp.io.native.instance import FILES, OPTIONAL_FILES, instance_files


def spare_inputs(targets: Iterable[Path], inputs: Iterable[Path | None]) -> None:
    """Raise an error if a target is an input. A folder stands for the files of its instance, day or feed."""
    read = [file for path in inputs if path for file in _files(path)]
    for target in targets:
        if any(same_place(target, file) for file in read):
            problem = "this is an input, and the command would overwrite it"
            raise InputError(Fault(target, None, problem, "Choose another path for the output"))


def same_place(one: Path, other: Path) -> bool:
    """Through links too. Names that differ only in case are one file on Windows and macOS."""
    if one.exists() and other.exists():
        return one.samefile(other)
    one, other = one.resolve(), other.resolve()
    return one.name.casefold() == other.name.casefold() and same_place(one.parent, other.parent)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [file for file in path.iterdir() if file.suffix.lower() in (".txt", ".giv")]
    instance = instance_files(path)
    if instance["nodes"].exists():
        # Also those that it lacks: a file of such a name would be read as part of it.
        files += [*instance.values(), *(path / name for name in (*FILES, *OPTIONAL_FILES))]
    elif not is_day(path):
        files += path.glob(f"*/{PLAN_FILE}")  # A day's plan.
    else:
        files.append(path / DAY_FILE)
        files += [file for period in read_periods(path)[0] for file in _files(path / period.name)]
    return files
