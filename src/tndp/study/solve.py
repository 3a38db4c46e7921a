"""One search, from a city and a pool to its best plan."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tndp.errors import TndpError
from tndp.measures.results import Terms
from tndp.model import Instance, Line, Plan
from tndp.model.config import Config
from tndp.runner.progress import run_to_end
from tndp.study.algorithms import ALGORITHMS
from tndp.study.batch import BatchScorer
from tndp.study.loop import Search
from tndp.study.posing import pose, random_stream
from tndp.study.settings import as_studied, effort
from tndp.study.todays_lines import with_todays_names


@dataclass(frozen=True, eq=False)
class Result:
    """The best plan with its frequencies, its terms as searched and settled, and a row an iteration."""

    plan: Plan
    terms: Terms
    settled: Terms
    history: list[dict[str, float]]


def find_plan(
    instance: Instance,
    pool: Sequence[Line],
    config: Config,
    *,
    lines: int,
    algorithm: str,
    seed: int,
    workers: int = 1,
    drive: Callable[[Search], None] = run_to_end,
) -> Result:
    """Search for the best plan of `lines` lines. `drive` may add checkpoints and progress to `run_to_end`."""
    if algorithm not in ALGORITHMS:
        raise TndpError(f"There is no algorithm {algorithm!r}. Use one of {', '.join(ALGORITHMS)}.")
    if lines < 1 or seed < 0:
        raise TndpError("`lines` must be 1 or more, and `seed` 0 or more.")
    instance = as_studied(instance, config)
    with BatchScorer(instance, config.model, pool, workers) as score:
        problem = pose(instance, pool, config, score.evaluator, lines, seed)
        rng = random_stream(seed, lines, algorithm)
        chosen = ALGORITHMS[algorithm](problem, getattr(config, algorithm))
        search = Search(chosen, effort(config, algorithm).evaluations, score, rng, config.search.max_fleet)
        drive(search)
    if search.best is None:
        raise TndpError(
            f"No plan of {lines} lines keeps search.max_fleet = {config.search.max_fleet}: the smallest "
            f"fleet found is {search.smallest_fleet}. Raise the cap, lower `lines` or model.max_frequency, "
            "or search longer. Here demand alone sets the frequencies: for the best network that a given "
            f"fleet can run, use `tndp design --buses {config.search.max_fleet}`."
        )
    found = with_todays_names(search.best, instance)[len(problem.kept) :]
    plan = problem.kept + tuple(sorted(found, key=_natural_order))
    best = score.evaluator.evaluate(plan)
    return Result(best.lines, best.terms, score.evaluator.evaluate(plan, settle=True).terms, search.history)


def _natural_order(line: Line) -> tuple[str, bytes]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), line.name), line._key
