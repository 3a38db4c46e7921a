"""Score today's bus network, the baseline of every table."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from tndp.io.native.lines import read_lines
from tndp.io.native.runs import Run, write_record
from tndp.io.tables.table import write_table
from tndp.measures.evaluator import Evaluator
from tndp.measures.resources import resources
from tndp.model import Instance, Plan
from tndp.model.config import ModelSettings


def write_existing(instance: Instance, model: ModelSettings, path: Path) -> None:
    """Write its terms at its own frequencies, re-set by equation 5, and settled; null if it has no lines."""
    plan = instance.existing
    record: dict[str, object] = {"lines": len(plan), "own": None, "reset": None, "settled": None}
    if plan:
        evaluator = Evaluator(instance, model)
        record["own"] = vars(evaluator.evaluate(plan, keep_frequencies=True).terms)
        record["reset"] = vars(evaluator.evaluate(plan).terms)
        record["settled"] = vars(evaluator.evaluate(plan, settle=True).terms)
    write_record(path, record)


def write_buses(instance: Instance, model: ModelSettings, runs: Iterable[Run], path: Path) -> None:
    """Write the buses, with layovers, of today's network and of each run. The stored `fleet` has none."""
    plans: dict[tuple[object, ...], Plan] = {}
    if today := instance.existing:
        plans[len(today), "existing", ""] = today
        plans[len(today), "existing_reset", ""] = Evaluator(instance, model).evaluate(today).lines
    plans |= {(x.lines, x.algorithm, x.seed): read_lines(x.folder / "lines.csv", instance) for x in runs}
    rows = [(*key, resources(plan).buses) for key, plan in plans.items()]
    write_table(path, ["lines", "algorithm", "seed", "buses"], rows)
