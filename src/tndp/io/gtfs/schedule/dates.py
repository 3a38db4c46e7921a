"""The dates on which a timetable runs."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from tndp.errors import TndpError
from tndp.io.gtfs.calendars import WEEKEND, parse_date
from tndp.io.gtfs.export import DAYS, FIRST_DAY, LAST_DAY
from tndp.model import Instance


class Dates(NamedTuple):
    """`first` and `last` are included. `weekdays` count from Monday, 0."""

    first: dt.date
    last: dt.date
    weekdays: frozenset[int]

    def __str__(self) -> str:
        days = ", ".join(DAYS[day][:3].title() for day in sorted(self.weekdays))
        return f"{days} from {self.first} to {self.last}"


def choose_dates(instance: Instance, dates: Sequence[str] | None, weekdays: str | None) -> Dates:
    """By default, days of the same kind as the import's, from then on."""
    own = parse_date(instance.date) if instance.date else None
    kind = WEEKEND.get(instance.runs_like, own.weekday() if own else 0)
    days = _weekdays(weekdays) if weekdays else frozenset(range(5) if kind < 5 else [kind])
    if dates and len(dates) != 2:
        raise TndpError("a timetable needs two dates, its first and its last, such as 2027-01-04 2027-06-04.")
    first, last = map(parse_date, map(str, dates or (own or FIRST_DAY, LAST_DAY)))
    if last < first:
        raise TndpError(f"the timetable would end on {last}, before it starts on {first}. Swap the dates.")
    chosen = Dates(first, last, days)
    if not any((first.weekday() + ahead) % 7 in days for ahead in range(min((last - first).days + 1, 7))):
        raise TndpError(f"the timetable would never run: {chosen}. Give other --dates or --weekdays.")
    return chosen


def _weekdays(text: str) -> frozenset[int]:
    def number(name: str) -> int:
        found = [at for at, day in enumerate(DAYS) if day.startswith(name.strip().casefold())]
        if len(found) != 1:
            raise TndpError(f"{text!r} names no days of the week. Write mon-fri, sat or mon,wed,fri.")
        return found[0]

    days: set[int] = set()
    for span in text.replace("–", "-").split(","):
        first, last = number(span.partition("-")[0]), number(span.rpartition("-")[2])
        days |= {(first + ahead) % 7 for ahead in range((last - first) % 7 + 1)}
    return frozenset(days)
