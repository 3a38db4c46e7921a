"""Which rows of counts are for days like the instance's."""

from __future__ import annotations

import re
import unicodedata

import numpy as np
import pandas as pd

from tndp.errors import Fault, InputError, quoted, some
from tndp.io.tables.table import Table

DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WORKDAYS, _WEEK = set(range(5)), set(range(7))
_WORDS = {
    r"week ?days?|work(ing)? ?days?|wk|wkdy|wd|mon(day)? ?(-|to) ?fri(day)?|m-f": _WORKDAYS,
    r"weekends?": {5, 6},
    r"all|daily|every ?day": _WEEK,
    r"tue(s|sdays?)?": {1},
    r"thu(r|rs|rsdays?)?": {3},
    **{f"{name[:3]}({name[3:]}s?)?": {day} for day, name in enumerate(DAY_NAMES)},
}


def plain(text: str) -> str:
    """In small letters of the usual width."""
    return unicodedata.normalize("NFKC", text).casefold()


def weekdays_of(text: str) -> set[int]:
    """The days that `Weekday` or `2-Saturday` stands for, with Monday as 0. Empty if it is not understood."""
    words = plain(text)
    return set().union(*(days for form, days in _WORDS.items() if re.search(rf"\b({form})\b", words)))


def states_days(table: Table) -> bool:
    """Whether the table says which days it is for."""
    return any(any(table.text(column)) for column in ("day_type", "date", *DAY_NAMES))


def like_days(table: Table, weekday: int, summed: bool, notes: list[str]) -> pd.DataFrame:
    """By row: if it is `kept`, a key for its `day`, how many `days` it sums, and if it is `dated` to one.

    Monday to Friday are alike. `summed` says that a row for a range of dates is their sum and not their mean.
    """
    like, kind = (_WORKDAYS, "weekday") if weekday < 5 else ({weekday}, DAY_NAMES[weekday].title())
    stated = pd.DataFrame({column: table.text(column) for column in ("day_type", "date", "end_date")})
    flags = np.column_stack([table.flags(name, blank=False) for name in DAY_NAMES])
    named = {text: weekdays_of(text) for text in stated.day_type.unique()}
    for text, days in named.items():
        # A holiday is no day of the instance's. Any other unknown word might be.
        if (
            text
            and not days
            and not re.search("hol", text, re.I)
            and not any(d & like for d in named.values())
        ):
            problem = f"the type of day {quoted(text)} is not understood"
            table.error(table.text("day_type").index(text), problem, "Write weekday, saturday or sunday")
    applies = np.array([[day in named[text] or not text for day in range(7)] for text in stated.day_type])
    applies = np.where(flags.any(axis=1, keepdims=True), flags, applies)
    count = np.ones(len(table))
    if summed or applies.all(axis=1).any():
        first = _dates(table, "date")
        last = _dates(table, "end_date").fillna(first)
        dated = (first.notna() & (first <= last)).to_numpy()
        start, end = (each[dated].to_numpy("datetime64[D]") for each in (first, last))
        each_day = [np.busday_count(start, end + 1, weekmask=np.arange(7) == day) for day in range(7)]
        within = np.column_stack(each_day) * applies[dated]
        applies[dated] = within > 0
        count[dated] = within.sum(axis=1) if summed else 1
    table.raise_errors()
    kept = applies[:, sorted(like)].any(axis=1)
    if not kept.any():
        others = some(list(dict.fromkeys(filter(None, [*stated.day_type, *stated.date]))))
        problem = f"no row is for a {kind}, as the instance is" + (f"; it has {others}" if others else "")
        raise InputError(
            Fault(table.path, None, problem, "Give counts of that day, or import another --date")
        )
    if not kept.all():
        named_as = stated.day_type.where(stated.day_type.ne(""), stated.date)[~kept]
        which = some(list(dict.fromkeys(filter(None, named_as))))
        notes.append(
            f"The instance is of a {kind}, so rows for other days are left out: {(~kept).sum():,}"
            + (f" ({which})." if which else ".")
        )
    if (dates := stated.date[kept].nunique()) > 1:
        notes.append(f"The figures are means over {dates:,} dates.")
    if applies[kept][:, sorted(_WEEK - like)].any() and states_days(table):
        notes.append(f"Some rows cover other days as well. Their mean day is taken for a {kind}.")
    single = stated.date.ne("") & (stated.end_date.eq("") | stated.end_date.eq(stated.date))
    day = stated.day_type + stated.date + stated.end_date + (flags @ 2 ** np.arange(7)).astype(str)
    return pd.DataFrame({"kept": kept, "day": day, "days": np.maximum(count, 1), "dated": single})


def _dates(table: Table, column: str) -> pd.Series:
    texts = pd.Series(table.text(column), dtype=str).str.removesuffix(".0")
    parts = texts.str.replace(r"[ T]\d+:.*", "", regex=True).str.replace(r"[./, ]+", "-", regex=True)
    forms: tuple[str, ...] = (
        "%Y%m%d",
        "%Y-%m-%d",
        "%d-%m-%Y",
        "%m-%d-%Y",
        "%d-%m-%y",
        "%m-%d-%y",
        "%d-%b-%Y",
        "%d-%b-%y",
    )
    forms += ("%d-%B-%Y", "%b-%d-%Y", "%B-%d-%Y")
    readings = [pd.to_datetime(parts, format=form, errors="coerce") for form in forms]
    # A spreadsheet's count of days, from a cell that lost its format.
    serial = pd.to_numeric(texts.where(texts.str.fullmatch(r"[3-6]\d{4}")))
    readings.append(pd.to_datetime(serial, unit="D", origin="1899-12-30"))
    best = max(readings, key=lambda dates: dates.count())
    unclear = best.isna() & texts.ne("")
    for other in readings:
        if other.count() == best.count():
            unclear |= other.notna() & other.ne(best)
    for row in np.flatnonzero(unclear).tolist():
        problem = f"the date {quoted(texts[row])} cannot be read, or reads two ways"
        table.error(row, problem, "Write dates as 2024-03-31")
    return best
