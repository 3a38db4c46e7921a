"""The Rome instance, put together."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from tndp.cities.rome.lines import build_lines
from tndp.cities.rome.network import build_network
from tndp.cities.rome.timetable import read_routes
from tndp.cities.rome.zones import cluster_zones, read_precincts
from tndp.demand.gravity import gravity_demand
from tndp.io.sources import credits
from tndp.model import Instance, Zones
from tndp.model.config import CitySettings
from tndp.network.geometry.merging import merged_stops
from tndp.network.geometry.walking import connect_zones

FILES = (
    "rome/network_nodes.csv",
    "rome/network_combined.csv",
    "rome/network_walk.csv",
    "rome/routes.geojson",
    "rome/peak_hour.json",
    "rome/precincts_roma_voronoi.shp",
    "rome/precincts_roma_voronoi.shx",
    "rome/precincts_roma_voronoi.dbf",
    "rome/precincts_roma_voronoi.prj",
    "rome/precincts_roma_voronoi.cpg",
    "rome/precincts_roma_census.dbf",
    "rome/dati_censimento_interpolati_roma2011.csv",
    "rome/computed_metrics.csv",
)
TRIPS = 230_000


def build_rome(paths: Mapping[str, Path], city: CitySettings) -> Instance:
    """Rome from the public files; `paths` says where each of `FILES` is."""
    stops = pd.read_csv(paths["rome/network_nodes.csv"], sep=";", index_col="stop_I")
    hops = pd.read_csv(paths["rome/network_combined.csv"], sep=";")
    nodes, links, node_of = build_network(stops, hops, pd.read_csv(paths["rome/network_walk.csv"], sep=";"))
    routes = read_routes(paths["rome/routes.geojson"], stops, hops)
    lines = build_lines(routes, paths["rome/peak_hour.json"], nodes, links, node_of.to_dict())
    zones, people = cluster_zones(read_precincts(paths), nodes, city.rome_zones)
    centres = zones[["lon", "lat"]].to_numpy()
    stations = np.unique(
        [s for line in lines if line.mode in ("metro", "rail") for s in line.directions[0].stops]
    )
    connectors = connect_zones(
        nodes.to_km(centres), zones.radius.to_numpy(), nodes.xy, np.flatnonzero(nodes.terminal), stations
    )
    return Instance(
        nodes=nodes,
        links=links,
        zones=Zones(tuple(str(number + 1) for number in range(len(zones))), centres),
        connectors=connectors,
        demand=gravity_demand(
            nodes.to_km(centres),
            zones.commuters.to_numpy(),
            zones.jobs.to_numpy(),
            trips=TRIPS,
            decay=city.rome_decay,
        ),
        lines=lines,
        name="Rome",
        credits=credits(FILES),
        demand_kind="modelled",
        people=people,
        merged_stops=merged_stops(stops.assign(stop_name=stops.name, node=node_of), nodes),
    )
