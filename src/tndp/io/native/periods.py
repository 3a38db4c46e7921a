"""A day's periods as users write them: a name and a span of the clock."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import combinations
from pathlib import Path

from tndp.errors import Fault, InputError, TndpError, quoted
from tndp.io.gtfs.window import DAY, Window, parse_window
from tndp.model.day import Period


def parse_periods(spans: Iterable[tuple[str, str]], source: str | Path) -> tuple[Period, ...]:
    """Periods from (name, window), in the order of the clock. One error lists all that is wrong."""
    faults: list[tuple[str, str]] = []
    windows: dict[str, Window] = {}
    for name, text in spans:
        if not re.fullmatch(r"\w([\w -]*\w)?", name):
            remedy = "Use letters, digits, spaces, - and _, as the name is that of a folder"
            faults.append((f"a period cannot be called {quoted(name)}", remedy))
        elif name.casefold() in map(str.casefold, windows):
            faults.append((f"period {quoted(name)} is given twice", "Give each its own name"))
        else:
            try:
                windows[name] = parse_window(text)
            except TndpError:
                faults.append((f"period {quoted(name)} spans {quoted(text)}", "Write it as 05:00-09:00"))
    ordered = sorted(windows.items(), key=lambda item: item[1].start)
    faults += [
        (
            f"periods {quoted(one)} ({first}) and {quoted(other)} ({second}) overlap",
            "Let one end where the other starts",
        )
        for (one, first), (other, second) in combinations(ordered, 2)
        if _overlap(first, second)
    ]
    if not (windows or faults):
        faults.append(("there is no period", 'Write `periods: {am: "05:00-09:00", midday: "09:00-15:00"}`'))
    if faults:
        raise InputError(Fault(source, None, *fault) for fault in faults)
    return tuple(Period(name, str(window), window.hours) for name, window in ordered)


def _overlap(one: Window, other: Window) -> bool:
    """On the clock, so a night that lasts into the next morning's first period counts."""
    lead = (other.start - one.start) % DAY
    return lead < one.end - one.start or lead + other.end - other.start > DAY
