"""A plan, with the instance's fixed lines, as GeoJSON and as a GTFS feed."""

from __future__ import annotations

import difflib
from dataclasses import replace
from importlib.resources import files

import numpy as np

from tndp.errors import TndpError
from tndp.io.geojson import write_geojson
from tndp.io.gtfs.export import write_gtfs
from tndp.io.outputs import Output
from tndp.model import Instance, Plan
from tndp.model.config import ModelSettings


def export_plan(
    instance: Instance,
    plan: Plan,
    model: ModelSettings,
    *,
    geojson: Output | None = None,
    gtfs: Output | None = None,
    timezone: str = "UTC",
    centre: tuple[float, float] | None = None,
) -> None:
    """Write the plan at its own frequencies. `centre` is the lon, lat at which to put a city in x, y."""
    placed = _on_the_globe(instance, centre)
    if gtfs:
        _check_timezone(timezone)
        with gtfs.writing() as scratch:
            write_gtfs(placed, (*plan, *instance.fixed_lines), scratch, timezone)
    if geojson:
        # Only the loads need the kernel, which takes a while to load.
        from tndp.measures.evaluator import Evaluator

        result = Evaluator(instance, model).evaluate(plan, keep_frequencies=True)
        lines, loads = (*result.lines, *instance.fixed_lines), (*result.loads, *result.fixed_loads)
        with geojson.writing() as scratch:
            write_geojson(placed, lines, loads, scratch)


def _check_timezone(name: str) -> None:
    """By the IANA list, as GTFS demands. A system's own list adds names such as `localtime`."""
    zones = sorted(set((files("tzdata") / "zones").read_text("ascii").split()) - {"Factory"})
    if name not in zones:
        place = name.strip().replace(" ", "_").casefold()
        close = [zone for zone in zones if f"/{zone}".casefold().endswith(f"/{place}")]
        example = next(iter(close or difflib.get_close_matches(name, zones, 1, 0.8)), "Europe/Rome")
        raise TndpError(f"unknown time zone {name!r}. Give a name such as {example}.")


def _on_the_globe(instance: Instance, centre: tuple[float, float] | None) -> Instance:
    nodes = instance.nodes
    if nodes.geographic:
        if centre:
            raise TndpError("the nodes have lon,lat already. Leave out --centre.")
        return instance
    if centre is None:
        raise TndpError(
            "GeoJSON and GTFS need longitude and latitude, but nodes.csv has x,y. "
            "Give the nodes lon,lat, or say where the city lies with --centre LON LAT."
        )
    middle = replace(nodes, coordinates=np.array([centre]), geographic=True)
    km_per_degree = middle.to_km(middle.coordinates + 1)
    mean = nodes.coordinates.mean(axis=0)
    degrees = centre + (nodes.coordinates - mean) / km_per_degree
    if not (np.abs(degrees) <= (180, 90)).all():
        raise TndpError("the city does not fit on the globe there. Give --centre LON LAT, and x,y in km.")
    bends = {pair: centre + (points - mean) / km_per_degree for pair, points in instance.bends.items()}
    return replace(instance, nodes=replace(nodes, coordinates=degrees, geographic=True), bends=bends)
