"""An instance as a folder of CSV files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import yaml

from tndp.errors import Fault, InputError, quoted
from tndp.io.native import calibration
from tndp.io.native import instance_tables as tables
from tndp.io.native.departures import read_departures, write_departures
from tndp.io.native.folder import atomic_files
from tndp.io.native.line_routes import read_line_routes, write_line_routes
from tndp.io.native.lines import parse_lines, write_lines
from tndp.io.native.optional_tables import (
    is_people_file,
    read_bends,
    read_merged_stops,
    read_microzones,
    read_people,
    write_bends,
    write_merged_stops,
    write_microzones,
    write_people,
)
from tndp.io.native.source import SOURCE_FILES, read_source, write_source
from tndp.io.tables.encoding import read_text
from tndp.io.tables.findings import Findings
from tndp.io.tables.table import write_table
from tndp.model import Instance, Line

FORMAT_VERSION = 1
DEMAND_KINDS = ("observed", "modelled", "generated")
FILES = ("nodes.csv", "links.csv", "zones.csv", "connectors.csv", "demand.csv", "lines.csv", "instance.yaml")
OPTIONAL_FILES = (
    "people.csv",
    "merged_stops.csv",
    "bends.csv",
    "microzones.csv",
    "departures.csv",
    "line_routes.csv",
    *SOURCE_FILES,
    *calibration.FILES,
)
_IMPORT_KEYS = ("date", "window", "keep_restricted", "runs_like")
_KEYS = ("format_version", "name", "credits", "demand", "warnings", "calibrated", *_IMPORT_KEYS)


def read_instance(folder: Path) -> Instance:
    """Read an instance, or raise one InputError with all its faults."""
    findings = Findings()
    instance = parse_instance(Path(folder), findings)
    findings.raise_errors()
    assert instance
    return instance


def parse_instance(folder: Path, findings: Findings) -> Instance | None:
    """Note every error and warning; the instance, if there is no error."""
    if not folder.is_dir():
        remedy = "Give the folder that holds nodes.csv, links.csv and demand.csv"
        raise InputError(Fault(folder, None, "there is no such folder", remedy))
    files = instance_files(folder)
    if (folder / "day.yaml").is_file() and not files["nodes"].exists():
        problem = "this is a day, and one period is needed here"
        raise InputError(Fault(folder, None, problem, "Give the folder of a period; in Python, use load_day"))
    about = _read_about(files["instance"], findings)
    for file in files.values():
        if file.suffix == ".csv" and file.exists() and (workbook := file.with_suffix(".xlsx")).exists():
            findings.warnings.add(workbook, None, f"{file.name} is read, and this file is not", "Keep one")
    nodes = links = zoning = demand = people = None
    lines: tuple[Line, ...] = ()
    with findings.collect():
        nodes = tables.read_nodes(files["nodes"], findings)
    with findings.collect():
        links = tables.read_links(files["links"], nodes, findings)
    with findings.collect():
        zoning = tables.read_zones(files["connectors"], files["zones"], nodes, findings)
    with findings.collect():
        index = {zone: position for position, zone in enumerate(zoning[0].ids)} if zoning else None
        source = files["connectors" if files["connectors"].exists() else "nodes"].name
        demand = tables.read_demand(files["demand"], index, source, findings)
    if files["lines"].exists():
        with findings.collect():
            lines = parse_lines(files["lines"], nodes, links, findings)
    if nodes and zoning and files["people"].exists():
        people = read_people(files["people"], nodes, zoning[0], findings)
    if nodes and files["merged_stops"].exists():
        with findings.collect():
            about["merged_stops"] = read_merged_stops(files["merged_stops"], nodes, findings)
    if nodes and files["bends"].exists():
        about["bends"] = read_bends(files["bends"], nodes, findings)
    if nodes and zoning and files["microzones"].exists():
        with findings.collect():
            about["microzones"] = read_microzones(files["microzones"], nodes, zoning[0], findings)
    if nodes and files["line_routes"].exists():
        about["line_routes"] = read_line_routes(files["line_routes"], nodes, findings)
    about["source"] = read_source(files, findings)
    if files["departures"].exists():
        about["departures"] = read_departures(files["departures"], findings)
    if (start := about.pop("calibrated")) and nodes and zoning:
        with findings.collect():
            about["calibration"] = calibration.read_calibration(files, start, nodes, zoning[0], findings)
    if findings.errors or not (nodes and links and zoning and demand):
        return None
    return Instance(nodes, links, *zoning, demand, lines, people=people, **about)


def instance_files(folder: Path) -> dict[str, Path]:
    """The file to read for each stem, which may not exist. As on Windows, the case of a name is no matter."""
    present = sorted(folder.glob("*"))
    by_name = {file.name.lower(): file for file in present} | {file.name: file for file in present}
    files = {}
    for name in (*FILES, *OPTIONAL_FILES):
        workbook = name.replace(".csv", ".xlsx") if name in FILES else name
        files[Path(name).stem] = by_name.get(name) or by_name.get(workbook) or folder / name
    return files


def _read_about(path: Path, findings: Findings) -> dict[str, Any]:
    """Name, credits and kind of demand. A newer format stops the reading: other faults would mislead."""
    about = {}
    if path.exists():
        with findings.collect():
            about = _read_yaml(path)
    version = str(about.get("format_version") or 1)
    if not version.isdecimal() or int(version) < 1:
        findings.errors.add(path, None, f"format_version is {quoted(version)}", f"Write {FORMAT_VERSION}")
    elif int(version) > FORMAT_VERSION:
        problem = f"format_version {version} is newer than this tndp reads ({FORMAT_VERSION})"
        raise InputError(Fault(path, None, problem, "Upgrade tndp"))
    for key in about:
        if key not in _KEYS:
            findings.warnings.add(
                path, None, f"key {quoted(key)} is not used", f"The keys are {', '.join(_KEYS)}"
            )
    kind = str(about.get("demand", "")).lower().replace("modeled", "modelled")
    if kind and kind not in DEMAND_KINDS:
        findings.errors.add(
            path, None, f"demand is {quoted(kind)}", f"Write one of {', '.join(DEMAND_KINDS)}"
        )
    texts = {key: _texts(about.get(key) or []) for key in ("credits", "warnings")}
    words = {key: str(about.get(key, "")) for key in ("name", "date", "window", "runs_like", "calibrated")}
    restricted = str(about.get("keep_restricted")).lower() in ("true", "yes", "1")
    return {"demand_kind": kind, "keep_restricted": restricted, **words, **texts}


def _texts(entries: object) -> tuple[str, ...]:
    return tuple(map(_text, entries if isinstance(entries, list) else [entries]))


def _text(entry: object) -> str:
    """YAML takes an unquoted `Streets: OpenStreetMap` for a mapping."""
    if isinstance(entry, dict):
        return "; ".join(f"{key}: {value}" for key, value in entry.items())
    return str(entry)


def _read_yaml(path: Path) -> dict[str, Any]:
    remedy = "Write one `key: value` on each line, with quotes around text that holds a colon"
    try:
        # BaseLoader leaves every value as text, so that a city may be called `007` or `No`.
        about = yaml.load(read_text(path), Loader=yaml.BaseLoader) or {}
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            Fault(path, mark.line + 1 if mark else None, "this is not valid YAML", remedy)
        ) from None
    if not isinstance(about, dict):
        raise InputError(Fault(path, None, "this is not a list of keys and values", remedy))
    return about


def written_files(folder: Path, people: bool = True) -> list[str]:
    """The names that an instance replaces. One with no `people` leaves a people.csv of another kind."""
    with_people = people or is_people_file(Path(folder, "people.csv"))
    return [*FILES, *(name for name in OPTIONAL_FILES if with_people or name != "people.csv")]


def write_instance(instance: Instance, folder: Path) -> None:
    """Write all of an instance's files or none. Other files in the folder stay as they are."""
    with atomic_files(Path(folder), written_files(folder, bool(instance.people))) as scratch:
        write_people(instance, scratch / "people.csv")
        write_merged_stops(instance, scratch / "merged_stops.csv")
        write_bends(instance, scratch / "bends.csv")
        write_microzones(instance, scratch / "microzones.csv")
        write_departures(instance, scratch / "departures.csv")
        calibration.write_calibration(instance, scratch)
        write_line_routes(instance, scratch / "line_routes.csv")
        write_source(instance.source, scratch)
        _write_streets(instance, scratch)
        _write_zones(instance, scratch)
        write_lines(instance.lines, instance, scratch / "lines.csv")
        values = (FORMAT_VERSION, instance.name, instance.credits, instance.demand_kind, instance.warnings)
        start = instance.calibration and instance.calibration.start
        choices = (getattr(instance, key) for key in _IMPORT_KEYS)
        about = {key: value for key, value in zip(_KEYS, (*values, start, *choices), strict=True) if value}
        text = yaml.safe_dump(about, sort_keys=False, allow_unicode=True, width=1000)
        (scratch / "instance.yaml").write_bytes(text.encode())


