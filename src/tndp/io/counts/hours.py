"""The hours that each row of counts covers, and the share of it that falls in the instance's window."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from tndp.errors import Fault, InputError, TndpError, quoted
from tndp.io.counts.days import states_days
from tndp.io.gtfs.window import HOUR, Window, day_window, parse_window
from tndp.io.tables.table import Table
from tndp.model import Departures, Instance
from tndp.model.day import Period
from tndp.model.instance import Floats
from tndp.model.lines import routes_of

Span = tuple[float, float]
"""Hours from midnight."""

_WHOLE_DAY: Span = (0, 24)
_CLOCK = r"(\d{1,2})(?:[:.h]?(\d\d))?(?::(\d\d))? ?([ap])?\.?m?\.?"
_NAMED_PERIODS: dict[str, Span] = {
    r"(all|whole|full)? ?day|all|daily|total": _WHOLE_DAY,
    r"early.*": (4, 6),
    r"(am|morning)( peak)?": (6, 9),
    r"mid( ?day)?|md|base|inter ?peak": (9, 15),
    r"(pm|afternoon)( peak)?": (15, 19),
    r"eve(ning)?|x?ev": (19, 22),
    r"(late )?night|owl|x?nt": (22, 28),
}
# Without a timetable, service is taken to be even over these hours.
_EVEN_SERVICE = Departures((), (), np.array([0.0, 5, 23, 24]), np.array([[0.0, 18, 0]]))


def window_of(instance: Instance) -> Span | None:
    """The instance's hours, if it states them."""
    window = parse_window(instance.window) if instance.window else None
    return (window.start / HOUR, window.end / HOUR) if window else None


def row_spans(
    table: Table, window: Span | None, given: Sequence[str], notes: list[str], periods: Sequence[Period] = ()
) -> pd.DataFrame:
    """`start` and `end` by row, the same for a single trip. `given` is what --counts-hours says."""
    named = {_plain(name): _span(text) for name, _, text in (each.rpartition("=") for each in given)}
    if None in named.values():
        raise TndpError("--counts-hours is not understood. Write 07:00-09:00, day, or AM=06:00-09:00.")
    own = {_plain(period.name): _span(period.window) for period in periods}
    if periods:
        whole = day_window(periods)
        window = whole.start / HOUR, whole.end / HOUR
    stated = pd.DataFrame({c: table.text(c) for c in ("leaves", "start_time", "end_time", "hour", "period")})
    distinct, spans, assumed = stated.drop_duplicates(), [], {}
    for row, leaves, start, end, hour, period in distinct.itertuples():
        span: Span | None
        if leaves:
            span = _span(f"{leaves}-{leaves}", instant=True)
        elif start or end:
            span = _span(f"{start}-{end}")
        elif hour:
            at = _span(f"{hour}-{hour}", instant=True)
            span = (at[0], at[0] + 1) if at else _span(hour)
        elif period:
            known = (own | named).get(_plain(period))
            span = known or _span(period)
            if span and span != _WHOLE_DAY and not known and not re.search(r"\d", period):
                assumed[period] = span
        else:
            span = named.get("") or (_WHOLE_DAY if states_days(table) else window or (0, 1))
        if span is None:
            problem = (
                f"the hours {quoted(' '.join(filter(None, (leaves, start, end, hour, period))))} are not"
                " known"
            )
            table.error(row, problem, "Write them as 07:00-09:00, or give --counts-hours NAME=07:00-09:00")
        spans.append(span or _WHOLE_DAY)
    table.raise_errors()
    if assumed:
        listed = ", ".join(f"{name} as {_text(span)}" for name, span in assumed.items())
        notes.append(
            f"The periods have no hours, so are taken: {listed}. --counts-hours NAME=HOURS sets them."
        )
    if not stated.ne("").any(axis=None) and not named and states_days(table):
        notes.append(
            "The rows name days but no hours, so they are taken as whole days. --counts-hours says otherwise."
        )
    distinct[["start", "end"]] = np.array(spans, float)
    return stated.merge(distinct, how="left")[["start", "end"]]


def in_window(rows: pd.DataFrame, window: Span | None, table: Table) -> pd.DataFrame:
    """The rows that bear on the window. A whole day's total gives way to the periods beside it."""
    if window:
        rows = rows[
            _overlap(rows.start.to_numpy(), np.maximum(rows.end, rows.start + 1e-6).to_numpy(), window) > 0
        ]
        if rows.empty:
            problem = f"no row is for the instance's hours, {_text(window)}"
            raise InputError(
                Fault(table.path, None, problem, "Give counts of those, or import another --window")
            )
    whole = rows.end - rows.start >= 24
    return rows[~whole | whole.groupby(rows.route_text).transform("all")]


