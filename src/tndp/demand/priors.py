"""Where a fit starts. Counts do not pin a matrix, so the priors are unlike on purpose."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from tndp.demand.microzones import limit_destinations, refine
from tndp.errors import TndpError
from tndp.model import Instance, Microzones
from tndp.model.instance import Floats

Matrix = NDArray[np.float32]
"""Trips [origin, destination], in Fortran order."""

# Trips fall with distance as (1 + km / reach)^-3. The reach is this multiple of the city's radius.
_REACH = {"short": 0.2, "medium": 0.6, "long": 1.8, "direct": 1.8, "transfers": 1.8}
# A fit only scales, so a pair or a microzone that starts with no trips would keep none. They get this part.
_FILL = 0.05
# A matrix of single rides lacks the trips that transfer, so its unseen priors take this part from a model.
_BLEND = 0.3
# By where a fit starts: the seen priors and the unseen, each as its trips' ends and their kind.
# Counts say least about transfers, so of two kinds of long trips one shuns them and one seeks them.
_RECIPES = {
    "matrix": (
        [("matrix", "medium"), ("matrix", "short"), ("matrix", "long")],
        [
            ("matrix and service", "short"),
            ("matrix and service", "transfers"),
            ("matrix and service", "direct"),
        ],
    ),
    "mixed": (
        [("matrix", "medium"), ("people", "direct"), ("service", "long")],
        [("people", "transfers"), ("service", "direct"), ("even", "short")],
    ),
    "people": (
        [("people", "medium"), ("people", "direct"), ("service", "long")],
        [("people", "transfers"), ("service", "direct"), ("even", "short")],
    ),
    "counts": (
        [("service", "medium"), ("even", "direct"), ("service", "long")],
        [("even", "transfers"), ("service", "direct"), ("even", "short")],
    ),
}


class Ground(NamedTuple):
    """What priors are made of, on today's network."""

    xy: Floats  # by zone
    service: Floats  # by zone: departures an hour
    riding: Matrix  # the share of a pair's trips that board
    boardings: Matrix  # of its mean trip


class Priors(NamedTuple):
    """Each makes its matrix when called. The instance gets the mean fit of the `seen`."""

    seen: Mapping[str, Callable[[], Matrix]]
    unseen: Mapping[str, Callable[[], Matrix]]


def departures(instance: Instance) -> Floats:
    """Vehicles an hour that call at each node."""
    directions = [direction for line in instance.lines for direction in line.directions]
    stops = np.concatenate([direction.stops for direction in directions])
    frequency = np.concatenate([np.full(len(d.stops), d.frequency) for d in directions])
    return np.bincount(stops, frequency, len(instance.nodes.ids)).astype(float)


def prior_microzones(instance: Instance, start: str) -> Microzones:
    """The instance's own or new ones, with one more at each stop that has none, and every share above 0."""
    places = instance.microzones or refine(instance).microzones
    if places is None:
        raise TndpError("No zone is connected to a node. Check connectors.csv.")
    xy, service = instance.nodes.xy, departures(instance)
    bare = np.setdiff1d(np.flatnonzero(service), places.node).astype(np.int32)
    nearest = KDTree(xy[places.node]).query(xy[bare])[1]
    zone, node = np.append(places.zone, places.zone[nearest]), np.append(places.node, bare)

    def within_zones(weight: Floats) -> Floats:
        return weight / np.bincount(zone, weight)[zone]

    served, part = within_zones(service[node] + 0.1), _FILL if start == "matrix" else 0.5
    origins, destinations = (
        (1 - part) * within_zones(np.append(own, np.zeros(len(bare)))) + part * served
        for own in (places.origins, places.destinations)
    )
    minutes = np.append(places.minutes, places.minutes[nearest])
    return limit_destinations(xy, Microzones(zone, node, minutes, origins, destinations))


def starting_point(instance: Instance, asked: str) -> str:
    """Settle `auto`. A matrix that a model made is no better than our other guesses, so it is `mixed`."""
    has = {"matrix": instance.demand.trips.any(), "people": _people(instance).any(), "counts": True}
    if asked == "auto":
        first = next(start for start in has if has[start])
        return "mixed" if first == "matrix" and instance.demand_kind == "modelled" else first
    if not has[asked]:
        raise TndpError(f"`fit.start` is `{asked}`, but the instance has none. Leave the key out.")
    return asked


def make_priors(instance: Instance, start: str, ground: Ground) -> Priors:
    """Those of a `starting_point`. Each matrix sums to one trip."""
    xy, service, riding, boardings = ground
    x, y = xy.astype(np.float32).T
    km = np.sqrt(np.square(x - x[:, None]) + np.square(y - y[:, None])).T
    centre = (xy * service[:, None]).sum(axis=0) / service.sum()
    radius = float((np.sqrt(np.square(xy - centre).sum(axis=1)) * service).sum() / service.sum()) or 1.0

    def deterrence(kind: str) -> Matrix:
        near = 1 / (1 + km / (_REACH[kind] * radius))
        if kind == "direct":
            near *= (riding + 1e-6) / (boardings + 1e-6)
        if kind == "transfers":
            near *= (boardings + 1e-6) / (riding + 1e-6)
        return near * near * near

    def gravity(size: Floats, kind: str) -> Matrix:
        # Counts say nothing of trips that walk or go unserved, so none are made up.
        ends = ((1 - _FILL) * size / size.sum() + _FILL * service / service.sum()).astype(np.float32)
        return _of_one_trip(deterrence(kind) * riding * ends * ends[:, None])

    def own(kind: str, fill: float) -> Matrix:
        matrix, demand = np.zeros_like(km), instance.demand
        matrix[demand.origin, demand.destination] = demand.trips
        matrix *= np.sqrt(deterrence(kind) / deterrence("medium")) * (riding if start == "mixed" else 1)
        return (1 - fill) * _of_one_trip(matrix) + fill * gravity(service, kind)

    def prior(source: str, kind: str) -> Matrix:
        if source.startswith("matrix"):
            return own(kind, _FILL if source == "matrix" else _BLEND)
        sizes = {"people": _people(instance), "service": service, "even": np.ones(len(service))}
        return gravity(sizes[source] if sizes[source].any() else sizes["even"], kind)

    seen, unseen = (
        {f"{source}_{kind}".replace(" ", "_"): partial(prior, source, kind) for source, kind in recipes}
        for recipes in _RECIPES[start]
    )
    return Priors(seen, unseen)


def _people(instance: Instance) -> Floats:
    """Residents and jobs by zone."""
    found = np.zeros(len(instance.zones.ids) + 1)
    if people := instance.people:
        for name in ("population", "jobs"):
            np.add.at(found, people.zone, people.counts.get(name, 0))
    return found[:-1]


def _of_one_trip(matrix: Matrix) -> Matrix:
    return matrix / (float(matrix.sum(dtype=float)) or 1.0)
