"""Read the instance that a command is given."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tndp.model import Instance


def read_city(folder: Path) -> Instance:
    """With the warnings of `tndp check` on units and positions, since these make every result wrong."""
    from tndp.cities.checks.suspects import wrong_units
    from tndp.io.native.instance import read_instance

    city = read_instance(folder)
    for fault in wrong_units(city):
        print(f"warning: {replace(fault, file=folder / fault.file)}", file=sys.stderr)
    return city
