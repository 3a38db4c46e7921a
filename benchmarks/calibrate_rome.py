"""Fit Rome's two free numbers to the first row of the paper's Table 2, and describe the instance.

Only the existing network is assigned, at its own frequencies. The gravity model's decay is fitted to the
in-vehicle hours and `unsatisfied_penalty` to the unsatisfied trips. The results are frozen in
`tndp.cities.rome.city.DECAY` and config/rome.yaml; this script changes neither.

    python benchmarks/calibrate_rome.py
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from tndp.cities.build import rome_files
from tndp.cities.rome.city import DECAY, build_rome
from tndp.config import ModelSettings
from tndp.evaluation.evaluator import Evaluator
from tndp.evaluation.results import Terms
from tndp.model import Instance

PAPER = {
    "in_vehicle_hours": 99_906,
    "unsatisfied": 14_206,
    "vehicle_km": 18_912,
    "boardings": 320_817,
    "access_hours": 101_656,
    "waiting_hours": 33_131,
    "objective": 1_102_602,
}


def existing_terms(rome: Instance, penalty: float) -> Terms:
    evaluator = Evaluator(rome, ModelSettings(unsatisfied_penalty=penalty))
    return evaluator.evaluate(rome.existing, keep_frequencies=True).terms


def fit_penalty(rome: Instance) -> float:
    """The penalty, in minutes, that leaves the paper's number of trips unsatisfied."""
    return brentq(lambda p: existing_terms(rome, p).unsatisfied - PAPER["unsatisfied"], 60, 300, xtol=0.02)


def fit_decay(paths: Mapping[str, Path]) -> float:
    """The decay, per km, that gives the paper's in-vehicle hours once the penalty is fitted to it."""

    def excess_hours(decay: float) -> float:
        rome = build_rome(paths, decay)
        return existing_terms(rome, fit_penalty(rome)).in_vehicle_hours - PAPER["in_vehicle_hours"]

    return brentq(excess_hours, 0, 0.4, xtol=1e-4)


def describe(rome: Instance) -> dict[str, float]:
    links, buses = rome.links, rome.existing
    street = ~np.isnan(links.bus_minutes)
    return {
        "nodes": len(rome.nodes.ids),
        "terminals": rome.nodes.terminal.sum(),
        "bus links": street.sum(),
        "pairs of nodes with a bus link": len(
            np.unique(np.sort([links.tail, links.head], 0).T[street], axis=0)
        ),
        "walking links": (~np.isnan(links.walk_minutes)).sum(),
        "zones": len(rome.zones.ids),
        "connectors": len(rome.connectors.zone),
        "trips": rome.demand.trips.sum(),
        "fixed lines": len(rome.fixed_lines),
        "bus lines": len(buses),
        "bus lines with one direction": sum(len(line.directions) == 1 for line in buses),
        "median bus headway, minutes": float(
            np.median([60 / line.directions[0].frequency for line in buses])
        ),
    }


def main() -> None:
    paths = rome_files()
    decay = round(fit_decay(paths), 3)
    rome = build_rome(paths, decay)
    penalty = round(fit_penalty(rome), 1)
    print(f"decay {decay} per km (frozen: {DECAY}), unsatisfied_penalty {penalty} minutes\n")
    terms = existing_terms(rome, penalty)
    print(f"{'':32}{'here':>10}{'paper':>11}")
    for name, published in PAPER.items():
        value = getattr(terms, name)
        print(f"{name:32}{value:10,.0f}{published:11,}{value / published - 1:+8.1%}")
    for name, value in describe(rome).items():
        print(f"{name:32}{value:10,.0f}")


if __name__ == "__main__":
    main()
