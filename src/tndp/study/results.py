"""The finished runs that a report is made of, in a fixed order, and the words that all its parts share."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from tndp.errors import TndpError
from tndp.io.native.runs import Run, read_run
from tndp.model.instance import Floats, Instance
from tndp.study.algorithms import ALGORITHMS

ALGORITHM_NAMES = {name: kind.label for name, kind in ALGORITHMS.items()}

_DEMAND_NOTES = {
    "modelled": "Demand is modelled, not observed.",
    "generated": "Demand is generated, not observed.",
}

Scenario = dict[str, list[Run]]
"""The runs for one number of lines: for each algorithm, one for each seed."""


def read_runs(folders: Iterable[Path]) -> list[Run]:
    """The runs by lines, algorithm and seed, whatever the order of `folders`."""
    order = list(ALGORITHM_NAMES)
    runs = [read_run(folder) for folder in {Path(folder) for folder in folders}]
    if not runs:
        raise TndpError("There is no run to report. Run a search first.")
    return sorted(runs, key=lambda run: (run.lines, order.index(run.algorithm), run.seed))


def by_scenario(runs: Iterable[Run]) -> dict[int, Scenario]:
    """Group runs by their number of lines, then by algorithm, keeping their order."""
    scenarios: dict[int, Scenario] = {}
    for run in runs:
        scenarios.setdefault(run.lines, {}).setdefault(run.algorithm, []).append(run)
    return scenarios


def budget(runs: Iterable[Run]) -> int:
    """The evaluations that all of `runs` completed."""
    return min(int(run.history["evaluations"].iloc[-1]) for run in runs)


def best_after(run: Run, evaluations: ArrayLike) -> Floats:
    """The best objective on record after so many evaluations; infinite while the run has no plan."""
    best = np.concatenate([[np.inf], run.history["best"].to_numpy(dtype=float)])
    best[np.isnan(best)] = np.inf
    return best[np.searchsorted(run.history["evaluations"].to_numpy(), evaluations, side="right")]


def demand_note(instance: Instance) -> str:
    """A sentence for demand that nobody observed; otherwise empty."""
    return _DEMAND_NOTES.get(instance.demand_kind, "")


def screening_note(runs: Iterable[Run]) -> str:
    """A caution wherever searches are compared by evaluations, if some did other work too."""
    screened = any(run.summary.get("screened") for run in runs)
    return "Annealing also screened moves, which its evaluations do not count." if screened else ""


def counted(number: int, noun: str) -> str:
    """`1 line`, `40 lines`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
