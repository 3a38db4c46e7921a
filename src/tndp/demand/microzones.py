"""Spread each zone's trips over the stops within it, so that no search can serve a zone at one point."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from tndp.model import Instance, Microzones, People
from tndp.model.instance import Floats, Indices
from tndp.network.geometry.merging import merge_nearby
from tndp.network.geometry.paths import graph_of
from tndp.network.geometry.walking import DETOUR, WALK_MINUTES_PER_KM

# A place's people live within this of it, or as far as its third nearest neighbour if that is further.
_LEAST_REACH_KM, _NEIGHBOURS = 1.0, 3
# An assignment holds 8 bytes for each origin and destination. Past this, nearby destinations are merged.
_MOST_PAIRS, _FIRST_MERGE_KM = 30_000_000, 0.2


LEFT_OUT = "trips stay within a zone; evaluation leaves them out."
"""How an import's warning ends that microzones make untrue."""


class Places(NamedTuple):
    """Where the zones' trips start and end, before they are put at nodes. A `zone` of -1 is none."""

    coordinates: Floats
    zone: Indices
    weights: Floats  # [origins or destinations, place]
    of_node: Indices | None = None  # if places have shapes: the one that holds each node, or -1


def refine(instance: Instance, *, evenly: bool = False, places: Places | None = None) -> Instance:
    """The instance with microzones, in place of any that it has.

    Shares follow `places`, by default its people. Each place's are shared among the nodes in its shape or,
    with no shapes, those nearer to it than to any other place. With no people, or `evenly`, each of a
    zone's stops gets the same. A zone with no connector stays cut off.
    """
    people = None if evenly else instance.people
    places = _with_centres(instance, places or people_places(people, instance.demand_kind))
    xy, nodes = instance.nodes.xy, _usable_nodes(instance, served_only=people is None)
    place_xy, place_zone, weights = instance.nodes.to_km(places.coordinates), places.zone, places.weights
    if not len(place_xy):
        return replace(instance, microzones=None)
    place = _nearest_place(place_xy, xy[nodes]) if places.of_node is None else places.of_node[nodes]
    within = place >= 0
    walk_km, nearest = KDTree(xy[nodes]).query(place_xy)
    bare = np.setdiff1d(np.arange(len(place_xy)), place[within])
    place, node = np.append(place[within], bare), np.append(nodes[within], nodes[nearest[bare]])
    weights = weights[:, place] / np.bincount(place)[place]

    pairs, row = np.unique(place_zone[place].astype(np.int64) * len(xy) + node, return_inverse=True)
    zone, node = (each.astype(np.int32) for each in np.divmod(pairs, len(xy)))
    everyone = weights.sum(axis=0) + 1e-9
    minutes = (
        np.bincount(row, walk_km[place] * everyone)
        / np.bincount(row, everyone)
        * DETOUR
        * WALK_MINUTES_PER_KM
    )
    origins, destinations = (_shares(zone, np.bincount(row, each)) for each in weights)
    destinations = _fewer(xy[node], zone, destinations, _MOST_PAIRS // int(np.count_nonzero(origins)))
    used = origins + destinations > 0
    columns: list[NDArray] = [zone, node, minutes.round(2), origins.round(6), destinations.round(6)]
    return replace(
        instance,
        microzones=Microzones(*(each[used] for each in columns)),
        calibration=None,  # The fit was of other shares.
        warnings=tuple(warning for warning in instance.warnings if not warning.endswith(LEFT_OUT)),
    )


def people_places(people: People | None, demand_kind: str) -> Places:
    """Modelled trips run from homes to jobs. A user's own may be of any hour, and so start at either."""
    if not people:
        return Places(np.zeros((0, 2)), np.zeros(0, np.int32), np.zeros((2, 0)))
    homes, jobs = (people.counts.get(name, np.zeros(len(people.zone))) for name in ("population", "jobs"))
    one_way = demand_kind in ("modelled", "generated")
    return Places(people.coordinates, people.zone, np.array([homes, jobs] if one_way else [homes + jobs] * 2))


def _with_centres(instance: Instance, places: Places) -> Places:
    """A zone with no place of its own gets one at its centre. One with no connector loses its places."""
    others = np.setdiff1d(np.arange(len(instance.zones.ids), dtype=np.int32), places.zone)
    coordinates = np.vstack([places.coordinates, instance.zones.coordinates[others]])
    zone, weights = np.append(places.zone, others), np.hstack([places.weights, np.ones((2, len(others)))])
    kept = np.isin(zone, instance.connectors.zone) & np.isfinite(coordinates).all(axis=1)
    if places.of_node is not None:
        # A large shape may hold stops although its centre is too far from them for a connector.
        kept[places.of_node[places.of_node >= 0]] = True
    # The last entry keeps -1 as -1.
    moved = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1).astype(np.int32)
    of_node = None if places.of_node is None else moved[places.of_node]
    return Places(coordinates[kept], zone[kept], weights[:, kept], of_node)


def _nearest_place(place_xy: Floats, xy: Floats) -> NDArray:
    """For each point, or -1 where its people do not live so far out."""
    tree = KDTree(place_xy)
    spacing = tree.query(place_xy, k=[min(_NEIGHBOURS + 1, len(place_xy))])[0][:, 0]
    km, place = tree.query(xy)
    return np.where(km <= np.maximum(spacing, _LEAST_REACH_KM)[place], place, -1)


def _usable_nodes(instance: Instance, served_only: bool) -> NDArray[np.intp]:
    """Today's stops and, unless `served_only`, the nodes within walking of one. With no buses, every node."""
    count, links = len(instance.nodes.ids), instance.links
    stops = np.unique([stop for line in instance.lines for d in line.directions for stop in d.stops]).astype(
        np.intp
    )
    if not instance.existing:
        return np.arange(count)
    # A zone that is a node stays there, whether or not a bus calls today.
    stops = np.union1d(stops, instance.connectors.node[instance.connectors.minutes == 0])
    if served_only:
        return stops
    part = connected_components(
        graph_of(count, links.tail, links.head, links.walk_minutes), connection="strong"
    )[1]
    return np.flatnonzero(np.isin(part, part[stops]))


def _shares(zone: Indices, weight: NDArray) -> Floats:
    """They sum to 1 in each zone, evenly where nobody is counted."""
    weight = np.where(np.bincount(zone, weight)[zone] > 0, weight, 1.0)
    return weight / np.bincount(zone, weight)[zone]


def limit_destinations(xy: Floats, places: Microzones) -> Microzones:
    """With no more destinations than `refine` would give. `xy` is by node."""
    most = _MOST_PAIRS // int(np.count_nonzero(places.origins))
    return replace(places, destinations=_fewer(xy[places.node], places.zone, places.destinations, most))


def _fewer(xy: Floats, zone: Indices, shares: Floats, most: int) -> Floats:
    """Move shares to a neighbour in the same zone, from ever further, until at most `most` rows have one."""
    merged, km = shares, _FIRST_MERGE_KM
    while np.count_nonzero(merged) > max(most, len(np.unique(zone))):
        # A third axis holds the zones apart.
        centres, group = merge_nearby(np.column_stack([xy, 2 * km * zone]), shares, km)
        merged, km = np.bincount(centres[group], shares, len(zone)).astype(float), 1.25 * km
    return merged
