"""Match a feed's stops to an instance's nodes, and add to the city the stops that it lacks."""

from __future__ import annotations

from dataclasses import fields, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from tndp.errors import Fault, InputError
from tndp.model import Connectors, Instance, Links, Nodes
from tndp.model.instance import Floats
from tndp.model.lines import distinct_names
from tndp.network.geometry.merging import merge_nearby
from tndp.network.geometry.walking import DETOUR, NEAREST_STOPS, WALK_MINUTES_PER_KM

_SAME_SPOT_KM, _SAME_POLE_KM, _SAME_PLACE_KM = 0.001, 0.015, 0.1
# Agencies use ids again. One that turns up further away than this is another stop.
_SAME_ID_KM = 0.4
_LONGEST_WALK_KM = 1.0
_Rows = TypeVar("_Rows", Links, Connectors)


def match_stops(
    stops: pd.DataFrame, instance: Instance, feed: Path, notes: list[str]
) -> tuple[Instance, NDArray[np.intp]]:
    """The city with a node appended for the stops that match none, and the node of each stop.

    `stops` has `stop_name`, `lon`, `lat` and `busy` by id.
    """
    nodes, merged = instance.nodes, instance.merged_stops
    known_node = np.array([*range(len(nodes.ids)), *(stop.node for stop in merged)])
    known = np.array([*nodes.coordinates, *(stop.coordinates for stop in merged)])
    index = {stop: position for position, stop in enumerate([*nodes.ids, *(stop.id for stop in merged)])}
    ids = ["_".join(stop.split()) for stop in stops.index]
    named = np.array([index.get(stop, -1) for stop in ids])
    points = stops[["lon", "lat"]].to_numpy()
    if not nodes.geographic and (named >= 0).any():
        # An export put the city somewhere on the globe. The stops with known ids bring it back.
        points = replace(nodes, coordinates=points[named >= 0], geographic=True).to_km(points)
        points += known[named[named >= 0]].mean(axis=0)
    xy, known_xy = nodes.to_km(points), nodes.to_km(known)
    km, nearest = KDTree(known_xy).query(xy)
    id_km = np.where(named >= 0, np.hypot(*(xy - known_xy[named]).T), np.inf)
    own, names = (
        np.array([" ".join(name.casefold().split()) for name in each])
        for each in (stops.stop_name, [*nodes.names, *(stop.name for stop in merged)])
    )
    by_id = _ids_hold(id_km, km, own, names[named], names[nearest])
    new = ~by_id & (km > _SAME_PLACE_KM)
    if new.all():
        problem = f"none of its {len(stops):,} stops matches one of the instance, by id or by position"
        raise InputError(Fault(feed, None, problem, "Give a feed of this city"))
    if not merged:
        nearest = _busiest_nearby(xy, known_xy, nearest, named[by_id], stops.busy.to_numpy()[by_id])
    node = known_node[np.where(by_id, named, nearest)]
    notes.append(
        f"Of its {len(stops):,} stops, {by_id.sum():,} match by id and {(~by_id & ~new).sum():,} by position "
        f"(within {_SAME_PLACE_KM * 1000:.0f} m)."
    )
    labels = np.array([f"{name} ({stop})" if name else stop for stop, name in stops.stop_name.items()])
    if (reused := (named >= 0) & ~by_id & (new | (node != known_node[named]))).any():
        notes.append(
            f"{reused.sum():,} have the id of a stop elsewhere, and are not taken for it: "
            f"{_listed(labels[reused], 20)}."
        )
    if (moved := by_id & (id_km > _SAME_PLACE_KM)).any():
        notes.append(
            f"{moved.sum():,} have moved by over {_SAME_PLACE_KM * 1000:.0f} m, and are scored at today's "
            f"place: {_listed(labels[moved], 20)}."
        )
    if not new.any():
        return instance, node
    notes.append(
        f"{new.sum():,} match nothing. They are added, with straight walks to the nearest stops and zones: "
        f"{_listed(labels[new])}."
    )
    centres, group = merge_nearby(xy[new], stops.busy.to_numpy()[new], _SAME_PLACE_KM)
    node[new], first = len(nodes.ids) + group, np.flatnonzero(new)[centres]
    grown = Nodes(
        tuple(distinct_names([*nodes.ids, *(ids[stop] for stop in first)])),
        np.vstack([nodes.coordinates, points[first]]),
        nodes.geographic,
        (*nodes.names, *(" ".join(name.split()) for name in stops.stop_name.iloc[first])),
        np.append(nodes.terminal, np.ones(len(first), bool)),
    )
    if far := int((km[new] * DETOUR > _LONGEST_WALK_KM).sum()):
        notes.append(f"{far:,} of them are beyond a walk from today's stops, where the demand knows nobody.")
    links = appended(instance.links, _walks(np.vstack([nodes.xy, xy[first]]), len(nodes.ids)))
    connectors = appended(instance.connectors, _connectors(instance, xy[first]))
    return replace(instance, nodes=grown, links=links, connectors=connectors), node


