"""The library files that a script depends on, so that editing one reruns just the rules that use it."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

# Every call of Snakemake, and every cluster job, reads the imports: parsing all modules would take too long.
_IMPORT = re.compile(r"^ *(?:from|import) (tndp[\w.]*)(?: import (\([^)]*\)|[\w, ]*))?", re.MULTILINE)


def code_digest(script: Path) -> str:
    """A hash of `script` and its code files. Reinstalling changes their dates and places, but not this."""
    sums = sorted(_checksum(Path(file)) for file in (str(script), *code_files(script)))
    return hashlib.sha256(b"".join(sums)).hexdigest()[:16]


def algorithm_digest(name: str) -> str:
    """Algorithms are imported by name, so an edit to one reruns its own searches and no other rule."""
    return code_digest(PACKAGE / "study" / "algorithms" / f"{name}.py")


@cache
def _checksum(file: Path) -> bytes:
    return hashlib.sha256(file.read_bytes()).digest()


def code_files(script: Path) -> list[str]:
    """The modules of tndp that `script` imports, at any remove, and the packaged data that they name."""
    found: set[Path] = set()
    pending = set(_uses(script))
    while pending:
        found |= pending
        pending = {used for path in pending if path.suffix == ".py" for used in _uses(path)} - found
    return sorted(map(str, found))


@cache
def _uses(source: Path) -> frozenset[Path]:
    text = source.read_text(encoding="utf-8")
    modules = (path for name in _imported_names(text) for path in _module_files(name))
    return frozenset([*modules, *(path for path in _data_files() if path.name in text)])


def _imported_names(text: str) -> Iterator[str]:
    """Imports inside functions count too. The linter forbids relative ones, and two modules in one row."""
    for module, names in _IMPORT.findall(text):
        yield module
        yield from (f"{module}.{name}" for name in re.findall(r"\w+", names))


@cache
def _module_files(name: str) -> list[Path]:
    # The top package only hands on the public API, which would tie every rule to every module.
    package, _, inner = name.partition(".")
    if package != PACKAGE.name or not inner:
        return []
    path = PACKAGE.joinpath(*inner.split("."))
    return [file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()]


@cache
def _data_files() -> tuple[Path, ...]:
    folders = [init.parent for init in PACKAGE.rglob("__init__.py") if init.parent != PACKAGE]
    files = {path for folder in folders for path in folder.rglob("*.*")}
    return tuple(path for path in files if path.suffix != ".py" and "__pycache__" not in path.parts)
