"""A benchmark network: where its files are, and what they must hold."""

from __future__ import annotations

import logging
import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path
from scipy.sparse.csgraph import connected_components

from tndp.errors import Fault, InputError, some
from tndp.io.research import benchmark
from tndp.io.research.roads import Roads
from tndp.io.sources import fetch
from tndp.io.tables.findings import Findings

TRANSFER_MINUTES = 5
MOST_NODES = 500
PUBLIC = ("mandl1", "mumford0", "mumford1", "mumford2", "mumford3", "rivera1")

Route = tuple[int, ...]
"""Positions in the network's `ids`."""

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class BenchmarkNetwork:
    """Two-way links in minutes (0: no link) and trips, both as node-by-node matrices."""

    name: str
    minutes: np.ndarray
    demand: np.ndarray
    ids: tuple[str, ...]


def network_files(source: str) -> dict[str, Path]:
    """A network's files: a public one's (downloaded), those at a path, or in `$TNDP_DATA/benchmarks/`."""
    if source in PUBLIC:
        cache = user_cache_path("tndp") / "data"
        return {part: fetch(f"benchmarks/{source}_{part}.txt", cache) for part in ("links", "demand")}
    path = Path(source).expanduser()
    if path.name == source and not path.exists():
        folders = [Path(data, "benchmarks").expanduser() for data in [os.getenv("TNDP_DATA")] if data]
        found = [folder for folder in (Path(), *folders) if any(folder.glob(f"{source}?links.*"))]
        if not found:
            remedy = f"Name one of {', '.join(PUBLIC)}, or give the path of your own NAME_links.txt"
            raise InputError(Fault(source, None, "there is no such network", remedy))
        path = found[0] / source
    return benchmark.find_files(path)[1]


def read_network(source: str) -> BenchmarkNetwork:
    """Read a network, and refuse one to which the benchmark's rules cannot apply."""
    files, findings = network_files(source), Findings()
    nodes, roads, trips = benchmark.read_network(files, findings, most_nodes=MOST_NODES)
    if not nodes.terminal.all():
        findings.warnings.add(files["nodes"], None, "`terminal` is not used", "Here a route may end anywhere")
    for warning in findings.warnings:
        _log.warning("warning: %s", warning)
    if odd := [node for node in nodes.ids if re.search(r"[-\s,;]", node)]:
        problem = f"node {some(odd)} cannot be written in a route such as 1-2-3"
        raise InputError(Fault(files["links"], None, problem, "Use ids of letters and digits"))
    minutes = _link_minutes(roads, nodes.ids, files["links"])
    demand = np.zeros_like(minutes)
    demand[trips.origin, trips.destination] = trips.trips
    np.fill_diagonal(demand, 0)
    if not demand.any():
        raise InputError(Fault(files["demand"], None, "there are no trips between nodes", "Add some"))
    return BenchmarkNetwork(source, minutes, demand, nodes.ids)


def cut_off(linked: np.ndarray) -> np.ndarray:
    """The nodes outside the largest part that a matrix of links joins."""
    labels = connected_components(linked, directed=False)[1]
    return np.flatnonzero(labels != np.bincount(labels).argmax())


def _link_minutes(roads: Roads, ids: tuple[str, ...], path: Path) -> np.ndarray:
    """A link that is listed one way runs both ways."""
    minutes, findings = np.zeros((len(ids), len(ids))), Findings()
    for tail, head, time in zip(roads.tail, roads.head, roads.time, strict=True):
        if tail == head:
            continue
        link = f"link {ids[tail]}-{ids[head]}"
        if not time:
            findings.errors.add(path, None, f"{link} takes no time", "Give it some, or merge its nodes")
        elif minutes[tail, head] not in (0, time):
            problem = f"{link} takes both {minutes[tail, head]} and {time} minutes"
            findings.errors.add(path, None, problem, "Give it one time, the same both ways")
        minutes[tail, head] = minutes[head, tail] = time
    findings.raise_errors()
    if apart := [ids[node] for node in cut_off(minutes > 0)]:
        problem = f"no links join node {some(apart)} to the rest"
        raise InputError(Fault(path, None, problem, "Add links, or remove the nodes"))
    return minutes