def _write_streets(instance: Instance, folder: Path) -> None:
    nodes, links = instance.nodes, instance.links
    header = ("id", *tables.coordinate_columns(nodes.geographic), "name", "terminal")
    rows = zip(nodes.ids, *nodes.coordinates.T.tolist(), nodes.names, nodes.terminal.tolist(), strict=True)
    write_table(folder / "nodes.csv", header, rows)
    ends = [[nodes.ids[node] for node in end.tolist()] for end in (links.tail, links.head)]
    values = [column.tolist() for column in (links.km, links.bus_minutes, links.walk_minutes)]
    write_table(folder / "links.csv", tables.LINK_COLUMNS, zip(*ends, *values, strict=True))


def _write_zones(instance: Instance, folder: Path) -> None:
    nodes, zones, connectors, demand = instance.nodes, instance.zones, instance.connectors, instance.demand
    header = ("id", *tables.coordinate_columns(nodes.geographic))
    write_table(folder / "zones.csv", header, zip(zones.ids, *zones.coordinates.T.tolist(), strict=True))
    walks = zip(connectors.zone.tolist(), connectors.node.tolist(), connectors.minutes.tolist(), strict=True)
    rows = ((zones.ids[zone], nodes.ids[node], minutes) for zone, node, minutes in walks)
    write_table(folder / "connectors.csv", tables.CONNECTOR_COLUMNS, rows)
    ends = [[zones.ids[zone] for zone in end.tolist()] for end in (demand.origin, demand.destination)]
    write_table(folder / "demand.csv", tables.DEMAND_COLUMNS, zip(*ends, demand.trips.tolist(), strict=True))
