"""The benchmark's searches as jobs: each writes its results, with a checkpoint on the way."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tndp.errors import Fault, InputError, TndpError
from tndp.io.native.runs import write_record
from tndp.model.config import BenchmarkLimits
from tndp.runner.progress import Checkpointed, Search
from tndp.study.literature.annealing import Annealing
from tndp.study.literature.front import Front
from tndp.study.literature.network import BenchmarkNetwork, Route, read_network
from tndp.study.literature.route_sets import read_route_sets, write_front
from tndp.study.literature.scoring import judge, measure

MOST_SETS = 150


def run_benchmark(name: str, limits: BenchmarkLimits, seed: int, folder: Path) -> None:
    """Write folder/summary.json and timing.json, going on from folder/checkpoint.json if that is sound."""
    network = read_network(limits.network or name)
    if limits.routes * (limits.max_nodes - 1) + 1 < len(network.ids):
        raise TndpError(
            f"{limits.routes} routes of {limits.max_nodes} nodes do not join all {len(network.ids)} nodes "
            f"of {name}. Raise `routes` or `max_nodes`."
        )
    settings = {"instance": name, "seed": seed, **limits.model_dump(exclude={"front_evaluations", "network"})}
    search = Annealing(network, limits, seed)
    timing = _finish(search, network, settings, folder)
    figures = asdict(measure(network, search.best_routes))
    routes = [[_plain(network.ids[node]) for node in route] for route in search.best_routes]
    write_record(folder / "summary.json", settings | figures | {"best_routes": routes})
    write_record(folder / "timing.json", timing)
    (folder / "checkpoint.json").unlink()


def run_front(name: str, limits: BenchmarkLimits, seed: int, start: Path, out: Path, folder: Path) -> None:
    """Write the front to `out`, and folder/timing.json. `start` is a file with the best set for riders."""
    network = read_network(limits.network or name)
    given = read_route_sets(start)[0]
    if broken := judge(network, given, limits.routes, limits.min_nodes, limits.max_nodes)[1]:
        raise InputError(Fault(start, None, broken[0], "Remove the file, so that it is made again"))
    routes = [tuple(map(network.ids.index, route)) for route in given.routes]
    search = Front(network, limits, seed, routes)
    timing = _finish(search, network, {"seed": seed, "start": routes, **limits.model_dump()}, folder)
    write_front(out, _exact_front(network, search.sets(MOST_SETS), routes))
    write_record(folder / "timing.json", {"seed": seed, "evaluations": search.max_evaluations, **timing})
    (folder / "checkpoint.json").unlink()


def _exact_front(
    network: BenchmarkNetwork, sets: Sequence[Sequence[Route]], start: Sequence[Route]
) -> list[tuple[float, float, list[list[str]]]]:
    """The search may have rounded times and trips, so its sets are scored again and the beaten ones go."""
    scored = [(measure(network, routes), routes) for routes in (*sets, start)]
    front: list[tuple[float, float, list[list[str]]]] = []
    for figures, routes in sorted(scored, key=lambda s: (s[0].total_route_time, s[0].average_travel_time)):
        minutes = round(figures.average_travel_time, 4)
        if not front or minutes < front[-1][0]:
            ids = [[network.ids[node] for node in route] for route in routes]
            front.append((minutes, figures.total_route_time, ids))
    return front[: MOST_SETS - 1] + front[MOST_SETS - 1 :][-1:]


def _finish(
    search: Search, network: BenchmarkNetwork, settings: dict[str, Any], folder: Path
) -> dict[str, float]:
    """Run the search to its end. Return its CPU seconds, those before a resumption included."""
    code = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    data = network.minutes.tobytes() + network.demand.tobytes()
    sums = {name: hashlib.sha256(content).hexdigest() for name, content in (("code", code), ("data", data))}
    run = Checkpointed(folder / "checkpoint.json", {"settings": settings, **sums})
    run(search)
    return {"cpu_seconds": run.timing["cpu_seconds_without_workers"]}


def _plain(node: str) -> int | str:
    return int(node) if node.isdecimal() and str(int(node)) == node else node
