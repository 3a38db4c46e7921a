"""`tndp export`."""

from pathlib import Path
from typing import Annotated

import typer

from tndp.cli.city import read_city, with_plan
from tndp.cli.options import FeedDate, FeedWindow, Force
from tndp.errors import TndpError


def export(
    instance: Annotated[Path, typer.Argument(help="The instance folder.")],
    lines: Annotated[
        Path | None, typer.Option(help="A plan to write: a lines.csv, a table of edits or a feed.")
    ] = None,
    config: Annotated[
        Path | None, typer.Option(help="The settings with which to work out the loads.")
    ] = None,
    geojson: Annotated[Path | None, typer.Option(help="The GeoJSON file to write.")] = None,
    gtfs: Annotated[Path | None, typer.Option(help="The GTFS feed to write, a zip file.")] = None,
    timezone: Annotated[str, typer.Option(help="The feed's time zone, such as Europe/Rome.")] = "UTC",
    centre: Annotated[
        tuple[float, float] | None, typer.Option(metavar="LON LAT", help="Where to put a city given in x,y.")
    ] = None,
    date: FeedDate = None,
    window: FeedWindow = None,
    force: Force = False,
) -> None:
    """Write a network, at its own frequencies and with the fixed lines, as GeoJSON, GTFS or both."""
    from tndp.api.export import export_plan
    from tndp.io.native.config_file import load_config
    from tndp.io.outputs import Outputs

    targets = [path for path in (geojson, gtfs) if path]
    if not targets:
        raise TndpError("nothing to write. Give --geojson FILE, --gtfs FILE or both.")
    if geojson == gtfs or any(path.is_dir() for path in targets):
        raise TndpError(
            "--geojson and --gtfs each need a file of their own, such as plan.geojson and plan.zip."
        )
    model, city = load_config(config).model, read_city(instance)
    city, plan = with_plan(city, lines, date, window)
    if not plan and not city.fixed_lines:
        raise TndpError(f"{lines or instance} has no lines to export. Give a plan with --lines FILE.")
    with Outputs("export", [instance, lines, config], force=force) as outputs:
        layer, feed = (outputs.file(path) if path else None for path in (geojson, gtfs))
        export_plan(city, plan, model, geojson=layer, gtfs=feed, timezone=timezone, centre=centre)
    print(
        f"Wrote {' and '.join(map(str, targets))}: {len(plan)} bus and {len(city.fixed_lines)} fixed lines."
    )
    if idle := sum(not run.frequency for line in (*plan, *city.fixed_lines) for run in line.directions):
        print(f"Directions with a frequency of 0 carry nobody and are in no GTFS feed: there are {idle}.")
