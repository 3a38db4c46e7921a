"""The tables of zones and of stops. A row's label is its position in the instance."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from tndp.measures.coverage import NEAR_KM, bus_departures, departures, km_to_service, stop_needs
from tndp.model import Instance, Nodes, Plan
from tndp.model.instance import Floats
from tndp.scenario.alternative import Side
from tndp.scenario.trips import THRESHOLDS, TripChanges

NEARBY_METRES = round(1000 * NEAR_KM)
# A feed rounds headways to the second, which is no change.
_SAME = 0.005


def stop_names(nodes: Nodes) -> list[str]:
    """What a reader calls each node."""
    return [name or node for name, node in zip(nodes.names, nodes.ids, strict=True)]


def counts_by_zone(instance: Instance) -> dict[str, Floats]:
    """Population, jobs and the user's other counts, as far as the instance has them."""
    people = instance.people
    if people is None:
        return {}
    inside, zones = people.zone >= 0, len(instance.zones.ids)
    return {
        name: np.bincount(people.zone[inside], count[inside], zones).astype(float)
        for name, count in people.counts.items()
    }


def stop_table(before: Side, after: Side) -> pd.DataFrame:
    """A row for each node at which a line of either network calls. `kept` is NaN if it had no bus."""
    nodes = after.instance.nodes
    table = pd.DataFrame({"stop": nodes.ids, "name": nodes.names, **_position(nodes, nodes.coordinates)})
    old, new = (bus_departures(side.instance, side.evaluation.lines) for side in (before, after))
    metres = [1000 * km_to_service(side.instance, side.evaluation.lines) for side in (before, after)]
    lost = (old > 0) & (new == 0)
    kinds = {
        "lost, none nearby": lost & ~(metres[1] <= NEARBY_METRES),
        "lost, another nearby": lost,
        "new": (old == 0) & (new > 0),
        "more buses": new > old * (1 + _SAME),
        "fewer buses": new < old * (1 - _SAME),
    }
    table["change"] = np.select(list(kinds.values()), list(kinds), "same")
    needs = stop_needs(before.instance, before.evaluation.lines)
    table["kept"] = pd.Series(
        needs.met(departures(after.instance, after.evaluation.lines)), needs.stops, float
    )
    figures = {
        "buses_an_hour": (old, new),
        "boardings": (_boardings(before), _boardings(after)),
        "metres_to_service": metres,
    }
    for name, (first, second) in figures.items():
        table[f"{name}_before"], table[f"{name}_after"] = first, second
    table["nearest_served_after"] = _nearest_served(after)
    called = {
        stop for side in (before, after) for line in side.lines for d in line.directions for stop in d.stops
    }
    return table.loc[sorted(called)]


def _nearest_served(side: Side) -> list[str]:
    """For each node, the id of the nearest one with any service, which may be itself."""
    nodes, served = side.instance.nodes, np.flatnonzero(departures(side.instance, side.evaluation.lines))
    if not len(served):
        return [""] * len(nodes.ids)
    nearest = served[KDTree(nodes.xy[served]).query(nodes.xy)[1]]
    nearest[served] = served
    return [nodes.ids[node] for node in nearest]


def _position(nodes: Nodes, coordinates: Floats) -> dict[str, Floats]:
    return dict(zip(("lon", "lat") if nodes.geographic else ("x", "y"), coordinates.T, strict=True))


def _boardings(side: Side) -> Floats:
    total = np.zeros(len(side.instance.nodes.ids))
    by_line = (*side.evaluation.boardings, *side.evaluation.fixed_boardings)
    for line, by_direction in zip(side.lines, by_line, strict=True):
        for direction, boardings in zip(line.directions, by_direction, strict=True):
            np.add.at(total, list(direction.stops[:-1]), boardings)
    return total


def zone_table(before: Side, after: Side, changes: TripChanges, counts: dict[str, Floats]) -> pd.DataFrame:
    """A row for each zone, about the trips that start there."""
    nodes, zones = after.instance.nodes, after.instance.zones
    old, new = before.evaluation.zone_minutes, after.evaluation.zone_minutes
    columns = {
        "zone": zones.ids,
        "near": nearest_names(before.instance, before.evaluation.lines),
        **_position(nodes, zones.coordinates),
        "trips": changes.trips,
        "minutes_before": old,
        "minutes_after": new,
        "minutes_change": new - old,
        "uncut_minutes_before": before.evaluation._zone_uncut_minutes,
        "uncut_minutes_after": after.evaluation._zone_uncut_minutes,
        "trips_served_before": changes.served,
        "trips_lost": changes.lost,
    }
    trips = np.where(changes.trips > 0, changes.trips, np.nan)
    for name, sums in (("gain", changes.gain), ("lose", changes.lose)):
        columns |= {f"{name}_over_{limit}": row / trips for limit, row in zip(THRESHOLDS, sums, strict=True)}
    if before.access.zone_jobs is not None and after.access.zone_jobs is not None:
        columns["jobs_reached_before"] = before.access.zone_jobs
        columns["jobs_reached_after"] = after.access.zone_jobs
    columns |= {f"{name}_count" if name in columns else name: count for name, count in counts.items()}
    return pd.DataFrame(columns)


def nearest_names(instance: Instance, plan: Plan) -> list[str]:
    """A zone's id tells a reader nothing. The name of the nearest stop does, if people know that stop."""
    nodes, served = instance.nodes, departures(instance, plan) > 0
    named = np.flatnonzero(np.array([bool(name) for name in nodes.names]) & (served | ~served.any()))
    xy = nodes.to_km(instance.zones.coordinates)
    placed = np.isfinite(xy).all(axis=1) & bool(len(named))
    names = np.full(len(xy), "", dtype=object)
    if placed.any():
        names[placed] = [nodes.names[node] for node in named[KDTree(nodes.xy[named]).query(xy[placed])[1]]]
    return names.tolist()
