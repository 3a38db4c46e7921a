"""Compare networks that are given as lines, or as any file that holds a plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from tndp.model import Instance, Line
from tndp.model.config import Config
from tndp.scenario.alternative import Alternative
from tndp.scenario.comparison import Comparison
from tndp.scenario.plans import ReadPlan, check_choices, read_plan
from tndp.scenario.scenario import PLAN, TODAY, Scenario

Source = Sequence[Line] | str | PathLike[str]


def compare_sources(
    instance: Instance,
    plan: Source,
    against: Source | None,
    config: Config,
    *,
    crowding: bool = False,
    date: str | None = None,
    window: str | None = None,
) -> Comparison:
    """Compare `plan` with `against`, or with today. `date` and `window` choose the service of a feed."""

    def read(source: Source, city: Instance, name: str) -> tuple[ReadPlan, str]:
        if not isinstance(source, str | PathLike):
            return ReadPlan(*city._with_plan(source), (), "lines"), name
        return read_plan(Path(source), city, date=date, window=window), plan_name(Path(source))

    first = (
        read(instance.existing, instance, TODAY)
        if against is None
        else read(against, instance, "another plan")
    )
    # Either plan may add stops. Both are edits to today, and both are scored on the city with all the stops.
    grown = replace(first[0].instance, lines=instance.lines, merged_stops=instance.merged_stops)
    second = read(plan, grown, PLAN)
    check_choices(date, window, first[0], second[0])
    scenario = Scenario(replace(second[0].instance, lines=instance.lines), config)
    after = alternative_of(scenario, *second)
    before = None if against is None else alternative_of(scenario, *first)
    notes = [
        ("" if against is None else f"{name}: ") + note
        for found, name in (first, second)
        for note in found.notes
    ]
    return replace(scenario.compare(after, before, crowding=crowding), notes=tuple(notes))


def alternative_of(scenario: Scenario, plan: ReadPlan, name: str) -> Alternative:
    """With the plan's own fixed lines."""
    return scenario.alternative((*plan.lines, *plan.instance.fixed_lines), name, whole=True)


def plan_name(path: Path) -> str:
    """Enough of a path to tell plans apart. A page is passed on, so it names no folder of the machine."""
    if path.name and not path.is_absolute() and ".." not in path.parts:
        return path.as_posix()
    path = path.resolve()
    return f"{path.parent.name}/{path.name}" if path.name == "lines.csv" else path.name
