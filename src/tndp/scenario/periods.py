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
    """Each period's notes under its name, and then once those that hold in all."""
    common = [note for note in notes[0] if all(note in own for own in notes)]
    named = zip(periods, notes, strict=True)
    return [f"{period.name}: {note}" for period, own in named for note in own if note not in common] + common
