"""OpenStreetMap's limits on a vehicle's size and weight, held against a standard city bus."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

# In metres and tonnes, with riders on board.
_BUS = {
    "maxheight": 3.2,
    "maxwidth": 2.5,
    "maxlength": 12.0,
    "maxweight": 18.0,
    "maxweightrating": 18.0,
    "maxaxleload": 10.0,
}
_UNITS = {
    **dict.fromkeys(
        ("", "m", "meter", "meters", "metre", "metres", "t", "ton", "tons", "tonne", "tonnes"), 1.0
    ),
    **dict.fromkeys(("'", "′", "’", "ft", "feet"), 0.3048),
    **dict.fromkeys(('"', "″", "”", "''", "in"), 0.0254),
    **dict.fromkeys(("lb", "lbs"), 0.000453592),
    "cm": 0.01,
    "kg": 0.001,
    "st": 0.907185,
    "lt": 1.016047,
    "cwt": 0.0508023,
}
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?)\s*([^\d\s.-]*)")
_FREES_BUSES = re.compile(r"\b(none|no)\s*@[^@]*\b(bus|psv)\b")


def bus_fits(tags: Mapping[str, str], direction: str = "") -> bool:
    """Whether no limit shuts a bus out. Those for other vehicles, such as `maxweight:hgv`, do not."""
    if not any(key.startswith("max") for key in tags):
        return True
    for key, size in _BUS.items():
        keys = [key + mode + way for mode in (":bus", ":psv", "") for way in (f":{direction}", "")]
        legal = next((tags[name] for name in keys if name in tags), "")
        if _FREES_BUSES.search(tags.get(f"{key}:conditional", "")):
            legal = ""
        by_lane = max(map(_limit, tags.get(f"{key}:lanes", "").split("|")))
        if min(_limit(legal), _limit(tags.get(f"{key}:physical", "")), by_lane) < size:
            return False
    return True


def _limit(text: str) -> float:
    """In metres or tonnes, from `3.5`, `7'6"` or `8000 lbs`. A word such as `default` is no limit."""
    text = re.sub(r"(?<=\d),(?=\d{3}\s*(kg|lb))", "", text.lower())
    limits = []
    for part in text.split(";"):
        amounts = _AMOUNT.findall(part)
        if amounts and all(unit in _UNITS for _, unit in amounts):
            # In 7'6 the inches have no mark.
            units = [unit or ("in" if at else "") for at, (_, unit) in enumerate(amounts)]
            numbers = (float(number.replace(",", ".")) for number, _ in amounts)
            limits.append(sum(number * _UNITS[unit] for number, unit in zip(numbers, units, strict=True)))
    return min(filter(None, limits), default=math.inf)
