"""What the maps show: a scenario's best plan and the existing network, assigned."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines
from tndp.measures.evaluator import Evaluator
from tndp.measures.results import Evaluation
from tndp.model.config import ModelSettings
from tndp.model.instance import Instance
from tndp.study.results import ALGORITHM_NAMES, read_runs


@dataclass(frozen=True)
class BestPlan:
    """`existing` runs at its own frequencies and `reset` at equation 5's; both are None with no bus lines."""

    instance: Instance
    found_by: str
    designed: Evaluation
    existing: Evaluation | None
    reset: Evaluation | None


def assign_best_plan(run_folders: list[Path], instance_folder: Path, model: ModelSettings) -> BestPlan:
    """Assign the plan with the lowest objective among the runs, and the existing network."""
    instance = read_instance(instance_folder)
    best = min(read_runs(run_folders), key=lambda run: run.summary["terms"]["objective"])
    evaluator = Evaluator(instance, model)
    today = instance.existing
    return BestPlan(
        instance,
        found_by=f"{ALGORITHM_NAMES[best.algorithm]}, seed {best.seed}",
        designed=evaluator.evaluate(read_lines(best.folder / "lines.csv", instance), keep_frequencies=True),
        existing=evaluator.evaluate(today, keep_frequencies=True) if today else None,
        reset=evaluator.evaluate(today) if today else None,
    )
