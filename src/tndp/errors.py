"""The errors that users see. The command line prints them without a traceback."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path


class TndpError(Exception):
    """Something that the user can put right; the message says how."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input. `row` counts as an editor does: the header is usually row 1."""

    file: str | Path
    row: int | None
    problem: str
    remedy: str

    def __str__(self) -> str:
        place = f"{self.file}, row {self.row}" if self.row is not None else str(self.file)
        return f"{place}: {self.problem}. {self.remedy}."


class InputError(TndpError):
    """One or more faults in the user's files."""

    def __init__(self, faults: Fault | Iterable[Fault]) -> None:
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def some(names: Sequence[str], most: int = 5) -> str:
    """The first few names, for a message."""
    shown = ", ".join(map(quoted, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def quoted(text: str) -> str:
    """A user's text in a message: short, and with control characters spelled out."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
