"""The interactive map: a study's best plan beside the existing network."""

from __future__ import annotations

import math
from dataclasses import asdict
from pathlib import Path

import numpy as np

from tndp.measures.results import Evaluation
from tndp.model import Instance
from tndp.model.config import ModelSettings
from tndp.model.instance import Floats
from tndp.report.cells import voronoi_cells
from tndp.report.standalone import page_routes, page_services, write_page
from tndp.study.best_plan import Networks, assign_networks, streets
from tndp.study.results import counted, demand_note


def write_interactive_map(
    run_folders: list[Path], instance_folder: Path, model: ModelSettings, path: Path
) -> None:
    """Write a page that compares the best plan of one scenario with the existing network."""
    networks = assign_networks(run_folders, instance_folder, model)
    title = ": ".join(filter(None, [networks.instance.name, counted(len(networks.designed.lines), "line")]))
    write_page(path, ("map.html", "map.css", "map.js"), title, _page_data(networks, model))


def _page_data(networks: Networks, model: ModelSettings) -> dict:
    instance = networks.instance
    nodes = instance.nodes
    today = {"existing": networks.existing, "reset": networks.reset}
    assigned = {key: _network(found, "existing") for key, found in today.items() if found is not None}
    return {
        "foundBy": networks.found_by,
        "demandNote": demand_note(instance),
        "credits": instance.credits,
        "places": model.vehicle_capacity * model.load_factor,
        "points": _metres(nodes.xy),
        "names": [name or node for name, node in zip(nodes.names, nodes.ids, strict=True)],
        "streets": streets(instance).tolist(),
        "bends": {f"{a},{b}": _metres(nodes.to_km(points)) for (a, b), points in instance.bends.items()},
        "zones": _zones(instance),
        # The existing routes are stored once for both sets of frequencies.
        "routes": {
            "designed": page_routes(networks.designed.lines),
            "existing": page_routes(networks.existing.lines if networks.existing else ()),
            "fixed": page_routes(instance.fixed_lines),
        },
        "fixedServices": {
            key: page_services(instance.fixed_lines, found.fixed_loads)
            for key, found in (today | {"designed": networks.designed}).items()
            if found is not None
        },
        "networks": assigned | {"designed": _network(networks.designed, "designed")},
    }


def _metres(xy: Floats) -> list[list[int]]:
    """North first, as Leaflet wants it."""
    return np.rint(1000 * xy[:, ::-1]).astype(int).tolist()


def _zones(instance: Instance) -> list[dict]:
    zones, demand = instance.zones, instance.demand
    leaving = np.bincount(demand.origin, demand.trips * (demand.origin != demand.destination), len(zones.ids))
    cells = voronoi_cells(instance.nodes.to_km(zones.coordinates))
    return [
        {"id": zone, "cell": _metres(cell), "trips": round(trips, 1)}
        for zone, cell, trips in zip(zones.ids, cells, leaving.tolist(), strict=True)
    ]


def _network(evaluation: Evaluation, routes: str) -> dict:
    return {
        "routes": routes,
        "services": page_services(evaluation.lines, evaluation.loads),
        "terms": {name: round(value) for name, value in asdict(evaluation.terms).items()},
        "zoneMinutes": [None if math.isnan(m) else round(m, 2) for m in evaluation.zone_minutes.tolist()],
    }
