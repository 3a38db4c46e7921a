"""The city and a scenario's lines as the page's scripts take them. None of this needs an assignment."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from tndp.cities.imported.bus_streets import NEW_STOP
from tndp.measures.accessibility import JOB_MINUTES
from tndp.measures.centroids import Centroids
from tndp.measures.resources import Resources, resources
from tndp.model import Instance, Line
from tndp.model.config import Config, DesignSettings, ModelSettings
from tndp.model.day import Day
from tndp.redesign.constraints.budget import budget_caps
from tndp.redesign.rules import HEADWAYS
from tndp.report.comparison.page_data import on_map, zone_cells
from tndp.scenario.lines import headway_of
from tndp.scenario.matching import match_lines
from tndp.scenario.places import nearest_names, stop_names
from tndp.web.edits import MOST_POINTS

Json = dict[str, Any]


def city_view(day: Day, config: Config) -> Json:
    """All that never changes."""
    city = day.instances[0]
    nodes, links, model = city.nodes, city.links, config.model
    open_to_buses = np.column_stack([links.tail, links.head])[np.isfinite(links.bus_minutes)]
    return {
        "name": city.name,
        "demand": city.demand_kind,
        "warnings": city.warnings,
        "credits": city.credits,
        "geographic": nodes.geographic,
        "baseMap": config.comparison.model_dump(),
        "places": model.vehicle_capacity * model.load_factor,
        "headways": sorted(HEADWAYS),
        "mostPoints": MOST_POINTS,
        "reachMinutes": JOB_MINUTES,
        "reachMetres": _reach_metres(city),
        "points": on_map(nodes, nodes.coordinates),
        "ids": nodes.ids,
        "names": _names(city),
        "named": [node for node, name in enumerate(nodes.names) if name not in ("", NEW_STOP)],
        "streets": np.unique(np.sort(open_to_buses, axis=1), axis=0).tolist(),
        "bends": {f"{a},{b}": on_map(nodes, points) for (a, b), points in city.bends.items()},
        "zones": [
            {"zone": zone, "near": near, "cell": cell}
            for zone, near, cell in zip(
                city.zones.ids, nearest_names(city, city.existing), zone_cells(city), strict=True
            )
        ],
        "periods": [
            {"name": period.name, "window": period.window, "today": [line_view(x, model) for x in each.lines]}
            for period, each in zip(day.periods, day.instances, strict=True)
        ],
        "needs": (today := day_needs(day, day.existing, model)),
        "budget": _budget(today, config.design),
    }


def line_view(line: Line, model: ModelSettings) -> Json:
    """Lists are by direction."""
    runs, headway = line.directions, headway_of(line)
    return {
        "name": line.name,
        "mode": line.mode,
        "fixed": line.fixed,
        "stops": [run.stops for run in runs],
        "skipped": [sorted(set(run.no_boarding) & set(run.no_alighting)) for run in runs],
        "frequency": [run.frequency for run in runs],
        "km": [run.length for run in runs],
        "minutes": [run.duration for run in runs],
        "headway": None if math.isnan(headway) else headway,
        "needs": needs([line], model),
    }


def needs(lines: Sequence[Line], model: ModelSettings) -> Json:
    """What the bus lines take to run for an hour. The cost is the operator's of the objective, unweighted."""
    buses = [line for line in lines if not line.fixed]
    found, hours = resources(buses), math.fsum(line.vehicle_hours for line in buses)
    return found._asdict() | {"cost": model.cost_per_km * found.vehicle_km + model.cost_per_hour * hours}


def day_needs(day: Day, plans: Sequence[Sequence[Line]], model: ModelSettings) -> Json:
    """The same for all the day's hours, with the buses of the period that needs most."""
    each = [needs(lines, model) for lines in plans]
    sums = {
        key: math.fsum(x[key] * hours for x, hours in zip(each, day.hours, strict=True)) for key in each[0]
    }
    return sums | {"buses": max(x["buses"] for x in each)}


def changes_view(today: Sequence[Line], lines: Sequence[Line]) -> list[tuple[int | None, str | None, str]]:
    """For each line of either network: its position in today's, its name now, and how it differs."""
    return [
        (change.before, None if change.after is None else lines[change.after].name, change.kind)
        for change in match_lines(today, lines)
    ]


def _names(city: Instance) -> list[str]:
    """An import calls all the stops that it adds alike. Each is told by the nearest stop with a name."""
    names, xy = stop_names(city.nodes), city.nodes.xy
    if not (known := [node for node, name in enumerate(names) if name != NEW_STOP]):
        return names
    nearest = KDTree(xy[known]).query(xy)[1]
    return [
        f"Near {names[known[at]]}" if name == NEW_STOP else name
        for name, at in zip(names, nearest, strict=True)
    ]


def _reach_metres(city: Instance) -> float:
    """The radius at which discs around the places where trips end about cover the ground between them."""
    places = Centroids(city)
    xy = np.unique(places.xy[(places.arriving > 0) & np.isfinite(places.xy).all(axis=1)], axis=0)
    return 1000 * float(np.median(KDTree(xy).query(xy, 3)[0][:, 2])) * 1.1 if len(xy) > 2 else 400


def _budget(today: Json, design: DesignSettings) -> Json:
    """Only what has a cap."""
    if not (today["buses"] or design.buses):
        return {}
    caps = dict(
        zip(
            Resources._fields,
            budget_caps(design, Resources(*map(today.__getitem__, Resources._fields))),
            strict=True,
        )
    )
    caps["cost"] = math.inf if design.buses else design.budget * today["cost"]
    return {key: cap for key, cap in caps.items() if math.isfinite(cap)}
