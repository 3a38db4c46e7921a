"""A first config for an imported city, with limits taken from its own buses, or else from its streets."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
import yaml
from scipy.sparse.csgraph import dijkstra

from tndp.errors import TndpError
from tndp.measures.evaluator import HORIZON_MINUTES, Evaluator
from tndp.measures.resources import resources
from tndp.model import Instance
from tndp.model.config import Config, ModelSettings, RouteSettings
from tndp.model.day import Day, as_day
from tndp.network.geometry.paths import graph_of

_EVALUATIONS = 10_000
# For a city with no buses: the zones per line, the least trips per line, and the most lines.
_ZONES_A_LINE, _TRIPS_A_LINE, _MOST_LINES = 3, 100, 60
_FEW_NODES = 100
# The cut-off must leave this share of the trips that today's network can carry within it.
_WITHIN_CUT_OFF = 0.95
_HEADER = """\
# Settings for this city. The limits follow today's buses or streets; the costs are tndp's defaults.
# `tndp design --config` reads `model` and `design`. The other keys, and the limits on frequency, are
# for `tndp run --config`.
# Importing again leaves this file as it is.
"""


def starter_config(city: Instance | Day, folder: Path) -> str:
    """YAML for `--config`. `folder` is where the city is. `tndp run` gets a day's busiest period."""
    day = as_day(city)
    period, instance = max(
        zip(day.periods, day.instances, strict=True), key=lambda each: resources(each[1].existing).bus_hours
    )
    name = "".join(c if c.isalnum() or c in "_-." else "_" for c in folder.name).lstrip("-.") or "city"
    cut_off = max(map(_cut_off, day.instances), key=lambda found: sum(found.values()))
    limits = _limits(instance) | cut_off if instance.existing else _limits_by_streets(instance)
    settings = {
        "name": name,
        "city": {"source": "folder", "path": (folder / period.name).as_posix()},
        "lines": [_line_count(instance) if instance.existing else _lines_by_demand(instance, limits)],
        "algorithms": ["annealing"],
        "model": limits,
        "routes": {"c": len(instance.existing)},
        "annealing": {"evaluations": _EVALUATIONS},
    }
    Config.model_validate(settings)
    return _HEADER + yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)


def _line_count(instance: Instance) -> int:
    """The number of lines that run 90% of today's bus-hours, which leaves out occasional variants."""
    hours = np.cumsum(sorted((line.vehicle_hours for line in instance.existing), reverse=True))
    return int(np.searchsorted(hours, 0.9 * hours[-1])) + 1


def _limits(instance: Instance) -> dict[str, float]:
    runs = [direction for line in instance.existing for direction in line.directions]
    usual = ModelSettings()
    lengths, frequencies = [d.length for d in runs], [d.frequency for d in runs]
    return {
        "min_frequency": int(np.clip(np.quantile(frequencies, 0.25), 1, usual.min_frequency)),
        "max_frequency": math.ceil(max(usual.max_frequency, *frequencies)),
        "min_length": math.floor(min(usual.min_length, float(np.median(lengths)) / 2)),
        "max_length": math.ceil(float(np.quantile(lengths, 0.95)) + 1),
    }


def _cut_off(instance: Instance) -> dict[str, float]:
    """A higher cut-off where trips are long or buses rare. Past it, no plan changes what a trip costs."""
    if not (instance.existing and instance.demand.trips.any()):
        return {}
    try:
        evaluator = Evaluator(instance, ModelSettings(unsatisfied_penalty=HORIZON_MINUTES))
        costs, trips = evaluator.trip_costs(evaluator.hyperpaths(instance.existing)), evaluator.trips.riders
    except TndpError:  # The city is too large to assign, which `check` will say.
        return {}
    made = (trips > 0) & (costs < HORIZON_MINUTES)
    # A trip that costs just the cut-off is past it.
    trips_by_tens = np.bincount((costs[made] // 10 + 1).astype(int), trips[made], minlength=1).cumsum()
    minutes = 10 * int(np.searchsorted(trips_by_tens, _WITHIN_CUT_OFF * trips_by_tens[-1]))
    return {"unsatisfied_penalty": minutes} if minutes > ModelSettings().unsatisfied_penalty else {}


def _lines_by_demand(instance: Instance, limits: dict[str, float]) -> int:
    wanted = min(len(instance.zones.ids) / _ZONES_A_LINE, instance.demand.trips.sum() / _TRIPS_A_LINE)
    lines = int(np.clip(wanted, 2, _MOST_LINES))
    if len(instance.nodes.ids) > _FEW_NODES:
        return lines
    # A small network may not have so many different routes.
    from tndp.study.pool.generate import generate_routes

    try:
        pool = generate_routes(instance, RouteSettings(a=lines, b=0), ModelSettings.model_validate(limits))
    except TndpError:
        return lines
    return max(1, len(pool))


def _limits_by_streets(instance: Instance) -> dict[str, float]:
    """Limits that let a line cross the whole network, and keep a trip across it from being unsatisfied."""
    links, nodes, usual = instance.links, len(instance.nodes.ids), ModelSettings()
    closed = np.isnan(links.bus_minutes)
    if closed.all():
        return {}
    starts = np.unique(links.tail[~closed])

    def longest(cost: np.ndarray) -> float:
        graph = graph_of(nodes, links.tail, links.head, np.where(closed, np.nan, cost))
        far = dijkstra(graph, indices=starts[:: len(starts) // 30 + 1])
        return far[np.isfinite(far)].max()

    km, minutes = longest(links.km), longest(links.bus_minutes)
    return {
        "min_length": math.floor(min(usual.min_length, km / 4)),
        "max_length": math.ceil(max(usual.max_length, 1.5 * km)),
        "unsatisfied_penalty": math.ceil(max(usual.unsatisfied_penalty, 2 * minutes)),
    }
