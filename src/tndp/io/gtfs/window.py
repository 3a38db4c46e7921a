"""The span of the day whose service is imported."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from tndp.errors import TndpError
from tndp.model.day import Period

HOUR = 3600
DAY = 24 * HOUR
# Few trips leave later than this in their service day.
LATEST = 30 * HOUR


@dataclass(frozen=True)
class Window:
    """Seconds from the date's midnight. `start` is inside the window and `end` is not.

    A day's window is made of `periods`, in order. It lacks the time between them.
    """

    start: int
    end: int
    periods: tuple[Window, ...] = ()

    @property
    def spans(self) -> tuple[Window, ...]:
        """Its periods, or else itself."""
        return self.periods or (self,)

    @property
    def hours(self) -> float:
        """The window's length."""
        return sum(span.end - span.start for span in self.spans) / HOUR

    def __str__(self) -> str:
        if self.periods:
            return ", ".join(map(str, self.periods))
        return "-".join(f"{time // HOUR:02}:{time % HOUR // 60:02}" for time in (self.start, self.end))


def day_window(periods: Sequence[Period]) -> Window:
    """The window that holds just these periods."""
    spans = tuple(parse_window(period.window) for period in periods)
    return Window(spans[0].start, spans[-1].end, spans)


def parse_window(text: str) -> Window:
    """Read `07:00-09:00` or `7-9`. An end before the start is on the next day."""
    clock = r"\s*([0-3]?[0-9]|4[0-7])(?::([0-5][0-9])(?::00)?)?\s*"
    if match := re.fullmatch(f"{clock}[-–]{clock}", text):
        start, end = (int(match[at]) * HOUR + int(match[at + 1] or 0) * 60 for at in (1, 3))
        end += DAY if end < start else 0
        if 0 < end - start <= DAY:
            return Window(start, end)
    raise TndpError(f"--window {text!r} is not a span of up to 24 hours. Write it as 07:00-09:00.")
