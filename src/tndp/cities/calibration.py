"""Fit how riders weigh their time, and Rome's demand, to what is known of the existing network.

Only that network is assigned, at its own frequencies: no design has any part in a fit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from tndp.cities.build import build_instance
from tndp.errors import TndpError
from tndp.io.tables.table import write_table
from tndp.measures.evaluator import Evaluator
from tndp.measures.results import Terms
from tndp.model import Instance
from tndp.model.config import Config, ModelSettings
from tndp.model.experiments import Calibration
from tndp.model.instance import Floats

DECAY = "rome_decay"
_TERMS = (
    "in_vehicle_hours",
    "unsatisfied",
    "waiting_hours",
    "access_hours",
    "boardings",
    "vehicle_km",
    "objective",
)
# The terms jump when a pair of zones becomes unsatisfied, so finite differences need a wide step.
_STEP = 0.02
_DIGITS = 4

_Assign = Callable[[Mapping[str, float]], Terms]


def write_calibrations(config: Config, out: Path) -> None:
    """Write calibration.csv, with each fit's settings and terms, and city.csv, with the city's size."""
    city = lru_cache(maxsize=2)(build_instance)
    if not city(config.city).existing:
        raise TndpError(
            "A calibration needs today's bus lines, and the city has none. Add them to lines.csv."
        )

    def assign(values: Mapping[str, float]) -> Terms:
        instance = city(config.city.model_copy(update={DECAY: values.get(DECAY, config.city.rome_decay)}))
        model = config.model.model_dump() | {key: values[key] for key in values if key != DECAY}
        return (
            Evaluator(instance, ModelSettings(**model))
            .evaluate(instance.existing, keep_frequencies=True)
            .terms
        )

    start = config.model.model_dump() | {DECAY: config.city.rome_decay}
    rows: list[tuple[object, ...]] = []
    for name, calibration in (config.calibrations or {}).items():
        if DECAY in calibration.fit and config.city.source != "rome":
            raise TndpError(
                f"calibrations.{name} fits {DECAY}, but the city is not Rome. Take it off the list."
            )
        if zero := [key for key in calibration.fit if not start[key]]:
            raise TndpError(f"calibrations.{name} cannot fit {zero[0]} from a start of 0. Set it to a guess.")
        values = fit(calibration, start, assign)
        terms, targets = vars(assign(values)), {str(term): value for term, value in calibration.to.items()}
        rows += [(name, "setting", key, value, None) for key, value in values.items()]
        rows += [(name, "term", term, round(terms[term], 1), targets.get(term)) for term in _TERMS]
    write_table(out / "calibration.csv", ["calibration", "kind", "name", "value", "target"], rows)
    write_table(out / "city.csv", ["name", "value"], _size(city(config.city)))


def fit(calibration: Calibration, start: Mapping[str, float], assign: _Assign) -> dict[str, float]:
    """Least squares on the terms' relative errors. A setting stays within a factor of 20 of its start."""

    def values(logs: Floats) -> dict[str, float]:
        # The solver's first step scales with the starting point, so the logarithms start at 1, not 0.
        return {key: start[key] * float(np.exp(x - 1)) for key, x in zip(calibration.fit, logs, strict=True)}

    def errors(logs: Floats) -> list[float]:
        terms = assign(values(logs))
        return [getattr(terms, term) / target - 1 for term, target in calibration.to.items()]

    def slopes(logs: Floats) -> Floats:
        here = np.array(errors(logs))
        return np.transpose([(errors(logs + step) - here) / _STEP for step in _STEP * np.eye(len(logs))])

    found = least_squares(errors, np.ones(len(calibration.fit)), slopes, (-2, 4), xtol=1e-4, max_nfev=40)
    return {key: float(f"{value:.{_DIGITS}g}") for key, value in values(found.x).items()}


def _size(city: Instance) -> Iterator[tuple[str, float]]:
    links, buses = city.links, city.existing
    street = ~np.isnan(links.bus_minutes)
    yield "nodes", len(city.nodes.ids)
    yield "terminals", int(city.nodes.terminal.sum())
    yield "bus_links", int(street.sum())
    yield "streets", len(np.unique(np.sort([links.tail, links.head], 0).T[street], axis=0))
    yield "walking_links", int((~np.isnan(links.walk_minutes)).sum())
    yield "zones", len(city.zones.ids)
    yield "connectors", len(city.connectors.zone)
    yield "trips", round(float(city.demand.trips.sum()))
    yield "fixed_lines", len(city.fixed_lines)
    yield "bus_lines", len(buses)
    yield "bus_lines_with_one_direction", sum(len(line.directions) == 1 for line in buses)
    yield "median_bus_frequency", round(float(np.median([x.directions[0].frequency for x in buses])), 2)
