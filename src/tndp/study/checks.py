"""Check finished runs from their files alone: the limits, and the objective that they report."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

from tndp.errors import TndpError
from tndp.io.atomic import write_text
from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines
from tndp.io.native.runs import Run, read_run
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Line, Plan, plan_key
from tndp.model.config import Config, ModelSettings
from tndp.network.rules import broken_limits, comes_back
from tndp.study.settings import as_studied

# Files keep every bit of a number, so this only allows for another processor's rounding.
_TOLERANCE = 1e-6


def check_results(run_folders: Iterable[Path], instance_folder: Path, config: Config, path: Path) -> None:
    """Write a line for each run to `path`, or raise one error with all that is wrong."""
    instance = as_studied(read_instance(instance_folder), config)
    evaluator = Evaluator(instance, config.model)
    passed: list[str] = []
    failed: list[str] = []
    for run in map(read_run, run_folders):
        file = run.folder / "lines.csv"
        plan = read_lines(file, instance)
        problems = [
            *_broken_plan_limits(plan, run.lines, instance, config),
            *_wrong_objectives(plan, run, evaluator),
        ]
        failed += [f"{file}: {problem}" for problem in problems]
        passed.append(
            f"{run.lines} lines, {run.algorithm}, seed {run.seed}: "
            f"keeps its limits and scores {run.summary['terms']['objective']:,.2f} again\n"
        )
    if failed:
        remedy = (
            "If you edited these runs, delete their folders and run again. If not, this is a bug in tndp."
        )
        raise TndpError("\n".join(["the results fail their checks:", *failed, remedy]))
    write_text(path, "".join(passed))


def _broken_plan_limits(plan: Plan, lines: int, instance: Instance, config: Config) -> Iterator[str]:
    routes = {plan_key([line]) for line in plan}
    kept = {plan_key([line]): line for line in instance.existing if line.name in config.search.keep_lines}
    if len(plan) != lines:
        yield f"it has {len(plan)} lines, not {lines}"
    if len(routes) < len(plan):
        yield "it holds a route twice"
    yield from (f"kept line {line.name} is missing" for route, line in kept.items() if route not in routes)
    for line in plan:
        yield from _broken_frequency_limits(line, config.model)
        if plan_key([line]) not in kept:
            yield from broken_limits(line, instance, config.model)
            if not comes_back(line, instance):
                yield f"the buses of line {line.name} do not come back"
    fleet, cap = sum(line.fleet for line in plan), config.search.max_fleet
    if cap is not None and fleet > cap:
        yield f"it needs {fleet} buses, above max_fleet ({cap})"


def _broken_frequency_limits(line: Line, model: ModelSettings) -> Iterator[str]:
    for frequency in dict.fromkeys(direction.frequency for direction in line.directions):
        if not model.min_frequency <= frequency <= model.max_frequency:
            limits = f"{model.min_frequency:g} to {model.max_frequency:g}"
            yield f"line {line.name} runs {frequency:g} buses an hour, outside {limits}"


def _wrong_objectives(plan: Plan, run: Run, evaluator: Evaluator) -> Iterator[str]:
    reported = run.summary["terms"]["objective"]
    found = {
        "scored again": evaluator.evaluate(plan).terms.objective,
        "at its own frequencies": evaluator.evaluate(plan, keep_frequencies=True).terms.objective,
        "in history.csv": float(run.history["best"].iloc[-1]),
    }
    for how, objective in found.items():
        if not math.isclose(objective, reported, rel_tol=_TOLERANCE):
            yield f"{how}, its objective is {objective:,.2f}, but summary.json has {reported:,.2f}"
