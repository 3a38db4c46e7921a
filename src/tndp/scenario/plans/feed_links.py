"""Measure a feed's lines as today's are measured, unless its shapes show that they take another way."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from tndp.errors import some
from tndp.io.gtfs.links import bus_links
from tndp.io.gtfs.shapes import km_along
from tndp.io.gtfs.timetable import Timetable
from tndp.io.gtfs.trips import LINE
from tndp.model import Instance, Line, Links
from tndp.network.geometry.polylines import polyline
from tndp.scenario.plans.feed_stops import appended

# The same street, drawn again, differs by less than these km plus this share.
_NOISE_KM, _NOISE_SHARE = 0.05, 0.01

Hop = tuple[int, int]


def measure(
    city: Instance,
    lines: Sequence[Line],
    kept: Sequence[Line],
    courses: pd.DataFrame,
    timetable: Timetable,
    notes: list[str],
) -> tuple[Instance, list[Line]]:
    """The city with the links and bends that `lines` add, and those lines with their km.

    `courses` are the feed's, by the city's nodes. `kept` are today's lines that run beside them.
    """
    links = city.links
    other_ways = _other_ways(city, lines, kept, courses, timetable, notes)
    bends = {hop: points for hop, points in courses.bends.items() if hop not in links.index and len(points)}
    bends |= {**city.bends, **{hop: courses.bends[hop] for hop in other_ways}}
    hops = bus_links(lines)
    new = hops[
        np.array([hop not in links.index for hop in zip(hops["tail"], hops["head"], strict=True)], bool)
    ]
    if len(new):
        columns = (new[name].to_numpy() for name in ("tail", "head", "km", "minutes"))
        links = appended(links, Links(*columns, np.full(len(new), np.nan)))  # type: ignore[call-arg]
    tracks = {
        hop: km
        for line in city.fixed_lines
        for run in line.directions
        for hop, km in zip(pairwise(run.stops), run.km, strict=True)
    }

    def km(hop: Hop, fixed: bool) -> float:
        if (length := (tracks if fixed else other_ways).get(hop)) is not None:
            return length
        return links.km.item(links.index[hop]) if hop in links.index else math.dist(*city.nodes.xy[list(hop)])

    def measured(line: Line) -> Line:
        runs = (
            replace(d, km=tuple(km(hop, line.fixed) for hop in pairwise(d.stops))) for d in line.directions
        )
        return replace(line, directions=tuple(runs))

    bends = {hop: points for hop, points in bends.items() if len(points)}
    return replace(city, links=links, bends=bends), list(map(measured, lines))


def _other_ways(
    city: Instance,
    lines: Sequence[Line],
    kept: Sequence[Line],
    courses: pd.DataFrame,
    timetable: Timetable,
    notes: list[str],
) -> dict[Hop, float]:
    """The km of the links on which the feed's buses go another way than today's."""
    links, found, exported = city.links, {}, timetable.feed.is_export
    # An exported timetable draws a link by way of the stops that it calls at, on either side of each node.
    aside = np.zeros(len(city.nodes.ids))
    if timetable.trips[LINE].ne("").any():
        for stop in city.merged_stops:
            km = math.dist(city.nodes.to_km(np.array(stop.coordinates)), city.nodes.xy[stop.node])
            aside[stop.node] = max(aside[stop.node], km)
    # A link that another operator's buses use too is as long as the mean way of all.
    for hop in (_hops(lines) - _hops(kept)) & links.index.keys() & set(courses.index[~courses.fixed]):
        km, today = float(courses.km[hop]), [links.km.item(links.index[hop])]
        if exported:
            # Its shapes are the city's own drawing, which may be shorter than the link.
            placed = city.nodes.geographic
            points = polyline(city, hop)
            today.append(km_along(points)[-1] if placed else np.hypot(*np.diff(points, axis=0).T).sum())
        noise = _NOISE_KM + 2 * aside[list(hop)].sum()
        if all(abs(km - length) > noise + _NOISE_SHARE * length for length in today):
            found[hop] = km
    # Where today's way is unknown, a shape is no evidence of a change.
    shaped = {(part.line, part.direction) for part in city.line_routes if part.shaped}
    runs = [(line.name, run) for line in city.existing for run in line.directions]
    known = {hop for name, run in runs if (name, run.label) in shaped for hop in pairwise(run.stops)}
    unknown = set() if exported else (found.keys() & _hops(city.existing)) - known - city.bends.keys()
    if unknown:
        notes.append(
            f"The feed has shapes for {len(unknown):,} links that have none today. They keep today's length, "
            "so that both networks are measured alike."
        )
    if found := {hop: km for hop, km in found.items() if hop not in unknown}:
        names = [line.name for line in lines if not _hops([line]).isdisjoint(found)]
        notes.append(
            f"Line {some(names)} takes another way between the same stops, on {len(found):,} links in all. "
            "The feed's shapes give their length, and the map draws both networks along them."
        )
    return found


def _hops(lines: Sequence[Line]) -> set[Hop]:
    return {hop for line in lines if not line.fixed for run in line.directions for hop in pairwise(run.stops)}
