"""Numbers as people write them: a decimal point or comma, and marks between thousands."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from tndp.model.instance import Floats

_SPACES = " \u00a0\u202f\u2009'\u2019"
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_TO_PLAIN = {
    ".": str.maketrans("", "", "," + _SPACES),
    ",": str.maketrans(",", ".", "." + _SPACES),
}
# The minus sign, and the full-width digits and marks of East Asian keyboards.
_TO_ASCII = {0x2212: ord("-")} | {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}
# The only form that is a number under both marks, and not the same one.
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def parse_number(text: str, mark: str) -> float:
    """The value with `mark` as the decimal mark; NaN if it is not a finite number."""
    if not text.isascii():
        text = text.translate(_TO_ASCII)
    if not _PATTERNS[mark].fullmatch(text):
        return math.nan
    value = float(text.translate(_TO_PLAIN[mark]))
    return value if math.isfinite(value) else math.nan


def parse_numbers(texts: Sequence[str], mark: str) -> Floats:
    """`parse_number` for many, quick where all are plain."""
    joined = "".join(texts)
    if mark == "." and joined.isascii() and "_" not in joined:
        with suppress(ValueError):
            values = np.fromiter(map(float, [text or "nan" for text in texts]), np.float64, len(texts))
            return np.where(np.isfinite(values), values, np.nan)
    return np.array([parse_number(text, mark) for text in texts], dtype=np.float64)


def reads_either_way(text: str) -> bool:
    """Whether this is like 1.234 or 1,234: about one, or over a thousand."""
    return _EITHER_WAY.fullmatch(text) is not None


def shown_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    for text in texts:
        if "." in text or "," in text:
            marks = [mark for mark in ".," if not math.isnan(parse_number(text, mark))]
            if len(marks) == 1:
                return marks[0]
    return None


def format_number(value: float) -> str:
    """The shortest text that reads back to the same bits; empty for NaN."""
    return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
