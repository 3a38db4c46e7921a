"""Compare networks that are given as lines, or as any file that holds a plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from tndp.errors import TndpError
from tndp.model import Instance, Line
from tndp.model.config import Config
from tndp.scenario.comparison import PLAN, TODAY, Comparison, compare_sides
from tndp.scenario.plans import read_plan
from tndp.scenario.sides import Network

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
    kinds = []

    def read(source: Source, city: Instance, name: str) -> tuple[Network, list[str]]:
        if not isinstance(source, str | PathLike):
            return Network(*city._with_plan(source), name), []
        found, name = read_plan(Path(source), city, date=date, window=window), _name(Path(source))
        kinds.append(found.kind)
        whose = "" if against is None else f"{name}: "
        return Network(found.instance, found.lines, name), [whose + note for note in found.notes]

    if against is None:
        first, notes = read(instance.existing, instance, TODAY)
    else:
        first, notes = read(against, instance, "another plan")
    # Either plan may add stops. Both are edits to today, and both are scored on the city with all the stops.
    second, more = read(plan, replace(first.instance, lines=instance.lines), PLAN)
    if (date or window) and "gtfs" not in kinds:
        raise TndpError(
            "A date and a window choose the service of a GTFS feed, and no plan here is one. "
            "For another day or time, import the city again with them."
        )
    first = first._replace(instance=replace(second.instance, lines=first.instance.lines))
    return replace(compare_sides(first, second, config, crowding=crowding), notes=(*notes, *more))


def _name(path: Path) -> str:
    """Enough of a path to tell plans apart. A page is passed on, so it names no folder of the machine."""
    if path.name and not path.is_absolute() and ".." not in path.parts:
        return path.as_posix()
    path = path.resolve()
    return f"{path.parent.name}/{path.name}" if path.name == "lines.csv" else path.name
