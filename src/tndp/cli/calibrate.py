"""`tndp calibrate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from tndp.cli.options import CountsHours, Force


def calibrate(
    instance: Annotated[Path, typer.Argument(help="The folder of an instance or a day. It stays as it is.")],
    counts: Annotated[Path, typer.Option(help="Counted riders: CSV, xlsx or a GTFS-ride feed.")],
    out: Annotated[Path, typer.Option("--out", "-o", help="The folder of the new instance.")],
    config: Annotated[Path | None, typer.Option(help="A config file with the keys to change.")] = None,
    seed: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="Seed of the groups of routes to leave out.", show_default="1"),
    ] = None,
    hours: CountsHours = None,
    force: Force = False,
) -> None:
    """Write the instance again, with its demand fitted to counted riders."""
    import tndp
    from tndp.io.native.day import day_files, write_day
    from tndp.io.outputs import Outputs
    from tndp.report.calibration import fit_sentences

    settings, day = tndp.load_config(config), tndp.load_day(instance)
    with Outputs("calibrate", [instance, counts, config], force=force) as outputs:
        folder = outputs.folder(out, day_files(out, day.periods, bool(day.instances[0].people)))
        fitted = tndp.calibrate(day, counts, config=settings, seed=seed, hours=hours or ())
        with folder.writing() as scratch:
            write_day(fitted, scratch)
    print("\n".join(fit_sentences(fitted)))
    whose = "Its" if day.plain else "Each period's"
    print(f"Wrote {out}. {whose} fit_routes.csv has each route's boardings.")
