"""Spread each zone's trips over the stops within it, so that no search can serve a zone at one point."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from tndp.model import Instance, Microzones
from tndp.model.instance import Floats, Indices
from tndp.network.geometry.merging import merge_nearby
from tndp.network.geometry.paths import graph_of
from tndp.network.geometry.walking import DETOUR, WALK_MINUTES_PER_KM

# A place's people live within this of it, or as far as its third nearest neighbour if that is further.
_LEAST_REACH_KM, _NEIGHBOURS = 1.0, 3
# An assignment holds 8 bytes for each origin and destination. Past this, nearby destinations are merged.
_MOST_PAIRS, _FIRST_MERGE_KM = 30_000_000, 0.2


def refine(instance: Instance, *, evenly: bool = False, zone_of_node: Indices | None = None) -> Instance:
    """The instance with microzones, in place of any that it has.

    Shares follow its people: each place's are shared among the nodes that are nearer to it than to any
    other. With no people, or `evenly`, each of a zone's stops gets the same. `zone_of_node` says which
    zone's shape holds each node (-1 for none); a zone with one place then shares among those instead.
    """
    xy, zones = instance.nodes.xy, len(instance.zones.ids)
    place_xy, place_zone, weights = _places(instance, evenly)
    nodes = _usable_nodes(instance, served_only=evenly or instance.people is None)
    if not len(place_xy) or not len(nodes):
        return replace(instance, microzones=None)
    tree = KDTree(place_xy)
    spacing = tree.query(place_xy, k=[min(_NEIGHBOURS + 1, len(place_xy))])[0][:, 0]
    km, place = tree.query(xy[nodes])
    within = km <= np.maximum(spacing, _LEAST_REACH_KM)[place]
    if zone_of_node is not None:
        alone, only = np.bincount(place_zone, minlength=zones) == 1, np.zeros(zones, np.intp)
        only[place_zone], inside = np.arange(len(place_zone)), zone_of_node[nodes]
        shaped = (inside >= 0) & alone[inside]
        place, within = np.where(shaped, only[inside], place), shaped | (within & ~alone[place_zone[place]])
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
    return replace(instance, microzones=Microzones(*(each[used] for each in columns)))


def _places(instance: Instance, evenly: bool) -> tuple[Floats, Indices, Floats]:
    """Where people are, their zone, and weights [origins or destinations, place].

    A zone with no place of its own has one at its centre. One with no connector is left out.
    """
    people, zone = instance.people, np.zeros(0, np.int32)
    coordinates, weights = np.zeros((0, 2)), np.zeros((2, 0))
    if people and not evenly:
        coordinates, zone = people.coordinates, people.zone
        homes, jobs = (people.counts.get(name, np.zeros(len(zone))) for name in ("population", "jobs"))
        # Modelled trips run from homes to jobs. A user's own may be of any hour, and so start at either.
        one_way = instance.demand_kind in ("modelled", "generated")
        weights = np.array([homes, jobs] if one_way else [homes + jobs] * 2)
    others = np.setdiff1d(np.arange(len(instance.zones.ids), dtype=np.int32), zone)
    xy = instance.nodes.to_km(np.vstack([coordinates, instance.zones.coordinates[others]]))
    zone, weights = np.append(zone, others), np.hstack([weights, np.ones((2, len(others)))])
    kept = np.isin(zone, instance.connectors.zone) & np.isfinite(xy).all(axis=1)
    return xy[kept], zone[kept], weights[:, kept]


def _usable_nodes(instance: Instance, served_only: bool) -> NDArray[np.intp]:
    """Today's stops and, unless `served_only`, the nodes within walking of one. With no buses, every node."""
    count, links = len(instance.nodes.ids), instance.links
    stops = np.unique([stop for line in instance.lines for d in line.directions for stop in d.stops]).astype(
        np.intp
    )
    if not instance.existing:
        return np.arange(count)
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


def _fewer(xy: Floats, zone: Indices, shares: Floats, most: int) -> Floats:
    """Move shares to a neighbour in the same zone, from ever further, until at most `most` rows have one."""
    merged, km = shares, _FIRST_MERGE_KM
    while np.count_nonzero(merged) > max(most, len(np.unique(zone))):
        # A third axis holds the zones apart.
        centres, group = merge_nearby(np.column_stack([xy, 2 * km * zone]), shares, km)
        merged, km = np.bincount(centres[group], shares, len(zone)).astype(float), 1.25 * km
    return merged
