"""Coverage: which stops are served and kept. A design guards what a comparison reports."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from tndp.measures.centroids import Centroids
from tndp.measures.results import Evaluation
from tndp.model import Instance, Line
from tndp.model.instance import Floats

NEAR_KM = 0.4
"""A stop this near, in a straight line, serves as well."""

LEAST_DEPARTURES, AMPLE_DEPARTURES = 2.0, 12.0
REMOTE_KM, REMOTE_SHARE = 1.0, 0.75
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Needs:
    """Each of the nodes `stops` needs a node nearby with `least` departures an hour.

    The nodes near stop `k`, itself among them, are `near[start[k]:start[k + 1]]`.
    """

    stops: NDArray[np.intp]
    least: Floats
    start: NDArray[np.intp]
    near: NDArray[np.intp]
    weight: Floats  # 1 for a stop; the residents of a place, whose `stops` entry is its nearest node

    def met(self, departures: Floats) -> NDArray[np.bool_]:
        """Which of the stops have what they need."""
        if not len(self.stops):
            return np.zeros(0, bool)
        return np.maximum.reduceat(departures[self.near], self.start[:-1]) >= self.least


def served_stops(stops: tuple[int, ...], no_boarding: tuple[int, ...], ends: bool = True) -> list[int]:
    """The nodes that a direction serves, each once: where riders may board, and with `ends` its terminus."""
    boarding = (stop for call, stop in enumerate(stops[:-1]) if call not in no_boarding)
    return list(dict.fromkeys([*boarding, *stops[-1:] * ends]))


def departures(instance: Instance, plan: Iterable[Line], ends: bool = True) -> Floats:
    """Vehicles an hour that serve each node, of all directions of `plan` and of the fixed lines."""
    return bus_departures(instance, (*plan, *instance.fixed_lines), ends)


def bus_departures(instance: Instance, plan: Iterable[Line], ends: bool = True) -> Floats:
    """The same, of `plan` alone."""
    total = np.zeros(len(instance.nodes.ids))
    for line in plan:
        for direction in line.directions:
            total[served_stops(direction.stops, direction.no_boarding, ends)] += direction.frequency
    return total


def km_to_service(instance: Instance, plan: Iterable[Line]) -> Floats:
    """From each node to the nearest one at which a line of `plan` or a fixed line calls; NaN if none does."""
    xy, served = instance.nodes.xy, departures(instance, plan) > 0
    return KDTree(xy[served]).query(xy)[0] if served.any() else np.full(len(xy), np.nan)


def stop_needs(instance: Instance, today: Sequence[Line], ends: bool = True) -> Needs:
    """What keeps each of today's bus stops: two departures an hour, or as many as today if that is fewer."""
    stops = np.flatnonzero(bus_departures(instance, today, ends))
    return _needs(instance, stops, np.minimum(departures(instance, today, ends)[stops], LEAST_DEPARTURES))


def remote_needs(
    instance: Instance, today: Sequence[Line], share: float = REMOTE_SHARE, ends: bool = True
) -> Needs:
    """Stops far from every connector, whose riders the demand does not know, need `share` of their buses."""
    buses, xy = bus_departures(instance, today, ends), instance.nodes.xy
    stops = np.flatnonzero(buses)
    if len(reached := Centroids(instance).connectors.target):
        stops = stops[KDTree(xy[reached]).query(xy[stops])[0] > REMOTE_KM]
    return _needs(instance, stops, share * buses[stops])


def service_needs(instance: Instance, today: Sequence[Line], ends: bool = True) -> Needs:
    """What keeps a stop's level of service: half of its departures, or enough to need no timetable."""
    stops = np.flatnonzero(bus_departures(instance, today, ends))
    return _needs(instance, stops, np.minimum(departures(instance, today, ends)[stops] / 2, AMPLE_DEPARTURES))


def resident_needs(instance: Instance, today: Sequence[Line], ends: bool = True) -> Needs:
    """Those who live near a service today need any service nearby."""
    people, xy, served = instance.people, instance.nodes.xy, departures(instance, today, ends) > 0
    if people is None or "population" not in people.counts or not served.any():
        return _needs(instance, np.zeros(0, np.intp), np.zeros(0))
    homes, residents = instance.nodes.to_km(people.coordinates), people.counts["population"]
    km, nearest = KDTree(xy[served]).query(homes)
    near = (km <= NEAR_KM + _ROUNDING) & (residents > 0)
    stops = np.flatnonzero(served)[nearest[near]]
    return replace(
        _needs(instance, stops, np.full(len(stops), 2 * _ROUNDING), homes[near]), weight=residents[near]
    )


def stops_kept(instance: Instance, before: Sequence[Line], after: Sequence[Line]) -> float:
    """The share of the bus stops `before` that are still served; 1 if there were none."""
    met = stop_needs(instance, before).met(departures(instance, after))
    return float(met.mean()) if len(met) else 1.0


def worst_zone(before: Evaluation, after: Evaluation) -> float:
    """The highest ratio of a zone's mean trip after to before. A cut-off would hide the greatest losses."""
    old, new = before._zone_uncut_minutes, after._zone_uncut_minutes
    return float((new[old > 0] / old[old > 0]).max()) if (old > 0).any() else 1.0


def _needs(instance: Instance, stops: NDArray[np.intp], least: Floats, places: Floats | None = None) -> Needs:
    xy = instance.nodes.xy
    near = KDTree(xy).query_ball_point(
        xy[stops] if places is None else places, NEAR_KM + _ROUNDING, return_sorted=True
    )
    start = np.cumsum([0, *map(len, near)])
    return Needs(
        stops,
        least - _ROUNDING,
        start,
        np.array([n for nodes in near for n in nodes], np.intp),
        np.ones(len(stops)),
    )
