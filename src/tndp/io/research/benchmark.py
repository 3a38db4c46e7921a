"""The nodes, links and demand files in which research on route design keeps Mandl's and other networks."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from tndp.errors import Fault, InputError, some
from tndp.io.native.instance_tables import DEGREES, node_ids, own_zones, read_demand
from tndp.io.research.roads import Roads, nodes_at, on_the_map, road_links, straight_lengths
from tndp.io.size import check_import_size
from tndp.io.summary import Summary
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import read_table
from tndp.io.tables.trips import summed
from tndp.model import Demand, Instance, Nodes

_PARTS = ("nodes", "links", "demand")
_NAME = re.compile(r"(.*?)[_-]?(nodes|links|demand)\.(txt|csv|tsv|xlsx)", re.IGNORECASE)
_LINK_COLUMNS = {
    "from": ("origin", "source"),
    "to": ("destination", "target"),
    "travel_time": ("time", "minutes"),
}
_AXES = {"lon": (*DEGREES["lon"], "x"), "lat": (*DEGREES["lat"], "y")}
# In km/h: the median speeds at which positions can be real ones, and the speed that gives lengths otherwise.
_REAL_SPEEDS, _SPEED = (5, 90), 20.0


def find_files(path: Path) -> tuple[str, dict[str, Path]]:
    """A network's name and its files by part, from one of them, the start of their names, or their folder."""
    folder, own = path if path.is_dir() else path.parent, _NAME.fullmatch(path.name)
    networks: dict[str, dict[str, Path]] = {}
    for file in sorted(folder.glob("*")):
        if found := _NAME.fullmatch(file.name):
            parts = networks.setdefault(found[1], {})
            if found[2].lower() not in parts or (own and found[3] == own[3]):
                parts[found[2].lower()] = file
    names = list(networks) if path.is_dir() else [own[1] if own else path.name.rstrip("_")]
    if len(names) > 1:
        raise InputError(
            Fault(path, None, f"it holds the networks {some(names)}", "Give a file of one of them")
        )
    files = networks.get(names[0], {}) if names else {}
    if missing := [part for part in _PARTS[1:] if part not in files]:
        remedy = "Keep NAME_nodes.txt, NAME_links.txt and NAME_demand.txt in one folder, and give one of them"
        raise InputError(Fault(path, None, f"found no file of {' or '.join(missing)}", remedy))
    return names[0] or folder.resolve().name, files


def read_network(
    files: dict[str, Path], findings: Findings, most_nodes: int | None = None
) -> tuple[Nodes, Roads, Demand]:
    """The files as they are; the roads have no lengths. Without a file of nodes, the links name them."""
    links = read_table(files["links"], list(_LINK_COLUMNS), aliases=_LINK_COLUMNS, findings=findings)
    if "nodes" in files:
        nodes = _read_nodes(files["nodes"], findings)
    else:
        ids = {*node_ids(links, "from", unique=False), *node_ids(links, "to", unique=False)}
        nodes = nodes_at(sorted(ids, key=lambda node: (len(node), node)), None)
    if most_nodes and len(nodes.ids) > most_nodes:
        problem = f"the network has {len(nodes.ids):,} nodes, and the limit is {most_nodes:,}"
        raise InputError(Fault(links.path, None, problem, "Merge nodes, or take a part of the network"))
    source = files.get("nodes", files["links"]).name
    tail, head = (links.positions(end, nodes.index, "node", source) for end in ("from", "to"))
    minutes = links.numbers("travel_time")
    demand = read_demand(files["demand"], nodes.index, source, findings)
    findings.raise_errors()
    if not minutes[tail != head].any():
        raise InputError(Fault(links.path, None, "no link has a time", "Give `travel_time` in minutes"))
    assert demand
    return nodes, Roads(tail, head, np.zeros(len(minutes)), minutes), demand


def _read_nodes(path: Path, findings: Findings) -> Nodes:
    table = read_table(path, ["id"], aliases={"id": ("node", "node_id"), **_AXES}, findings=findings)
    if not len(table):
        raise InputError(Fault(path, None, "there are no nodes", "Add a row for each"))
    table.warn_of_misspelt("terminal", *_AXES)
    points = None
    if all(axis in table for axis in _AXES):
        points = np.column_stack([table.degrees(axis) for axis in _AXES])
    nodes = nodes_at(node_ids(table), points, degrees=True)
    return replace(nodes, names=tuple(table.text("name")), terminal=table.flags("terminal", blank=True))


def import_benchmark(
    name: str,
    files: dict[str, Path],
    summary: Summary,
    *,
    speed: float | None = None,
    max_zones: int | None = None,
) -> Instance:
    """Each node is its own zone. The files have no lengths, so those follow from the positions or `speed`."""
    findings = Findings()
    nodes, roads, demand = read_network(files, findings)
    check_import_size(len(nodes.ids), len(nodes.ids), max_zones)
    for warning in findings.warnings:
        summary.warn(str(replace(warning, file=Path(warning.file).name)))
    if not roads.two_way_share():
        summary.kept("Each link is listed one way only, and is taken to run both ways")
        roads = roads.both_ways()
    straight, timed = straight_lengths(nodes, roads), roads.time > 0
    by_map = 60 * float(np.median(straight[timed] / roads.time[timed]))
    real = nodes.geographic and _REAL_SPEEDS[0] <= by_map <= _REAL_SPEEDS[1]
    if real and speed is None:
        roads = roads._replace(length=straight.round(4))
        summary.kept(f"A link's length is the straight line, which gives a median of {by_map:.0f} km/h")
    else:
        speed = speed or _SPEED
        roads = roads._replace(length=(roads.time * speed / 60).round(4))
        summary.warn(
            f"Lengths are made up: the files give only times, taken to be at {speed:g} km/h (--speed)."
        )
    if not real:
        # Mumford's `lon` and `lat` are a plain grid, and Mandl's a drawing.
        nodes = on_the_map(replace(nodes, geographic=False), roads, summary)
    return Instance(
        nodes,
        road_links(roads, summary),
        *own_zones(nodes),
        summed(demand.origin, demand.destination, demand.trips),
        name=name,
        credits=(f"Network and trips: {', '.join(files[part].name for part in _PARTS if part in files)}",),
    )