def hourly_shares(rows: pd.DataFrame, instance: Instance, notes: list[str]) -> Floats:
    """What turns each matched row's figure into riders an hour of the window."""
    window, shares = window_of(instance), np.zeros(len(rows))
    by_trip = (rows.start == rows.end).to_numpy()
    if by_trip.any():
        shares[by_trip] = _trip_shares(rows[by_trip], instance, notes)
    rows = rows[~by_trip]
    spans = sorted(set(zip(rows.start, rows.end, strict=True)))
    if not spans or spans == [window or (0, 1)]:
        shares[~by_trip] = 1 / (window[1] - window[0] if window else 1)
        return shares
    table = (window and instance.departures) or _EVEN_SERVICE
    minutes = (np.arange(24 * 60) + 0.5) / 60
    rates = (table.trips / np.diff(table.hours))[:, np.searchsorted(table.hours, minutes) - 1] + 1e-9
    covers = np.array([(minutes - start) % 24 < end - start for start, end in spans])
    wanted = covers.any(axis=0) if window is None else (minutes - window[0]) % 24 < window[1] - window[0]
    hours = window[1] - window[0] if window else rates[0, wanted].sum() / rates[0, wanted].max() / 60
    calling = _routes_by_node(instance)
    found = np.zeros(len(rows))
    span_of = np.array([spans.index(span) for span in zip(rows.start, rows.end, strict=True)])
    for (route, node), at in rows.groupby(
        [rows.route, rows.node.where(rows.route == "", -1)]
    ).indices.items():
        routes = routes_of(route) if route else calling[node]
        own = np.isin(table.routes, list(routes))
        rate = rates[own].sum(axis=0) if own.any() else rates.sum(axis=0)
        # Rows that cover only part of the window stand for all of it.
        filled = rate[wanted].sum() / rate[wanted & covers.any(axis=0)].sum()
        found[at] = ((covers & wanted) @ rate / (covers @ rate) * filled / hours)[span_of[at]]
    shares[~by_trip] = found
    if (covers.any(axis=0) != wanted).any() or window is None:
        how = "by each route's departures"
        if table is _EVEN_SERVICE:
            how = "evenly, with service from 05:00 to 23:00, since the instance has no departures.csv"
        target = _text(window) if window else "one hour"
        notes.append(
            f"The counts are for other hours than the instance. They are shared out to {target} {how}."
        )
    return shares


def _trip_shares(rows: pd.DataFrame, instance: Instance, notes: list[str]) -> Floats:
    """The counted trips of a route stand for all its departures."""
    shares, window, sampled = np.zeros(len(rows)), window_of(instance), 0
    for (route, label), at in rows.groupby(["route", "direction"]).indices.items():
        runs = [d for line in instance.lines if route in routes_of(line.name) for d in line.directions]
        frequency = sum(run.frequency for run in runs if label in ("", run.label))
        counted = rows.trip.iloc[at].nunique()
        shares[at] = frequency / counted
        sampled += bool(window and counted < frequency * (window[1] - window[0]) - 0.5)
    if sampled:
        notes.append(
            f"In {sampled:,} directions not every trip was counted. Those that were stand for all departures."
        )
    return shares


def _routes_by_node(instance: Instance) -> list[set[str]]:
    calling: list[set[str]] = [set() for _ in instance.nodes.ids]
    for line in instance.lines:
        for stop in {stop for direction in line.directions for stop in direction.stops}:
            calling[stop].update(routes_of(line.name))
    return calling


def _overlap(start: Floats, end: Floats, window: Span) -> Floats:
    """In hours, on a clock that comes round."""
    each = [
        np.minimum(end + shift, window[1]) - np.maximum(start + shift, window[0]) for shift in (-24, 0, 24)
    ]
    return np.maximum(each, 0).sum(axis=0)


def _span(text: str, instant: bool = False) -> Span | None:
    """From `07:00-09:00`, `AM peak (6-9am)` or `midday`. A workbook writes 24:00 as `1 day, 0:00:00`."""
    text = text.casefold().replace("1 day, 0:", "24:")
    if not (match := re.search(rf"{_CLOCK} ?(?:-|–|to) ?{_CLOCK}", text)):
        return next((span for form, span in _NAMED_PERIODS.items() if re.fullmatch(form, _plain(text))), None)
    times = []
    for hour, minute, second, half in (match.groups()[:4], match.groups()[4:]):
        time = int(hour) + int(minute or 0) / 60 + int(second or 0) / HOUR
        times.append(time % 12 + 12 * (half == "p") if half else time)
    start, end = times
    if instant:
        return start, end
    afternoon = match[8] == "p" or (not match[8] and re.match(r"pm\b", text))
    end += 12 if afternoon and end < 12 else 0
    start += 12 if afternoon and not match[4] and start + 12 < end else 0
    # 07:00-07:59 is a whole hour.
    end = np.ceil(end) if match[6] == "59" else end
    return start, end if end > start else end + 24


def _plain(text: str) -> str:
    return " ".join(re.findall(r"\w+", text.casefold().replace("_", " ").replace(".", "")))


def _text(span: Span) -> str:
    return str(Window(round(span[0] * HOUR), round(span[1] * HOUR)))
