"""The day for which another feed is read: the instance's own, or one like it."""

from __future__ import annotations

import datetime as dt
from pathlib import Path

import pandas as pd

from tndp.errors import TndpError
from tndp.io.gtfs.calendars import WEEKEND, Calendar, describe_days, parse_date, read_calendar, typical_day
from tndp.io.gtfs.feed import open_feeds
from tndp.io.gtfs.trips import read_trips
from tndp.io.gtfs.window import DAY, LATEST, Window
from tndp.model import Instance
from tndp.model.lines import routes_of


def like_day(path: Path, instance: Instance, window: Window | None, notes: list[str]) -> dt.date:
    """The import's date if the feed is in force then, or else a typical day of the same kind."""
    (feed,) = open_feeds([path])
    calendar, trips = read_calendar(feed), read_trips(feed)
    days = calendar.trips_by_day(trips.service_id.value_counts())
    if days.empty:
        raise feed.error("calendar.txt", None, "no trip runs on any date", "Give a feed with a calendar")
    if not instance.date:
        return dt.date.fromordinal(typical_day([days]) or 1)
    own = parse_date(instance.date)
    # A window at night holds trips of the day before, or of the day after.
    offsets = [0]
    if window:
        offsets += [-1] * (window.start < LATEST - DAY) + [1] * (window.end > DAY)
    like = _typical(days, WEEKEND.get(instance.runs_like, own.weekday()), offsets)
    if not _in_force(calendar, trips, days, [own.toordinal() + at for at in offsets], like, instance):
        if like is None:
            kind = instance.runs_like or f"{own:%A}"
            raise TndpError(
                f"The instance has a {kind}'s service, and {path} runs on no such day. "
                f"Choose a --date on which it runs: {describe_days(days.index)}."
            )
        if instance.runs_like:
            notes.append(f"The instance's date, {own}, has a {instance.runs_like}'s service.")
        return dt.date.fromordinal(like)
    if like and days.get(like, 0) != days.get(own.toordinal(), 0):
        other = dt.date.fromordinal(like)
        notes.append(f"That is the instance's date. A typical {other:%A} has other trips: --date {other}.")
    return own


def _typical(days: pd.Series, weekday: int, offsets: list[int]) -> int | None:
    """The same day of the week if the feed runs on it, since a night bus may run on Fridays alone."""
    for wanted in ([weekday], range(5) if weekday < 5 else []):
        for offset in offsets:
            found = days[((days.index - offset - 1) % 7).isin(wanted)]
            if day := typical_day([found]):
                return day - offset
    return None


def _in_force(
    calendar: Calendar,
    trips: pd.DataFrame,
    days: pd.Series,
    dates: list[int],
    like: int | None,
    instance: Instance,
) -> bool:
    """A thin day with most of today's routes is a holiday. With few, the timetable has not yet begun."""
    if not days.index.isin(dates).any():
        return False
    if like is None or days.get(dates[0], 0) >= days.get(like, 0) / 2:
        return True
    routes = (route for line in instance.lines for route in routes_of(line.name))
    today = {name for route in routes for name in (route, route.partition(":")[2])} & set(trips.name)
    services = [service for day in dates for service in calendar.services(day)]
    return len(today & set(trips.name[trips.service_id.isin(services)])) > len(today) / 2
