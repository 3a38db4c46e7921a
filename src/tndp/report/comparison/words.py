"""Figures as a reader who is no modeller would write them."""

from __future__ import annotations

from typing import NamedTuple

MINUS = "\N{MINUS SIGN}"
# Less than this share of a figure is rounding, not change.
_NOISE = 1e-7


class Finding(NamedTuple):
    """A figure, what it counts, and its sentence. `tone` is gain, loss or empty."""

    figure: str
    label: str
    sentence: str
    tone: str = ""


def differs(before: float, after: float) -> bool:
    """Whether a figure changed at all."""
    return abs(after - before) > _NOISE * max(abs(before), abs(after))


def percent(share: float) -> str:
    """`34%`, `2.5%`. A share that is not quite none or all never reads as such."""
    if 0 < share < 0.0005:
        return "under 0.1%"
    if 0.9995 <= share < 1 - _NOISE:
        return "over 99.9%"
    return f"{share:.1%}" if 0 < share < 0.0995 or 0.99 < share < 0.9995 else f"{share:,.0%}"


def figure(share: float) -> str:
    """`percent`, short enough to stand as a finding's figure."""
    return percent(share).replace("under ", "<").replace("over ", ">")


def signed(value: float, digits: int = 0, unit: str = "") -> str:
    """`+12`, `−0.4%`; no sign on what rounds to nothing."""
    text = f"{abs(value):,.{digits}f}"
    sign = "" if not round(value, digits) else "+" if value > 0 else MINUS
    return f"{sign}{text}{unit}"


def relative(before: float, after: float) -> str:
    """The change as a signed percentage; empty where there was nothing before."""
    return signed(100 * (after / before - 1), 1, "%") if before else ""


def from_to(before: float, after: float) -> str:
    """`from 52.9 to 51.2`, with a second decimal if the first hides the change."""
    digits = 2 if differs(before, after) and abs(after - before) < 0.1 else 1
    return f"from {before:,.{digits}f} to {after:,.{digits}f}"


def more_or_less(before: float, after: float, more: str = "more", less: str = "less") -> str:
    """`3.2% less`, of a figure that was not 0."""
    return f"{percent(abs(after / before - 1))} {more if after > before else less}"


def group_label(name: str) -> str:
    """`Low income` for the column `low_income`."""
    text = name.replace("_", " ")
    return text[:1].upper() + text[1:]
