"""A LinTim data set: Stop.giv, Edge.giv and OD.giv, with the units that its Config.cnf states."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from tndp.errors import Fault, InputError, quoted, some
from tndp.io.native.instance_tables import node_ids, own_zones
from tndp.io.research.lintim.files import DEGREES, EDGES, STOPS, TERMINALS, TRIPS, read_giv, read_settings
from tndp.io.research.roads import Roads, nodes_at, on_the_map, road_links
from tndp.io.research.units import KM_PER, MINUTES_PER, Unit, choose_units, given_unit, named_unit
from tndp.io.size import check_import_size
from tndp.io.summary import Summary
from tndp.io.tables.findings import Findings
from tndp.io.tables.numbers import parse_number
from tndp.io.tables.trips import summed
from tndp.model import Instance, Nodes

# The settings that name the files, and the usual names.
_FILES = {
    "default_stops_file": "Stop.giv",
    "default_edges_file": "Edge.giv",
    "default_od_file": "OD.giv",
    "default_stops_coordinates_file": "Stop.giv.geo",
    "filename_terminals_file": "Terminals.giv",
}


def import_lintim(
    path: Path,
    summary: Summary,
    *,
    length_unit: str | None = None,
    time_unit: str | None = None,
    max_zones: int | None = None,
) -> Instance:
    """`path` is a data set's folder, its `basis` folder or a file in that. Each stop is its own zone."""
    folder, findings = _basis(path), Findings()
    files = {file.name.lower(): file for file in folder.iterdir()}
    settings = read_settings(files["config.cnf"]) if "config.cnf" in files else {}
    stop_file, edge_file, od_file, geo, terminals = (_file(folder, settings, key) for key in _FILES)
    nodes = _read_stops(stop_file, geo, terminals, findings)
    check_import_size(len(nodes.ids), len(nodes.ids), max_zones)
    edges, od = read_giv(edge_file, EDGES, 5, findings), read_giv(od_file, TRIPS, 3, findings)
    tail, head, origin, destination = (
        table.positions(end, nodes.index, "stop", stop_file.name)
        for table in (edges, od)
        for end in ("from", "to")
    )
    roads, trips = (
        Roads(tail, head, edges.numbers("length"), edges.numbers("lower bound")),
        od.numbers("customers"),
    )
    findings.raise_errors()

    stated_length, stated_time = _stated_units(settings, folder)
    likely = given_unit(length_unit) or stated_length, given_unit(time_unit) or stated_time
    roads = roads.in_units(
        *choose_units(edge_file, roads.length, roads.time, likely, summary, ("metres", "seconds"))
    )
    undirected = settings.get("ptn_is_undirected", str(roads.two_way_share() < 1)).lower() != "false"
    summary.kept(f"Edges run {'both ways' if undirected else 'one way'}, in the time of their lower bound")
    period = _positive(settings, "period_length", folder) * stated_time.size
    if abs(period - 60) > 1e-6:
        summary.warn(
            f"LinTim's period is {period:g} minutes. If {od_file.name} is for that, "
            f"use --hours {period / 60:.4g}."
        )
    nodes = on_the_map(nodes, roads, summary)
    home = folder.resolve()
    return Instance(
        nodes,
        road_links(roads.both_ways() if undirected else roads, summary),
        *own_zones(nodes),
        summed(origin, destination, trips),
        name=(home.parent if home.name == "basis" else home).name,
        credits=(f"Network and trips: {stop_file.name}, {edge_file.name}, {od_file.name} (LinTim)",),
    )


def _basis(path: Path) -> Path:
    if not path.exists():
        raise InputError(Fault(path, None, "there is no such folder", "Give the folder of Stop.giv"))
    return next(folder for folder in (path / "basis", path, path.parent) if folder.is_dir())


def _file(folder: Path, settings: Mapping[str, str], key: str) -> Path:
    """A setting's path starts at the data set's folder, above `basis`. The case of a name is no matter."""
    named = Path(settings.get(key, _FILES[key]).replace("\\", "/"))
    # A copied data set may have lost its `basis` folder.
    places = [folder.resolve().parent / named.parent] if named.parent.name not in ("", "basis") else []
    for place in (*places, folder / named.parent, folder):
        for file in sorted(place.glob("*"), key=lambda file: file.name != named.name):
            if file.name.lower() == named.name.lower():
                return file
    if named.name.lower() != _FILES[key].lower():
        problem = f"{key} is {quoted(settings[key])}, and there is no such file"
        raise InputError(Fault(folder / "Config.cnf", None, problem, "Add the file, or correct the setting"))
    return folder / named.name


def _read_stops(path: Path, geo: Path, listing: Path, findings: Findings) -> Nodes:
    """With the degrees of Stop.giv.geo and the ends that Terminals.giv allows, where those files exist."""
    table = read_giv(path, STOPS, 1, findings)
    if not len(table):
        raise InputError(Fault(path, None, "there are no stops", "Add a row for each"))
    ids, points = node_ids(table), None
    if any(table.text("x")):
        points = np.column_stack([table.numbers(axis, signed=True) for axis in "xy"])
    nodes = nodes_at(ids, points)
    if geo.exists():
        places = read_giv(geo, DEGREES, 3, findings)
        degrees = np.column_stack([places.degrees(axis) for axis in ("lon", "lat")])
        row = {stop: at for at, stop in enumerate(places.text("id"))}
        if missing := [stop for stop in ids if stop not in row]:
            raise InputError(Fault(geo, None, f"stop {some(missing)} has no position", "Add a row for each"))
        nodes = nodes_at(ids, degrees[[row[stop] for stop in ids]], degrees=True)
    if listing.exists():
        ends = read_giv(listing, TERMINALS, 1, findings).positions("id", nodes.index, "stop", path.name)
        nodes = replace(nodes, terminal=np.isin(np.arange(len(ids)), ends) | (not len(ends)))
    names = zip(table.text("long name"), table.text("short name"), strict=True)
    return replace(nodes, names=tuple(long or short for long, short in names))


def _positive(settings: Mapping[str, str], key: str, folder: Path) -> float:
    """A setting's number; NaN if it is not set."""
    value = parse_number(settings.get(key, "").replace(",", "."), ".")
    if key in settings and not value > 0:
        raise InputError(
            Fault(folder / "Config.cnf", None, f"{key} is {quoted(settings[key])}", "Give a number above 0")
        )
    return value


def _stated_units(settings: Mapping[str, str], folder: Path) -> tuple[Unit, Unit]:
    """Data sets often leave the length's factor at the template's 1, so the speeds may overrule it."""
    km, per_minute = (
        _positive(settings, key, folder) for key in ("gen_conversion_length", "time_units_per_minute")
    )
    length, time = named_unit("km", "as is usual"), named_unit("minutes", "as is usual")
    if km > 0:
        length = Unit(_name(km, KM_PER, "km"), km, "as Config.cnf says")
    if per_minute > 0:
        time = Unit(_name(1 / per_minute, MINUTES_PER, "minutes"), 1 / per_minute, "as Config.cnf says", True)
    return length, time


def _name(size: float, units: Mapping[str, float], base: str) -> str:
    return next((name for name in units if math.isclose(units[name], size)), f"units of {size:g} {base}")
