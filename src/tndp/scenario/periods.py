"""Do the same work for each period of a day."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from tndp.errors import InputError, TndpError, quoted
from tndp.model.day import Day, Period

_Result = TypeVar("_Result")


def each_period(day: Day, work: Callable[..., _Result], *more: Iterable[Any]) -> tuple[_Result, ...]:
    """`work` on each instance and its item of `more`, in turn. An error says in which period it arose."""
    results = []
    for period, *given in zip(day.periods, day.instances, *more, strict=True):
        try:
            results.append(work(*given))
        except TndpError as error:
            if day.plain:
                raise
            where = f"period {quoted(period.name)}"
            if isinstance(error, InputError):
                raise InputError(
                    replace(f, problem=f"in {where}, {f.problem}") for f in error.faults
                ) from None
            raise TndpError(f"In {where}: {error}") from None
    return tuple(results)


def by_period(periods: Sequence[Period], notes: Sequence[Sequence[str]]) -> list[str]:
    """Each note once, under the names of its periods unless it holds in all."""
    found: dict[str, dict[str, None]] = {}
    for period, own in zip(periods, notes, strict=True):
        for note in own:
            found.setdefault(note, {})[period.name] = None
    common = [note for note, names in found.items() if len(names) == len(periods)]
    return [f"{', '.join(names)}: {note}" for note, names in found.items() if note not in common] + common
