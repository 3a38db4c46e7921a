"""What the research formats share: links with a length and a time, between nodes of doubtful position."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tndp.io.research.units import KM_PER, nearest_length_unit
from tndp.io.summary import Summary
from tndp.model import Links, Nodes
from tndp.model.instance import Floats, Indices
from tndp.network.geometry.layout import lay_out
from tndp.network.geometry.walking import WALK_MINUTES_PER_KM

MADE_UP_LAYOUT = (
    "The layout is made up, as the files give no positions. Maps, and all that goes by straight distance, "
    "only suggest the network's shape."
)


class Roads(NamedTuple):
    """Directed links between positions in the nodes."""

    tail: Indices
    head: Indices
    length: Floats
    time: Floats

    def where(self, keep: np.ndarray) -> Roads:
        return Roads(*(column[keep] for column in self))

    def in_units(self, km: float, minutes: float) -> Roads:
        return self._replace(length=self.length * km, time=self.time * minutes)

    def joined(self, other: Roads) -> Roads:
        pairs: Iterable[tuple[Any, Any]] = zip(self, other, strict=True)
        return Roads._make(np.concatenate(pair) for pair in pairs)

    def both_ways(self) -> Roads:
        return self.joined(self._replace(tail=self.head, head=self.tail))

    def two_way_share(self) -> float:
        """The share of the links whose way back is listed too."""
        pairs = set(zip(self.tail.tolist(), self.head.tolist(), strict=True))
        between = [(head, tail) in pairs for tail, head in pairs if tail != head]
        return sum(between) / max(len(between), 1)


def road_links(roads: Roads, summary: Summary) -> Links:
    """From roads in km and minutes. Of parallel ones the quickest stays. Walks go both ways."""
    timed = (roads.length > 0) & (roads.time > 0)
    pace = float(np.median(roads.time[timed] / roads.length[timed]))
    if untimed := ((roads.length > 0) & ~timed).sum():
        summary.kept(
            f"{untimed:,} links with a length but no time, at the median speed of {60 / pace:.0f} km/h"
        )
    roads = roads._replace(time=np.where(roads.time > 0, roads.time, roads.length * pace))
    roads = roads.where(np.lexsort((roads.length, roads.time)))
    roads = roads.where(roads.tail != roads.head).both_ways()
    roads.time[len(roads.time) // 2 :] = np.nan
    tail, head, km, minutes = roads.where(np.unique(np.column_stack(roads[:2]), axis=0, return_index=True)[1])
    return Links(tail.astype(np.int32), head.astype(np.int32), km, minutes, km * WALK_MINUTES_PER_KM)


def nodes_at(ids: Sequence[str], points: Floats | None, *, degrees: bool = False) -> Nodes:
    """Nodes at a file's positions, or all at 0. Degrees show by their range and small spread."""
    points = np.zeros((len(ids), 2)) if points is None else points
    likely = np.ptp(points, axis=0).max() < 5 < np.abs(points).max() and (points != points.round(1)).any()
    geographic = bool((np.abs(points) <= (180, 90)).all() and (degrees or likely))
    return Nodes(tuple(ids), points, geographic, ("",) * len(ids), np.ones(len(ids), dtype=np.bool_))


def straight_lengths(nodes: Nodes, roads: Roads) -> Floats:
    """In km if the nodes are in degrees, else in their own unit."""
    return np.hypot(*(nodes.xy[roads.tail] - nodes.xy[roads.head]).T)


def length_over_straight(nodes: Nodes, roads: Roads) -> float | None:
    """The median of a link's length over the straight line between its ends; None if no nodes are apart."""
    straight = straight_lengths(nodes, roads)
    known = (straight > 0) & (roads.length > 0)
    return float(np.median(roads.length[known] / straight[known])) if known.any() else None


def on_the_map(nodes: Nodes, roads: Roads, summary: Summary, every_link: Roads | None = None) -> Nodes:
    """The nodes in degrees if those fit the roads' km, else scaled to km; laid out if they have no places.

    `every_link` has the connectors too, where some nodes are on no road.
    """
    km = length_over_straight(nodes, roads)
    if km is None:
        every = every_link or roads
        summary.warn(MADE_UP_LAYOUT)
        return replace(nodes, coordinates=lay_out(len(nodes.ids), *every[:3]), geographic=False)
    if nodes.geographic and 0.8 < km < 5:
        return nodes
    unit = nearest_length_unit(km / 1.1)
    if 0.9 < km / KM_PER[unit] < 1.4:
        km = KM_PER[unit]
        summary.kept(f"Positions are taken to be in {unit}, which fits the links' lengths")
    else:
        summary.kept("Positions fit no known unit, and were scaled to the links' lengths")
    return replace(nodes, coordinates=nodes.xy * km, geographic=False)
