"""Shares and switches as people type them: 90%, 0.9, +10%, off."""

from __future__ import annotations

from typing import Annotated

from pydantic import BeforeValidator

SHARE_KEYS = (
    *("budget", "budgets", "stops_kept", "worst_zone", "remote_stops"),
    *("service_kept", "residents_kept", "load_standard", "load_factor"),
)
"""A config file hands these over as typed, since YAML would drop the sign of +10."""

OFF, ON = ("false", "off", "no", "none", "null"), ("true", "on", "yes")


def as_share(value: object) -> object:
    """Read 90% as 0.9, and 90 too: nobody plans for ninety times today's money. -10% is the same."""
    text = str(value).strip().replace("−", "-").replace("–", "-")
    try:
        number = float(text.removesuffix("%").replace(",", ".").replace(" ", ""))
    except ValueError:
        raise ValueError(f"{text!r} is no share: write one such as 90% or 0.9") from None
    signed = isinstance(value, str) and text.startswith(("+", "-"))
    if text.endswith("%"):
        return (100 * signed + number) / 100
    if signed:
        raise ValueError(f"{text} may be a change in percent or as a share: write the percent sign, as +10%")
    if isinstance(value, str) and 3 <= number < 10:
        raise ValueError(
            f"{text} may mean {text}% of today's, {text}% more or {text} times as much: write {text}%, "
            f"+{text}% or {100 * number:g}%"
        )
    return number / 100 if number >= 10 else number


def as_growth(value: object) -> object:
    """A share of today's that cannot be less than all, so that 10% can only mean 10% more."""
    text = str(value).strip()
    if isinstance(value, str) and text.replace(".", "", 1).isdecimal() and 3 <= float(text) < 10:
        more, times = f"{text}% more or {text} times as much", f"{100 * float(text):g}%"
        raise ValueError(f"{text} may mean {more}: write +{text}% or {times}")
    share = as_share(value)
    if isinstance(share, float) and 0 <= share < 1 and not text.startswith(("-", "−", "–")):
        raise ValueError(f"{text} is less than today's: for that much more, write +{100 * share:g}%")
    return share


Share = Annotated[float, BeforeValidator(as_share)]
Growth = Annotated[float, BeforeValidator(as_growth)]
TypedShare = Annotated[float, BeforeValidator(lambda x: as_share(x) if isinstance(x, str) else x)]
"""A number from a program stays as it is, however large."""
