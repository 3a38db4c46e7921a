"""The public functions. `tndp` exports them, and imports this module on first use."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tndp.io.native.config_file import with_design
from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines, write_lines
from tndp.measures.evaluator import Evaluator
from tndp.measures.results import Evaluation
from tndp.model import Instance, Line, Plan
from tndp.model.config import Config
from tndp.study.pool import generate as _pool
from tndp.study.solve import Result, find_plan

if TYPE_CHECKING:
    from tndp.redesign.result import Design
    from tndp.scenario.comparison import Comparison


def load_instance(folder: str | Path) -> Instance:
    """The instance in a folder of CSV files."""
    return read_instance(Path(folder))


def load_plan(path: str | Path, instance: Instance) -> Plan:
    """The lines in a file like lines.csv."""
    return read_lines(Path(path), instance)


def save_plan(plan: Sequence[Line], instance: Instance, path: str | Path) -> None:
    """Write lines so that `load_plan` and `tndp evaluate --lines` read them back."""
    write_lines(tuple(plan), instance, Path(path))


def evaluate(
    instance: Instance,
    plan: Sequence[Line] | None = None,
    *,
    config: Config | None = None,
    keep_frequencies: bool = False,
    settle: bool = False,
) -> Evaluation:
    """Score `plan`, or the existing network, beside the instance's fixed lines.

    Frequencies are set by demand; `settle` runs that to convergence, and `keep_frequencies` skips it.
    """
    instance, plan = instance._with_plan(instance.existing if plan is None else plan)
    evaluator = Evaluator(instance, (config or Config()).model)
    return evaluator.evaluate(plan, keep_frequencies=keep_frequencies, settle=settle)


def compare(
    instance: Instance,
    plan: Sequence[Line] | str | Path,
    *,
    against: Sequence[Line] | str | Path | None = None,
    config: Config | None = None,
    crowding: bool = False,
    date: str | None = None,
    window: str | None = None,
    out: str | Path | None = None,
) -> Comparison:
    """Set `plan` beside today's network, or beside `against`, each at its own frequencies.

    A path may name a lines.csv, a table of edits or a GTFS feed, whose service `date` and `window` choose.
    With `out`, the page and the tables are written to that folder.
    """
    # Here, so that the other functions do not wait for the readers of feeds and the writers of pages.
    from tndp.report.comparison.outputs import check_replaceable, write_comparison
    from tndp.scenario.sources import compare_sources

    config = config or Config()
    found = compare_sources(instance, plan, against, config, crowding=crowding, date=date, window=window)
    if out is not None:
        check_replaceable(found, Path(out))
        write_comparison(found, Path(out))
    return found


def design(
    instance: Instance,
    *,
    config: Config | None = None,
    out: str | Path | None = None,
    **wishes: Any,
) -> Design:
    """The best network found for a budget. `wishes` are keys of `design:`, laid over those of `config`.

    With `out`, the lines, the page and the tables are written there, and a run that was cut off resumes.
    """
    from tndp.api.design_folder import design_into
    from tndp.redesign.result import judge
    from tndp.redesign.solve import find_design

    config = with_design(config or Config(), wishes)
    if out is None:
        return judge(instance, find_design(instance, config), config)
    return design_into(Path(out), instance, config)


def generate_routes(instance: Instance, *, config: Config | None = None) -> Plan:
    """The pool of candidate routes."""
    config = config or Config()
    return _pool.generate_routes(instance, config.routes, config.model)


def solve(
    instance: Instance,
    pool: Sequence[Line],
    *,
    lines: int,
    algorithm: str = "annealing",
    seed: int = 1,
    config: Config | None = None,
    workers: int = 1,
) -> Result:
    """Search for the best plan of `lines` lines. The result is the same for any number of `workers`."""
    config = config or Config()
    return find_plan(instance, pool, config, lines=lines, algorithm=algorithm, seed=seed, workers=workers)
