"""Score today's bus network, the baseline of every table."""

from __future__ import annotations

from pathlib import Path

from tndp.io.native.runs import write_record
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance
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
