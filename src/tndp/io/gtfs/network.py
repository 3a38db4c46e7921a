"""Feeds, a date and a window, as lines on the feeds' own stops."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tndp.io.gtfs.faults import tidy
from tndp.io.gtfs.feed import Feed
from tndp.io.gtfs.lines import pair_lines
from tndp.io.gtfs.patterns import Service, find_service
from tndp.io.gtfs.selection import select_service
from tndp.io.gtfs.window import Window
from tndp.io.summary import Summary
from tndp.model import Line


@dataclass(frozen=True, eq=False)
class FeedNetwork:
    """The stops of `lines` are positions in `service.nodes`, which has their ids, names and lon, lat."""

    lines: tuple[Line, ...]
    service: Service
    window: Window
    credits: tuple[str, ...]


def read_network(
    paths: Sequence[Path],
    summary: Summary,
    *,
    date: dt.date | None = None,
    window: Window | None = None,
    merge_metres: float = 0,
    keep_restricted: bool = False,
) -> FeedNetwork:
    """What runs in the window. `summary` hears of the date and window chosen, and of what was left out."""
    timetables, window = select_service(paths, date, window, summary, keep_restricted)
    service = find_service(timetables, window, merge_metres / 1000, summary)
    return FeedNetwork(pair_lines(service), service, window, tuple(_credit(t.feed) for t in timetables))


def _credit(feed: Feed) -> str:
    agencies = dict.fromkeys(
        filter(None, map(tidy, feed.table("agency.txt", [], ["agency_name"]).agency_name))
    )
    return f"{', '.join(agencies) or feed.label} (timetable)"
