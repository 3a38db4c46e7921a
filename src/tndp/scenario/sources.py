"""Compare networks that are given as lines, or as any file that holds a plan."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from pathlib import Path

from tndp.io.native.day import check_demand
from tndp.model import Instance
from tndp.model.config import Config
from tndp.model.day import Day
from tndp.scenario.alternative import Alternative
from tndp.scenario.comparison import Comparison
from tndp.scenario.day import compare_day
from tndp.scenario.periods import each_period
from tndp.scenario.plans import ReadPlan, Source, check_choices, read_source
from tndp.scenario.scenario import PLAN, Scenario


def compare_sources(
    day: Day,
    plan: Source,
    against: Source | None,
    config: Config,
    *,
    crowding: bool = False,
    date: str | None = None,
    window: str | None = None,
) -> Comparison:
    """Compare `plan` with `against`, or with today. `date` and `window` choose the service of a feed."""

    def name(source: Source, otherwise: str) -> str:
        return plan_name(Path(source)) if isinstance(source, str | PathLike) else otherwise

    def in_period(city: Instance, old: ReadPlan, new: ReadPlan) -> Comparison:
        scenario = Scenario(replace(new.instance, lines=city.lines), config)
        after = alternative_of(scenario, new, name(plan, PLAN))
        before, notes = None, new.notes
        if against is not None:
            before = alternative_of(scenario, old, name(against, "another plan"))
            notes = tuple(f"{x.name}: {note}" for x, y in ((before, old), (after, new)) for note in y.notes)
        return replace(scenario.compare(after, before, crowding=crowding), notes=notes)

    check_demand(day)
    first = read_source(day.existing if against is None else against, day, date, window)
    # Either plan may add stops. Both are edits to today, and both are scored on the city with all the stops.
    grown = (
        replace(old.instance, lines=city.lines, merged_stops=city.merged_stops)
        for city, old in zip(day.instances, first, strict=True)
    )
    second = read_source(plan, replace(day, instances=tuple(grown)), date, window)
    check_choices(date, window, first[0], second[0])
    return compare_day(day, each_period(day, in_period, first, second))


def alternative_of(scenario: Scenario, plan: ReadPlan, name: str) -> Alternative:
    """With the plan's own fixed lines."""
    return scenario.alternative((*plan.lines, *plan.instance.fixed_lines), name, whole=True)


def plan_name(path: Path) -> str:
    """Enough of a path to tell plans apart. A page is passed on, so it names no folder of the machine."""
    if path.name and not path.is_absolute() and ".." not in path.parts:
        return path.as_posix()
    path = path.resolve()
    return f"{path.parent.name}/{path.name}" if path.name == "lines.csv" else path.name
