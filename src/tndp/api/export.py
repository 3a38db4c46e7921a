"""A plan, with the instance's fixed lines, as GeoJSON and as a GTFS feed."""

from __future__ import annotations

import zoneinfo
from dataclasses import replace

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
        if timezone != "UTC" and timezone not in zoneinfo.available_timezones():
            raise TndpError(f"unknown time zone {timezone!r}. Give a name such as Europe/Rome.")
        with gtfs.writing() as scratch:
            write_gtfs(placed, (*plan, *instance.fixed_lines), scratch, timezone)
    if geojson:
        # Only the loads need the kernel, which takes a while to load.
        from tndp.measures.evaluator import Evaluator

        result = Evaluator(instance, model).evaluate(plan, keep_frequencies=True)
        lines, loads = (*result.lines, *instance.fixed_lines), (*result.loads, *result.fixed_loads)
        with geojson.writing() as scratch:
            write_geojson(placed, lines, loads, scratch)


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
