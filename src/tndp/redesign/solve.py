"""A design from start to end: check the wishes, search, polish and name."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import joblib
import numpy as np

from tndp.errors import TndpError
from tndp.measures.estimates import Outcome
from tndp.model import Instance, Plan
from tndp.model.config import Config
from tndp.model.config_checks import unknown_design_lines
from tndp.redesign.constraints.base import NoDesign
from tndp.redesign.naming import named
from tndp.redesign.neighbourhood import Candidate, Neighbourhood, Round
from tndp.redesign.polish import polish
from tndp.redesign.search import Redesign, RunRound
from tndp.redesign.settings import DEFAULT_SEARCH, SearchSettings
from tndp.runner.progress import Search, code_fingerprint, run_to_end
from tndp.runner.workers import Workers


def find_design(
    instance: Instance,
    config: Config,
    drive: Callable[[Search], None] = run_to_end,
    tuning: SearchSettings = DEFAULT_SEARCH,
) -> Plan:
    """The best plan found that keeps every limit of `config.design`: the same on any number of cores."""
    settings, demand = config.design, instance.demand
    if not demand.trips[demand.origin != demand.destination].any():
        raise NoDesign(
            "There is no demand to design for. Give demand.csv some trips between different zones."
        )
    if unknown := [f"{problem}. {remedy}." for problem, remedy in unknown_design_lines(instance, config)]:
        raise TndpError("\n".join(unknown))
    if not instance.existing and (settings.frequencies_only or settings.max_changes == 0):
        raise NoDesign("The city has no bus lines yet, so headways alone can do nothing. Allow new routes.")
    size = len(instance.zones.ids) * len(instance.nodes.ids)
    with _rounds(instance, config, tuning, _workers(instance, config, tuning, size)) as (around, run):
        around.constraints.budget.check_reach()
        search = Redesign(around.constraints, run)
        drive(search)
    tries = min(tuning.polish_work // size, search.max_evaluations, tuning.most_polish)
    plan = polish(around, search.plan if search.best is None else search.best, tries, settings.seed)
    if plan is None:
        raise NoDesign(
            "\n  ".join(
                [
                    "No plan was found that keeps every limit. The nearest has:",
                    *around.constraints.describe(search.nearest),
                ]
            )
            + f"\nMore effort (design.moves, now {search.max_evaluations:,}) or fewer wishes may also help."
        )
    return named(plan, instance)


def fingerprint(instance: Instance, config: Config) -> dict[str, Any]:
    """All that a search's course depends on."""
    digest = hashlib.sha256(repr((instance.lines, instance.nodes.geographic)).encode())
    parts = (
        instance.nodes,
        instance.links,
        instance.zones,
        instance.connectors,
        instance.demand,
        instance.microzones,
    )
    for part in filter(None, parts):
        for values in (getattr(part, field.name) for field in fields(part)):  # type: ignore[arg-type]
            if isinstance(values, np.ndarray):
                digest.update(values.tobytes())
    wanted: Any = {"model": True, "routes": {"max_detour"}, "design": True}
    settings = config.model_dump(mode="json", include=wanted, exclude={"design": {"cores", "budgets"}})
    return {"settings": settings, "inputs": digest.hexdigest(), "code": code_fingerprint("redesign")}


def _workers(instance: Instance, config: Config, tuning: SearchSettings, size: int) -> int:
    if config.design.cores:
        return config.design.cores
    lines = len(instance.existing) or (config.design.buses or 0) // tuning.buses_per_line
    return (
        max(min(joblib.cpu_count(), lines // tuning.lines_per_worker), 1)
        if size > tuning.parallel_work
        else 1
    )


@contextmanager
def _rounds(
    instance: Instance, config: Config, tuning: SearchSettings, cores: int
) -> Iterator[tuple[Neighbourhood, RunRound]]:
    """This process takes a share of each round too."""
    if cores == 1:
        around = Neighbourhood(instance, config, tuning)
        yield around, around.run
        return
    with Workers(cores - 1, Neighbourhood, instance, config, tuning) as workers:
        workers.wake()
        around = Neighbourhood(instance, config, tuning)

        def run(round: Round) -> tuple[Outcome, list[Candidate]]:
            others = workers.start(Neighbourhood.run, [(round, share, cores) for share in range(1, cores)])
            outcome, tried = around.run(round, 0, cores)
            return outcome, tried + [each for other in others for each in other.result()[1]]

        yield around, run
