"""Faults in the rows of a feed. They are noted, not raised: only those that the window uses refuse a feed."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from tndp.errors import Fault
from tndp.io.gtfs.feed import Feed

_CLOCK = r"^([0-9]{1,3}):([0-5]?[0-9])(?::([0-5]?[0-9])(?:\.0+)?)?\s*(AM|PM)?$"
_THOUSANDS, _PADDED = r"[1-9][0-9]{0,2}(?:[., ][0-9]{3})+", r"[0-9]+[.,]000"


class RowFaults:
    """Checks the columns of one table, or of a piece of it. A value that cannot be read becomes NaN."""

    def __init__(self, feed: Feed, table: str) -> None:
        self._file = feed.file(table)
        self._found: list[tuple[pd.Series, str, str]] = []

    def require(self, values: pd.Series, good: pd.Series, problem: str, remedy: str) -> None:
        """Note each of a column's `values` that is not `good`."""
        if not good.all():
            self._found.append((values[~good], problem, remedy))

    def numbers(self, values: pd.Series, *, blank: bool = False, whole: bool = True) -> pd.Series:
        """A column as finite numbers; if `blank`, an empty cell is no fault."""
        numbers = to_numbers(values, whole=whole)
        self.require(
            values, numbers.notna() | (values.eq("") & blank), "is not a number", "Write a plain one"
        )
        return numbers

    def seconds(self, values: pd.Series, *, blank: bool = False) -> pd.Series:
        """A column of times as seconds into the service day; if `blank`, an empty cell is no fault."""
        seconds = by_distinct(values, _clock_seconds)
        good = seconds.notna() | (values.eq("") & blank)
        self.require(values, good, "is not a time", "Write it as HH:MM:SS")
        return seconds

    def one_row_each(self, ids: pd.Series, facts: pd.DataFrame) -> None:
        """An id may be repeated only with the same `facts`."""
        distinct = ids[facts.assign(id=ids).drop_duplicates().index]
        clash = distinct.duplicated()
        self.require(distinct, ~clash, "is used twice", "Give each row an id of its own")

    def by(self, keys: pd.Series) -> dict[Any, Fault]:
        """The first fault of each key. `keys` has one for every row."""
        faults: dict[Hashable, Fault] = {}
        for values, problem, remedy in self._found:
            for row, key in keys[values.index].drop_duplicates().items():
                text = f"{values.name} {values[row]!r} {problem}"
                faults.setdefault(key, Fault(self._file, int(row), text, remedy))
        return faults


def by_distinct(values: pd.Series, parse: Callable[[pd.Series], pd.Series]) -> pd.Series:
    """Parse each distinct text once: millions of stop times hold a few thousand."""
    if values.empty:
        return pd.Series(index=values.index, dtype=float)
    codes, texts = pd.factorize(values)
    return pd.Series(parse(pd.Series(texts, dtype=str)).to_numpy(dtype=float)[codes], index=values.index)


def to_numbers(values: pd.Series, *, whole: bool = True) -> pd.Series:
    """Finite numbers or NaN. Spreadsheets leave decimal commas, and mark the thousands of `whole` ones."""

    def parse(texts: pd.Series) -> pd.Series:
        if not whole:
            with suppress(ValueError):
                return pd.to_numeric(texts)
        if texts.str.fullmatch("[0-9]*").all():
            return pd.to_numeric(texts, errors="coerce")
        texts = texts.str.normalize("NFKC")
        if whole:
            # 1.000 is a thousand beside a plain 999, and one where every number has such decimals.
            padded = texts.str.fullmatch(_PADDED) & (not texts.str.isdecimal().any())
            marked = texts.str.fullmatch(_THOUSANDS) & ~padded
            texts = texts.mask(marked, texts.str.replace("[., ]", "", regex=True))
        return pd.to_numeric(texts.str.replace(",", "."), errors="coerce")

    numbers = by_distinct(values, parse)
    return numbers.where(np.isfinite(numbers))


def tidy(name: str) -> str:
    """A name with single spaces, and its accents stored as our own readers store them."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def _clock_seconds(texts: pd.Series) -> pd.Series:
    parts = texts.str.upper().str.extract(_CLOCK)
    hours, minutes, seconds = (parts[at].astype(float) for at in range(3))
    hours = hours.where(parts[3].isna(), hours.where(hours <= 12) % 12 + 12 * parts[3].eq("PM"))
    return hours * 3600 + minutes * 60 + seconds.fillna(0)
