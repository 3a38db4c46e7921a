"""The three files of a TNTP road network: links, trips and node positions."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from tndp.errors import Fault, InputError, quoted, some
from tndp.io.tables.encoding import read_text
from tndp.io.tables.findings import Findings
from tndp.io.tables.numbers import parse_number


class Road(NamedTuple):
    """A directed link, in the file's units."""

    tail: int
    head: int
    length: float
    time: float


@dataclass(frozen=True)
class RoadNetwork:
    """Nodes 1 to `zones` are zones. No path passes through a node below `first_thru_node`."""

    zones: int
    first_thru_node: int
    roads: list[Road]
    headings: str


class _File:
    """A TNTP file: `<KEY> value` rows, comments after `~`, and data."""

    def __init__(self, path: Path) -> None:
        self.path, self.findings, self.text = path, Findings(), read_text(path)
        self.metadata = {
            key.upper(): value for key, value in re.findall(r"<([^>\n]+)>[^\S\n]*(\S*)", self.text)
        }

    def rows(self) -> Iterator[tuple[int, str]]:
        for row, line in enumerate(self.text.split("\n"), 1):
            data = line.partition("~")[0].strip()
            if data.strip("; \t") and not data.startswith("<"):
                yield row, data

    def stated(self, key: str) -> float:
        return parse_number(self.metadata.get(key, ""), ".")

    def error(self, row: int | None, problem: str, remedy: str) -> None:
        self.findings.errors.add(self.path, row, problem, remedy)

    def node(self, row: int, text: str) -> int:
        if text.isdecimal():
            return int(text)
        self.error(row, f"{quoted(text)} is no node number", "Write a whole number")
        return 0

    def number(self, row: int, text: str, *, signed: bool = False) -> float:
        value = math.nan if "," in text else parse_number(text, ".")
        if math.isnan(value):
            self.error(row, f"{quoted(text)} is not a number", "Write a plain number with a decimal point")
        elif value < 0 and not signed:
            self.error(row, f"{text} is negative", "Give a number of 0 or more")
        return value

    def finish(self, key: str, found: float) -> None:
        """Raise the faults. A total that is not the stated one is the only sign of a file cut short."""
        if not self.findings.errors and abs(found - self.stated(key)) > 1e-4 * found + 0.5:
            problem = f"<{key}> is {self.stated(key):,.10g}, but the file holds {found:,.10g}"
            self.error(None, problem, "Check that the file is whole; if it is, correct that row")
        self.findings.raise_errors()


def trips_beside(net: Path) -> Path:
    if found := _beside(net, "trips", ("tntp", "txt", "dat"), "--trips"):
        return found
    usual = net.with_name(f"{net.stem.rsplit('_', 1)[0]}_trips{net.suffix}")
    raise InputError(Fault(usual, None, "there is no such file", "Give its path with --trips"))


def nodes_beside(net: Path) -> Path | None:
    return _beside(net, "node|nodes|coordinates", ("tntp", "txt", "dat", "geojson", "json"), "--nodes")


def _beside(net: Path, kinds: str, suffixes: tuple[str, ...], option: str) -> Path | None:
    """The collection's names vary: Anaheim_net.tntp has anaheim_nodes.geojson, and some end in a date."""
    name = re.escape(re.sub(r"(?i)(_net(work)?([_\d]*)|_[^_]*)$", "", net.stem))
    for end in ("", r"[_\d]+"):
        for suffix in (re.escape(net.suffix[1:]), *suffixes):
            pattern = re.compile(rf"{name}[_-]?({kinds}){end}\.{suffix}", re.IGNORECASE)
            found = sorted(file.name for file in net.parent.iterdir() if pattern.fullmatch(file.name))
            if len(found) > 1:
                raise InputError(
                    Fault(net, None, f"{some(found)} each may go with it", f"Choose with {option}")
                )
            if found:
                return net.with_name(found[0])
    return None


def read_network(path: Path) -> RoadNetwork:
    file = _File(path)
    zones, first_thru_node = file.stated("NUMBER OF ZONES"), file.stated("FIRST THRU NODE")
    if not (zones >= 1 and first_thru_node >= 0):
        problem = "<NUMBER OF ZONES> or <FIRST THRU NODE> is missing"
        raise InputError(Fault(path, None, problem, "Give the network's file, whose name ends in _net.tntp"))
    roads = []
    for row, line in file.rows():
        cells = line.replace(";", " ").split()
        if len(cells) < 5:
            file.error(row, f"only {len(cells)} values", "Give from, to, capacity, length and free-flow time")
            continue
        ends, values = (file.node(row, c) for c in cells[:2]), (file.number(row, c) for c in cells[3:5])
        roads.append(Road._make((*ends, *values)))
    file.finish("NUMBER OF LINKS", len(roads))
    return RoadNetwork(
        int(zones), int(first_thru_node), roads, " ".join(re.findall("~.*", file.text)).lower()
    )


def read_trips(path: Path, zones: int) -> dict[tuple[int, int], float]:
    """Trips by origin and destination; pairs with none are left out."""
    file = _File(path)

    def zone(row: int, text: str) -> int:
        number = file.node(row, text)
        if text.isdecimal() and not 1 <= number <= zones:
            file.error(row, f"unknown zone {text}", f"The network's zones are 1 to {zones}")
        return number

    trips: dict[tuple[int, int], float] = {}
    origin = None
    for row, line in file.rows():
        if line[:6].lower() == "origin":
            origin = zone(row, line[6:].strip())
            continue
        if origin is None:
            raise InputError(Fault(path, row, "data before any `Origin` row", "Give a TNTP trips file"))
        for entry in filter(str.strip, line.split(";")):
            destination, _, text = entry.partition(":")
            pair = origin, zone(row, destination.strip())
            if value := file.number(row, text.strip()):
                trips[pair] = trips.get(pair, 0) + value
    file.finish("TOTAL OD FLOW", math.fsum(trips.values()))
    return trips


def read_positions(path: Path) -> dict[int, tuple[float, float]]:
    """X and Y by node, in whatever unit the file has them."""
    file = _File(path)
    positions: dict[int, tuple[float, float]] = {}
    for count, (row, line) in enumerate(file.rows()):
        cells = line.replace(";", " ").split()
        if count == 0 and not cells[0].isdecimal():
            continue
        if len(cells) < 3:
            file.error(row, f"only {len(cells)} values", "Give node, X and Y")
            continue
        x, y = (file.number(row, cell, signed=True) for cell in cells[1:3])
        positions[file.node(row, cells[0])] = x, y
    file.findings.raise_errors()
    return positions
