"""`tndp refine`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from tndp.cli.check import describe
from tndp.cli.city import read_city
from tndp.cli.options import Force
from tndp.errors import Fault, InputError


def refine(
    instance: Annotated[Path, typer.Argument(help="The instance folder. It stays as it is.")],
    out: Annotated[Path, typer.Option("--out", "-o", help="The folder of the new instance.")],
    evenly: Annotated[
        bool,
        typer.Option("--evenly", help="Give each stop of a zone the same share, whatever people.csv says."),
    ] = False,
    force: Force = False,
) -> None:
    """Write the instance again, with each zone's trips spread over its stops (microzones)."""
    from tndp.demand import microzones
    from tndp.io.native.instance import write_instance, written_files
    from tndp.io.outputs import Outputs

    city = read_city(instance)
    with Outputs("refine", [instance], force=force) as outputs:
        folder = outputs.folder(out, written_files(out, people=bool(city.people)))
        refined = microzones.refine(city, evenly=evenly)
        if not refined.microzones:
            problem = "no zone has both a position and a connector"
            raise InputError(Fault(instance, None, problem, "Fill in zones.csv and connectors.csv"))
        with folder.writing() as scratch:
            write_instance(refined, scratch)
    print(f"Wrote {out}: {describe(refined)}.")
    how = "by the people in people.csv" if city.people and not evenly else "evenly among each zone's stops"
    print(f"Trips are shared {how}{', in place of the microzones that it had' if city.microzones else ''}.")
