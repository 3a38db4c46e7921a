"""Read the instance and the plan that a command is given."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tndp.model import Instance, Plan
    from tndp.model.day import Day


def read_city(folder: Path) -> Instance:
    """With the warnings of `tndp check` on units and positions, since these make every result wrong."""
    from tndp.io.native.instance import read_instance

    city = read_instance(folder)
    _warn_of_units(city, folder)
    return city


def read_city_day(folder: Path, need_demand: bool = True) -> Day:
    """The same for a day, or an instance as one."""
    from tndp.io.native.day import read_day

    day = read_day(folder, need_demand=need_demand)
    for period, city in zip(day.periods, day.instances, strict=True):
        _warn_of_units(city, folder / period.name)
    return day


def _warn_of_units(city: Instance, folder: Path) -> None:
    from tndp.cities.checks.suspects import wrong_units

    for fault in wrong_units(city):
        print(f"warning: {replace(fault, file=folder / fault.file)}", file=sys.stderr)


def with_plan(
    city: Instance, path: Path | None, date: str | None, window: str | None
) -> tuple[Instance, Plan]:
    """The city and the buses of a plan in any form, or today's. How the plan was read goes to stderr."""
    from tndp.scenario.plans import check_choices, read_plan

    if path is None:
        check_choices(date, window)
        return city, city.existing
    plan = read_plan(path, city, date=date, window=window)
    check_choices(date, window, plan)
    sys.stderr.writelines(f"{note}\n" for note in plan.notes)
    return plan.instance, plan.lines
