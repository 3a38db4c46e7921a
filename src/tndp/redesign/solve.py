"""A design from start to end: check the wishes, search, polish and name."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, NamedTuple

import joblib
import numpy as np

from tndp.errors import TndpError
from tndp.measures.estimates import Outcome
from tndp.model import Instance, Plan
from tndp.model.config import Config
from tndp.model.config_checks import unknown_design_lines
from tndp.redesign.constraints.base import NoDesign, Standard
from tndp.redesign.constraints.table import Constraints
from tndp.redesign.naming import named
from tndp.redesign.neighbourhood import Candidate, Neighbourhood, Round
from tndp.redesign.polish import polish
from tndp.redesign.search import Redesign, RunRound
from tndp.redesign.settings import DEFAULT_SEARCH, SearchSettings
from tndp.runner.progress import Search, code_fingerprint, run_to_end
from tndp.runner.workers import Workers

# A plan that one guard kept out is mentioned if it gains this much more than the design, and twice as much.
_NOTABLE_GAIN = 0.02


class Found(NamedTuple):
    """A design's lines, how they stand to each standard that is on, and what must be said first."""

    plan: Plan
    standards: dict[str, dict[str, float | bool]]
    alerts: tuple[str, ...]


def find_design(
    instance: Instance,
    config: Config,
    drive: Callable[[Search], None] = run_to_end,
    tuning: SearchSettings = DEFAULT_SEARCH,
) -> Found:
    """The best plan found that keeps every constraint of `config.design`: the same on any number of cores."""
    settings, demand = config.design, instance.demand
    if not demand.trips[(demand.origin != demand.destination) | bool(instance.microzones)].any():
        raise NoDesign(
            "There is no demand to design for. Give demand.csv some trips between different zones."
        )
    if unknown := [f"{problem}. {remedy}." for problem, remedy in unknown_design_lines(instance, config)]:
        raise TndpError("\n".join(unknown))
    if not instance.existing and (settings.frequencies_only or settings.max_changes == 0):
        raise NoDesign("The city has no bus lines yet, so headways alone can do nothing. Allow new routes.")
    size = len(instance.microzones.zone if instance.microzones else instance.zones.ids) * len(
        instance.nodes.ids
    )
    with _rounds(instance, config, tuning, _workers(instance, config, tuning, size)) as (around, run):
        around.constraints.check_reach()
        search = Redesign(around.constraints, run)
        drive(search)
    tries = min(tuning.polish_work // size, search.max_evaluations, tuning.most_polish)
    last = search.plan if search.best is None else search.best
    if not (best := polish(around, last, tries, settings.seed, search.given_way)):
        raise NoDesign(
            "\n  ".join(
                [
                    "No plan was found that keeps every limit. The nearest has:",
                    *around.constraints.describe(search.nearest),
                ]
            )
            + f"\nMore effort (design.moves, now {search.max_evaluations:,}) or fewer wishes may also help."
        )
    return _found(*best, around.constraints, search)


def _found(plan: Plan, outcome: Outcome, constraints: Constraints, search: Redesign) -> Found:
    used, today = constraints.used(plan, outcome), constraints.brief.minutes
    standards = [(each, used[at]) for each, at in constraints.parts if isinstance(each, Standard)]
    alerts = [
        f"The design breaks the standard design.{each.key}, as no plan was found that keeps it:"
        f" {each.shortfall(x)}."
        for each, x in standards
        if each.broken(x).any()
    ]
    gain, free = 1 - outcome.minutes / today, 1 - search.held_back_minutes / today
    if free > max(2 * gain, gain + _NOTABLE_GAIN):
        reason = next(
            each.describe(x) for each, at in constraints.parts if each.broken(x := search.held_back[at]).any()
        )
        alerts.append(
            f"One guard holds this design back. A plan that gains {free:.1%} was set aside, as it has"
            f" {reason}"
        )
    record = {
        each.key: {
            "setting": each.value,
            "used": float(x.max()),
            "limit": float(each.limit[x.argmax()]),
            "held": not each.broken(x).any(),
        }
        for each, x in standards
    }
    return Found(named(plan, constraints.brief.instance), record, tuple(alerts))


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
