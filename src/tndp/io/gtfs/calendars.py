"""Which services run on which dates."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from tndp.errors import Fault, TndpError
from tndp.io.gtfs.faults import RowFaults, by_distinct, to_numbers
from tndp.io.gtfs.feed import Feed

_WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
WEEKEND = {"Sunday": 6, "Saturday": 5}
_SPANS_SHOWN = 6
# Open-ended calendars run to the year 9999.
_FIRST_DAY, _LAST_DAY = dt.date(1900, 1, 1).toordinal(), dt.date(2099, 12, 31).toordinal()


@dataclass(frozen=True, eq=False)
class Calendar:
    """calendar.txt and calendar_dates.txt, with dates as ordinals.

    A row with a `fault` holds every day that it might: `day` is NaN for any, and it may add and remove.
    """

    weekly: pd.DataFrame
    exceptions: pd.DataFrame

    def services(self, day: int) -> dict[str, Fault | None]:
        """The services that may run on a day. One whose calendar has a fault comes with that fault."""
        weekly, changes = self.weekly, self.exceptions[self.exceptions.day.fillna(day) == day]
        regular = weekly[(weekly.start <= day) & (day <= weekly.end) & weekly[_WEEKDAYS[_weekday(day)]]]
        adding, removing = pd.concat([regular, changes[changes.added]]), changes[changes.removed]
        sure = set(adding.service_id[adding.fault.isna()]) - set(removing.service_id)
        possible = set(adding.service_id) - set(removing.service_id[removing.fault.isna()])
        doubts = pd.concat([adding, removing]).dropna(subset="fault")
        faults = dict(zip(doubts.service_id, doubts.fault, strict=True))
        return {service: None if service in sure else faults[service] for service in possible}

    def trips_by_day(self, trips_by_service: pd.Series) -> pd.Series:
        """The number of trips on each day that has any."""
        known = pd.concat([self.weekly.start, self.weekly.end, self.exceptions.day]).dropna().astype(int)
        if known.empty:
            return pd.Series(dtype=int)
        days = np.arange(max(known.min(), _FIRST_DAY), min(known.max(), _LAST_DAY) + 1)
        weekday = _weekday(days)
        counts = np.zeros(len(days), dtype=int)
        periods, changes = (
            self.weekly.groupby("service_id").indices,
            self.exceptions.groupby("service_id").indices,
        )
        start, end, pattern = (self.weekly[name].to_numpy() for name in ("start", "end", _WEEKDAYS))
        changed, added = self.exceptions.day.to_numpy(), self.exceptions.added.to_numpy()
        for service, trips in trips_by_service.items():
            runs = np.zeros(len(days), dtype=bool)
            for row in periods.get(service, []):
                runs |= (start[row] <= days) & (days <= end[row]) & pattern[row][weekday]
            rows = changes.get(service, [])
            runs |= np.isin(days, changed[rows][added[rows]])
            counts += trips * (runs & ~np.isin(days, changed[rows][~added[rows]]))
        return pd.Series(counts, index=days)[counts > 0]


def read_calendar(feed: Feed) -> Calendar:
    """Either table may be absent."""
    rows = feed.table("calendar.txt", ["service_id", *_WEEKDAYS, "start_date", "end_date"])
    faults = RowFaults(feed, "calendar.txt")
    weekly = rows.assign(
        start=_days(faults, rows.start_date).fillna(_FIRST_DAY),
        end=_days(faults, rows.end_date).fillna(_LAST_DAY),
        **{day: faults.numbers(rows[day], blank=True).ne(0) & rows[day].ne("") for day in _WEEKDAYS},
    )
    weekly["fault"] = _by_row(faults, rows)
    rows = feed.table("calendar_dates.txt", ["service_id", "date", "exception_type"])
    faults, kind = RowFaults(feed, "calendar_dates.txt"), to_numbers(rows.exception_type)
    faults.require(rows.exception_type, kind.isin([1, 2]), "is unknown", "Use 1 (added) or 2 (removed)")
    changes = rows.assign(day=_days(faults, rows.date), added=kind.ne(2), removed=kind.ne(1))
    return Calendar(weekly, changes.assign(fault=_by_row(faults, rows)))


def typical_day(trips_by_day: Sequence[pd.Series]) -> int | None:
    """The weekday with the median number of trips, among those on which every feed runs."""
    days = reduce(pd.Index.intersection, (counts.index for counts in trips_by_day)).sort_values()
    if days.empty:
        return None
    weekdays = days[_weekday(days) < 5]
    trips = sum(counts[days if weekdays.empty else weekdays] for counts in trips_by_day)
    # Holidays, and the thin months after most of a timetable has expired, must not pull the median down.
    trips = pd.Series(trips).loc[lambda counts: counts >= counts.max() / 2]
    typical = trips.index[trips == trips.quantile(0.5, interpolation="higher")]
    midweek = typical[np.isin(_weekday(typical), (1, 2, 3))]
    # The middle one of the first year, because a calendar's first day is often a holiday such as New Year.
    choices = typical if midweek.empty else midweek
    return int(choices[(choices < choices[0] + 365).sum() // 2])


def holiday_service(trips_by_day: pd.Series, date: dt.date) -> str:
    """Sunday or Saturday, if the date has about that day's trips and not those of its own day of the week."""
    near = trips_by_day[np.abs(trips_by_day.index - date.toordinal()) <= 28]
    trips = near.get(date.toordinal(), 0)
    off = (near.groupby(_weekday(near.index)).median() - trips).abs().reindex(range(7), fill_value=trips)
    like = min(WEEKEND, key=lambda name: off[WEEKEND[name]])
    return like if off[WEEKEND[like]] <= trips / 10 < off[date.weekday()] else ""


def parse_date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise TndpError(f"{text!r} is not a date. Write it as 2019-05-15.") from None


def describe_days(days: pd.Index) -> str:
    """Days as a few spans. Gaps as short as a weekend are bridged, and the weekdays named instead."""
    if days.empty:
        return "no date at all"
    spans = np.split(days.to_numpy(), np.flatnonzero(np.diff(days) > 3) + 1)
    texts = [
        " to ".join(str(dt.date.fromordinal(day)) for day in sorted({span[0], span[-1]})) for span in spans
    ]
    if len(texts) > _SPANS_SHOWN:
        texts[_SPANS_SHOWN - 1 : -1] = ["..."]
    names = [_WEEKDAYS[day][:3].title() for day in sorted(set(_weekday(days)))]
    return f"{', '.join(texts)} ({', '.join(names)})"


def _weekday(day: int | np.ndarray | pd.Index) -> np.ndarray:
    return (np.asarray(day) - 1) % 7


def _by_row(faults: RowFaults, rows: pd.DataFrame) -> pd.Series:
    numbers = rows.index.to_series()
    return numbers.map(faults.by(numbers)).astype(object)


def _days(faults: RowFaults, values: pd.Series) -> pd.Series:
    days = by_distinct(values, _ordinals)
    faults.require(values, days.notna(), "is not a date", "Write it as YYYYMMDD")
    return days


def _ordinals(texts: pd.Series) -> pd.Series:
    """A spreadsheet takes 20240515 for a number, and may write it as one."""
    numbers = to_numbers(texts)
    return texts.mask(numbers % 1 == 0, numbers.map("{:.0f}".format)).map(_ordinal)


def _ordinal(text: str) -> float:
    try:
        return dt.date.fromisoformat(text).toordinal()
    except ValueError:
        return np.nan
