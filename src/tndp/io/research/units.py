"""The units of a network's lengths and times, where its files leave them open or state them wrongly."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tndp.errors import Fault, InputError
from tndp.io.summary import Summary
from tndp.model.instance import Floats

KM_PER = {"miles": 1.609344, "km": 1.0, "metres": 0.001, "feet": 0.0003048}
MINUTES_PER = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60}

# The median link's km/h: the typical value, the range for roads, and the widest credible range.
_USUAL_SPEED, _ROAD_SPEEDS, _ANY_SPEEDS = 50, (3, 150), (1, 350)
_LINK_KM = (0.02, 50)
_NEVER_TOGETHER = {("miles", "seconds"), ("feet", "seconds"), ("metres", "hours"), ("feet", "hours")}
_OPTIONS = "--length-unit and --time-unit"


class Unit(NamedTuple):
    """`size` is in km or minutes. A unit that is not `certain` is replaced if it gives unlikely speeds."""

    name: str
    size: float
    reason: str
    certain: bool = False


def named_unit(name: str, reason: str, *, certain: bool = False) -> Unit:
    return Unit(name, (KM_PER | MINUTES_PER)[name], reason, certain)


def given_unit(name: str | None) -> Unit | None:
    """The unit of an option, if the user gave it."""
    return named_unit(name, "as given", certain=True) if name else None


def nearest_length_unit(km: float) -> str:
    return min(KM_PER, key=lambda unit: abs(math.log(KM_PER[unit] / km)))


def choose_units(
    path: Path,
    lengths: Floats,
    times: Floats,
    likely: tuple[Unit, Unit],
    summary: Summary,
    others: Sequence[str] = (*KM_PER, *MINUTES_PER),
) -> tuple[float, float]:
    """Km in a unit of length and minutes in one of time: `likely`, or `others` that give a road's speed."""
    timed = (lengths > 0) & (times > 0)
    if not timed.any():
        raise InputError(
            Fault(path, None, "no link has a length and a time", "Check the order of the columns")
        )
    link, pace = float(np.median(lengths[timed])), float(np.median(lengths[timed] / times[timed]))

    def speed(units: tuple[Unit, Unit]) -> float:
        return 60 * pace * units[0].size / units[1].size

    def doubt(units: tuple[Unit, Unit]) -> tuple[int, float]:
        return len(set(units) - set(likely)), abs(math.log(speed(units) / _USUAL_SPEED))

    fitting = [
        (length, time)
        for length in _choices(likely[0], [name for name in others if name in KM_PER])
        for time in _choices(likely[1], [name for name in others if name in MINUTES_PER])
        if _within(speed((length, time)), _ROAD_SPEEDS)
        and (length.certain or (length, time) == likely or _within(link * length.size, _LINK_KM))
        and (length.certain or time.certain or (length.name, time.name) not in _NEVER_TOGETHER)
    ]
    length, time = chosen = min(fitting, key=doubt, default=likely)
    at_first = f"{likely[0].name} and {likely[1].name} give the median link {speed(likely):,.4g} km/h"
    if not fitting and not (length.certain and time.certain) and not _within(speed(likely), _ANY_SPEEDS):
        raise InputError(
            Fault(path, None, f"the units are unclear: {at_first}", f"State them with {_OPTIONS}")
        )
    summary.kept(f"Lengths are in {length.name}, {length.reason}; times are in {time.name}, {time.reason}")
    summary.kept(f"The median link is run at {speed(chosen):,.1f} km/h")
    if chosen != likely:
        guess = f"{length.name} and {time.name}, which give {speed(chosen):.0f} km/h"
        summary.warn(f"The units are a guess: {guess}, where {at_first}. If it is wrong, use {_OPTIONS}.")
    elif not fitting:
        summary.warn(f"The units are in doubt: {at_first}. See {_OPTIONS}.")
    return length.size, time.size


def _choices(likely: Unit, others: Sequence[str]) -> list[Unit]:
    if likely.certain:
        return [likely]
    return [likely, *(named_unit(name, "by the speeds") for name in others if name != likely.name)]


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]
