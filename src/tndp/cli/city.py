"""Read the instance and the plan that a command is given."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tndp.model import Instance, Plan


def read_city(folder: Path) -> Instance:
    """With the warnings of `tndp check` on units and positions, since these make every result wrong."""
    from tndp.cities.checks.suspects import wrong_units
    from tndp.io.native.instance import read_instance

    city = read_instance(folder)
    for fault in wrong_units(city):
        print(f"warning: {replace(fault, file=folder / fault.file)}", file=sys.stderr)
    return city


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
