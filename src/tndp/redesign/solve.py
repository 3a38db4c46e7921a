"""A design from start to end: check the wishes, search, polish and name."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tndp.errors import TndpError
from tndp.model import Instance, Line, Plan
from tndp.model.config import Config
from tndp.model.config_checks import unknown_design_lines
from tndp.model.day import Day, as_day
from tndp.model.instance import Floats
from tndp.redesign.constraints.base import Constraint, NoDesign, Standard
from tndp.redesign.held_back import held_back
from tndp.redesign.naming import named
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.periods import runs
from tndp.redesign.polish import polish
from tndp.redesign.search import Redesign
from tndp.redesign.settings import DEFAULT_SEARCH, SearchSettings
from tndp.runner.progress import Search, code_fingerprint, run_to_end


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
    start: Sequence[Line] | None = None,
    locked: Collection[str] = (),
) -> Found:
    """For one hour, which is a day of one period."""
    return find_day_design(
        as_day(instance), config, drive, None if start is None else [start], locked, tuning
    )[0]


def find_day_design(
    day: Day,
    config: Config,
    drive: Callable[[Search], None] = run_to_end,
    start: Sequence[Sequence[Line]] | None = None,
    locked: Collection[str] = (),
    tuning: SearchSettings = DEFAULT_SEARCH,
) -> tuple[Found, ...]:
    """The best plans found that keep every constraint of `config.design`: the same on any number of cores.

    The search starts from today's lines, or from a plan for each period, whose `locked` lines stay.
    `drive` may stop it after any round.
    """
    settings, cities = config.design, day.instances
    for city in cities:
        if not city.demand.trips[
            (city.demand.origin != city.demand.destination) | bool(city.microzones)
        ].any():
            raise NoDesign(
                "There is no demand to design for. Give demand.csv some trips between different zones."
            )
    everything = replace(cities[0], lines=tuple(line for city in cities for line in city.lines))
    if unknown := [f"{problem}. {remedy}." for problem, remedy in unknown_design_lines(everything, config)]:
        raise TndpError("\n".join(unknown))
    if not (everything.existing or start) and (settings.frequencies_only or settings.max_changes == 0):
        raise NoDesign("The city has no bus lines yet, so headways alone can do nothing. Allow new routes.")
    around = Neighbourhood(day, config, tuning, start, locked)
    around.constraints.check_reach()
    search = Redesign(around)
    drive(search)
    size = sum(
        len(x.microzones.zone if x.microzones else x.zones.ids) * len(x.nodes.ids) for x in cities
    ) // len(cities)
    tries = min(tuning.polish_work // size, search.max_evaluations, tuning.most_polish) * (
        search.finished and not search.out_of_time
    )
    finish = partial(polish, around, search.best or search.plans, tries, settings.seed)
    # Other headways may yet keep the standards that the search gave up.
    if not (best := finish(False) or (search.given_way and finish(True))):
        lines = [
            "No plan was found that keeps every limit. The nearest has:",
            *around.constraints.describe(search.nearest),
        ]
        effort = (
            "time (design.minutes)"
            if search.out_of_time
            else f"effort (design.moves, now {search.max_evaluations:,})"
        )
        raise NoDesign("\n  ".join(lines) + f"\nMore {effort} or fewer wishes may also help.")
    plans, outcomes = best
    used, alerts = around.constraints.used(plans, outcomes), []
    if settings.minutes:
        alerts.append(
            "The search had a limit on time (design.minutes), so another run may give another design."
        )
    elif search.finished and start is None and not settings.feeder:
        alerts += held_back(day, config, search, around.total([each.minutes for each in outcomes]))
    plans = named(plans, around.start[0], everything)
    return tuple(
        _found(tuple(x for x in plan if runs(x) or len(plans) == 1), parts, used, alerts * (period == 0))
        for period, (plan, parts) in enumerate(zip(plans, around.constraints.by_period, strict=True))
    )


def _found(plan: Plan, parts: Sequence[tuple[Constraint, slice]], used: Floats, alerts: list[str]) -> Found:
    standards = [(each, used[at]) for each, at in parts if isinstance(each, Standard)]
    when = f" in {name}" if (name := parts[0][0].brief.period) else ""
    broken = [
        f"The design breaks the standard design.{each.key}{when}, as no plan was found that keeps it:"
        f" {each.shortfall(x)}."
        for each, x in standards
        if each.broken(x).any()
    ]
    record = {
        each.key: {
            "setting": each.value,
            "used": float(x.max()),
            "limit": float(each.limit[x.argmax()]),
            "held": not each.broken(x).any(),
        }
        for each, x in standards
    }
    return Found(plan, record, (*broken, *alerts))


def fingerprint(city: Instance | Day, config: Config) -> dict[str, Any]:
    """All that a search's course depends on."""
    day = as_day(city)
    digest = hashlib.sha256(repr([period.hours for period in day.periods]).encode())
    for x in day.instances:
        digest.update(repr((x.lines, x.nodes.geographic)).encode())
        for part in filter(None, (x.nodes, x.links, x.zones, x.connectors, x.demand, x.microzones)):
            for values in (getattr(part, field.name) for field in fields(part)):  # type: ignore[arg-type]
                if isinstance(values, np.ndarray):
                    digest.update(values.tobytes())
    wanted: Any = {"model": True, "routes": {"max_detour"}, "design": True}
    settings = config.model_dump(mode="json", include=wanted, exclude={"design": {"cores", "budgets"}})
    return {"settings": settings, "inputs": digest.hexdigest(), "code": code_fingerprint("redesign")}
