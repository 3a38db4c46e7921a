"""`tndp validate`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

import typer

from tndp.cli.options import CountsHours, Force


def validate(
    instance: Annotated[Path, typer.Argument(help="The folder of an instance or a day.")],
    counts: Annotated[Path, typer.Option(help="Counted riders: CSV, xlsx or a GTFS-ride feed.")],
    lines: Annotated[
        Path | None,
        typer.Option(
            metavar="PLAN", help="The network that was counted, if not today's: a lines.csv, edits or a feed."
        ),
    ] = None,
    config: Annotated[Path | None, typer.Option(help="A config file with the keys to change.")] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="A folder for the page and the tables.")
    ] = None,
    hours: CountsHours = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    force: Force = False,
) -> None:
    """Set modelled boardings against counted ones, by route and by stop."""
    import tndp
    from tndp.io.native.day import in_periods, read_day
    from tndp.io.outputs import Outputs
    from tndp.report.validation.outputs import FILES, PAGE, write_validation
    from tndp.report.validation.sentences import as_text
    from tndp.scenario.validation import validate_files

    settings, city = tndp.load_config(config), read_day(instance)
    with Outputs("validate", [instance, counts, lines, config], force=force) as outputs:
        names = list(dict.fromkeys([*FILES, *in_periods(city.periods, FILES)]))
        folder = outputs.folder(out, names) if out else None
        found = validate_files(city, counts, lines, settings, hours or ())
        if folder:
            with folder.writing() as scratch:
                write_validation(found, scratch)
    if as_json:
        print(json.dumps(found.summary(), indent=2))
        return
    print(as_text(found))
    print(f"Open {out / PAGE} in a browser." if out else "Add --out FOLDER for plots, a map and tables.")
