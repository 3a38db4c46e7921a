"""The links that buses use today, timed so that today's lines take as long on them as in the timetable."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from tndp.model import Direction, Line
from tndp.network.geometry.distance import PAIR

# Used only where the feeds have no bus to measure.
USUAL_BUS_KMH = 18.0
# A hop of under a minute at more than this many times its run's mean speed owes its time to rounding.
_TOO_FAST = 2.0


def bus_speed(lines: Sequence[Line]) -> float:
    """Mean km/h of today's buses, stops included."""
    buses = [line for line in lines if not line.fixed]
    km, hours = sum(line.vehicle_km for line in buses), sum(line.vehicle_hours for line in buses)
    return km / hours if km and hours else USUAL_BUS_KMH


def bus_links(lines: Sequence[Line]) -> pd.DataFrame:
    """`tail`, `head`, and the mean `km` and `minutes` of the buses between them."""
    hops = pd.DataFrame(
        [
            (*hop, run.frequency)
            for line in lines
            if not line.fixed
            for run in line.directions
            for hop in zip(run.stops, run.stops[1:], run.km, _unrounded(run), strict=False)
        ],
        columns=[*PAIR, "km", "minutes", "buses"],
    ).astype({"tail": int, "head": int, "km": float, "minutes": float, "buses": float})
    sums = hops.assign(km=hops.km * hops.buses, minutes=hops.minutes * hops.buses).groupby(PAIR).sum()
    links = sums[["km", "minutes"]].div(sums.buses, axis=0).reset_index()
    # Links of a trip with no running time get the mean speed, or a new line would use them for free.
    return links.assign(minutes=links.minutes.where(links.minutes > 0, links.km / bus_speed(lines) * 60))


def at_pace_of(lines: Sequence[Line], links: pd.DataFrame) -> pd.DataFrame:
    """The day's links, timed by one period's `lines`. Those that they do not use change as the rest do."""
    own = links[PAIR].merge(bus_links(lines), how="left", on=PAIR).minutes.set_axis(links.index)
    pace = own.sum() / links.minutes[own.notna()].sum() if own.any() else 1.0
    return links.assign(minutes=own.fillna(pace * links.minutes))


def on_courses(links: pd.DataFrame, courses: pd.DataFrame) -> pd.DataFrame:
    """The links with `km` and `bends` from the shapes. With no shape, `km` stays and `bends` is NaN."""
    shaped = links[PAIR].join(courses[~courses.fixed], on=PAIR)
    return links.assign(km=shaped.km.fillna(links.km), bends=shaped.bends)


def at_link_lengths(lines: Sequence[Line], links: pd.DataFrame) -> tuple[Line, ...]:
    """The bus lines with each segment's km taken from its link, as a new line's would be."""
    km = links.set_index(PAIR).km.to_dict()

    def measured(run: Direction) -> Direction:
        return replace(run, km=tuple(km[pair] for pair in pairwise(run.stops)))

    return tuple(
        line if line.fixed else replace(line, directions=tuple(map(measured, line.directions)))
        for line in lines
    )


def _unrounded(run: Direction) -> list[float]:
    """A timetable in whole minutes gives short hops no time. They share, by length, that of the next hop."""
    if not (run.duration and run.length):
        return list(run.minutes)
    quickest = run.duration / run.length / _TOO_FAST
    groups, group, minutes, km = [], 0, 0.0, 0.0
    for time, length in zip(run.minutes, run.km, strict=True):
        groups.append(group)
        minutes, km = minutes + time, km + length
        if km and minutes >= min(1.0, km * quickest):
            group, minutes, km = group + 1, 0.0, 0.0
    # Hops left over at the end share with those before them.
    members = np.minimum(groups, max(group - 1, 0))
    pace = np.bincount(members, run.minutes) / np.bincount(members, run.km)
    return (pace[members] * run.km).tolist()
