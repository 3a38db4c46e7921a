"""What the page's scripts draw and list."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from tndp.model import Instance, Nodes
from tndp.model.instance import Floats
from tndp.network.geometry.polylines import used_bends
from tndp.report.comparison.cells import voronoi_cells
from tndp.scenario.alternative import Side
from tndp.scenario.comparison import Comparison
from tndp.scenario.day import DayComparison
from tndp.scenario.lines import OVERLOADED
from tndp.scenario.places import NEARBY_METRES, stop_names

_POSITION = ["lon", "lat", "x", "y"]


def page_data(comparison: Comparison) -> dict[str, Any]:
    """Tables are stored by column, which packs better."""
    city, model = comparison.instance, comparison.config.model
    changes = comparison.line_changes
    lines = comparison.lines.drop(columns=["stops_added", "stops_dropped"])
    lines["cut"] = lines.index.isin(comparison.losses.lines.index)
    lines["overloaded"] = lines.peak_share_of_places_after > OVERLOADED
    bends = used_bends(city, (*comparison.before.lines, *comparison.after.lines))
    return {
        "periods": list(comparison.periods) if isinstance(comparison, DayComparison) else [],
        "geographic": city.nodes.geographic,
        "baseMap": comparison.config.comparison.model_dump(),
        "places": model.vehicle_capacity * model.load_factor,
        "nearbyMetres": NEARBY_METRES,
        "points": on_map(city.nodes, city.nodes.coordinates),
        "names": stop_names(city.nodes),
        "bends": {f"{a},{b}": on_map(city.nodes, points) for (a, b), points in bends.items()},
        "networks": {"before": _network(comparison.before), "after": _network(comparison.after)},
        "zones": _columns(_areas(comparison)) | {"cell": zone_cells(city)},
        "stops": _columns(comparison.stops.drop(columns=_POSITION, errors="ignore"))
        | {"node": comparison.stops.index.tolist()},
        "lines": _columns(lines)
        | {
            key: [getattr(change, key) for change in changes]
            for key in ("before", "after", "added", "dropped")
        },
    }


def _areas(comparison: Comparison) -> pd.DataFrame:
    """The page's minutes are without the cut-off, which would hide the greatest losses."""
    zones = comparison.zones
    old, new = zones.uncut_minutes_before, zones.uncut_minutes_after
    return zones[["zone", "near", "trips", "trips_lost", "gain_over_2", "lose_over_2"]].assign(
        minutes_before=old,
        minutes_after=new,
        minutes_change=new - old,
        cut_off=zones.index.isin(comparison.losses.cut_off_areas.index),
    )


def on_map(nodes: Nodes, coordinates: Floats) -> list[list[float]]:
    """North first, as Leaflet wants it, to the metre: degrees, or metres on a flat map."""
    turned = coordinates[:, ::-1]
    return (turned.round(5) if nodes.geographic else np.rint(1000 * turned).astype(int)).tolist()


def zone_cells(instance: Instance) -> list[list[list[float]]]:
    """The corners of each zone's area on the map."""
    nodes = instance.nodes
    cells = voronoi_cells(nodes.to_km(instance.zones.coordinates))
    return [on_map(nodes, nodes.from_km(cell)) for cell in cells]


def _network(side: Side) -> list[dict[str, Any]]:
    loads = (*side.evaluation.loads, *side.evaluation.fixed_loads)
    return [
        {
            "name": line.name,
            "mode": line.mode,
            "fixed": line.fixed,
            "stops": [direction.stops for direction in line.directions],
            "noBoarding": [direction.no_boarding for direction in line.directions],
            "km": [round(direction.length, 1) for direction in line.directions],
            "frequency": [round(direction.frequency, 4) for direction in line.directions],
            "loads": [np.rint(load).astype(int).tolist() for load in line_loads],
        }
        for line, line_loads in zip(side.lines, loads, strict=True)
    ]


def _columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    return table.round(3).astype(object).where(table.notna(), None).to_dict("list")