def _ids_hold(id_km: Floats, km: Floats, name: NDArray, id_name: NDArray, nearest_name: NDArray) -> NDArray:
    """Whether each stop is the one with its id, `id_km` away, and not the nearest, `km` away, or a new one.

    Many programs number the stops anew in each feed, so an id counts for less than a place or a name.
    """
    as_id, as_nearest = ((name != "") & (name == other) for other in (id_name, nearest_name))
    renamed = (name != "") & (id_name != "") & ~as_id
    nearer = (id_km > 2 * km) & ((km <= _SAME_POLE_KM) | as_nearest | ~as_id)
    displaced = (km <= _SAME_PLACE_KM) & (id_km > km + _SAME_SPOT_KM) & (nearer | (as_nearest & ~as_id))
    renumbered = displaced.sum() > np.isfinite(id_km).sum() / 2
    return ~displaced & (id_km <= np.where(renamed | renumbered, _SAME_PLACE_KM, _SAME_ID_KM))


def _busiest_nearby(xy: Floats, nodes: Floats, nearest: NDArray, matched: NDArray, busy: Floats) -> NDArray:
    """An instance that does not list its merged stops made each part of the busiest stop within reach."""
    weight = np.bincount(matched, busy, len(nodes))
    near = KDTree(nodes).query_ball_point(xy, _SAME_PLACE_KM, return_sorted=True)
    apart = np.hypot(*(xy - nodes[nearest]).T) > _SAME_POLE_KM
    return np.array(
        [
            max(found, key=weight.__getitem__) if doubt and weight[found].any() else closest
            for found, closest, doubt in zip(near, nearest, apart, strict=True)
        ]
    )


def _listed(labels: NDArray[np.str_], most: int = 200) -> str:
    return "; ".join(labels[:most]) + (f" and {len(labels) - most:,} more" if len(labels) > most else "")


def _walks(xy: Floats, old: int) -> Links:
    """Both ways between each node from `old` on and its nearest old nodes, and nearest new ones."""
    pairs = set()
    for first, points in ((0, xy[:old]), (old, xy[old:])):
        count, reach = range(1, NEAREST_STOPS + 1), _LONGEST_WALK_KM / DETOUR
        km, near = KDTree(points).query(xy[old:], k=count, distance_upper_bound=reach)
        for node, rank in np.argwhere(np.isfinite(km)).tolist():
            ends = old + node, first + int(near[node, rank])
            pairs |= {ends, ends[::-1]} if ends[0] != ends[1] else set()
    tail, head = np.array(sorted(pairs), np.int32).reshape(-1, 2).T
    km = np.hypot(*(xy[tail] - xy[head]).T) * DETOUR
    return Links(tail, head, km, np.full(len(km), np.nan), km * WALK_MINUTES_PER_KM)


def _connectors(instance: Instance, xy: Floats) -> Connectors:
    """A zone reaches a new stop that is nearer than one of today's, no quicker than its shortest walk."""
    today, centres = instance.connectors, instance.nodes.to_km(instance.zones.coordinates)
    furthest, least = np.zeros(len(centres)), np.full(len(centres), np.inf)
    np.maximum.at(furthest, today.zone, np.hypot(*(centres[today.zone] - instance.nodes.xy[today.node]).T))
    np.minimum.at(least, today.zone, today.minutes)
    km, near = KDTree(xy).query(centres, k=range(1, NEAREST_STOPS + 1))
    zone, rank = np.nonzero(km < furthest[:, None])
    minutes = np.maximum(km[zone, rank] * DETOUR * WALK_MINUTES_PER_KM, least[zone])
    return Connectors(zone.astype(np.int32), len(instance.nodes.ids) + near[zone, rank], minutes)


def appended(rows: _Rows, more: _Rows) -> _Rows:
    columns = {field.name: (getattr(rows, field.name), getattr(more, field.name)) for field in fields(rows)}
    return replace(rows, **{name: np.append(a, b).astype(a.dtype) for name, (a, b) in columns.items()})
