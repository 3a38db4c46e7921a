"""Collects what is wrong with the inputs, so that the user hears of it all at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tndp.errors import Fault, InputError

SHOWN_PER_KIND = 10


class Faults:
    """Faults by kind, which is their file and remedy. Only the first few of a kind are kept."""

    def __init__(self) -> None:
        self._kinds: dict[tuple[str, str], list[Fault]] = {}
        self._counts: Counter[tuple[str, str]] = Counter()

    def add(self, file: str | Path, row: int | None, problem: str, remedy: str) -> None:
        kind = (str(file), remedy)
        self._counts[kind] += 1
        if self._counts[kind] <= SHOWN_PER_KIND:
            self._kinds.setdefault(kind, []).append(Fault(file, row, problem, remedy))

    def __len__(self) -> int:
        return self._counts.total()

    def __iter__(self) -> Iterator[Fault]:
        for kind, shown in self._kinds.items():
            yield from shown
            if more := self._counts[kind] - len(shown):
                yield Fault(kind[0], None, f"{more:,} more of this kind", kind[1])


class Findings:
    """Errors, which stop the reading, and warnings of what is legal but suspect."""

    def __init__(self) -> None:
        self.errors = Faults()
        self.warnings = Faults()

    @contextmanager
    def collect(self) -> Iterator[None]:
        """Note an InputError from the block and go on after it."""
        try:
            yield
        except InputError as error:
            for fault in error.faults:
                self.errors.add(fault.file, fault.row, fault.problem, fault.remedy)

    def raise_errors(self) -> None:
        """Raise one InputError with every error so far, if there is any."""
        if self.errors:
            raise InputError(self.errors)
