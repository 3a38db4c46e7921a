"""`tndp export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from tndp.cli.city import read_city_day
from tndp.cli.options import FeedDate, FeedWindow, Force
from tndp.errors import TndpError


def export(
    instance: Annotated[Path, typer.Argument(help="The folder of an instance or a day.")],
    lines: Annotated[
        Path | None,
        typer.Option(help="A plan to write: a design's folder, a lines.csv, a table of edits or a feed."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(help="The settings with which to work out the loads.")
    ] = None,
    geojson: Annotated[Path | None, typer.Option(help="The GeoJSON file to write.")] = None,
    gtfs: Annotated[Path | None, typer.Option(help="The GTFS feed to write, a zip file.")] = None,
    timetable: Annotated[
        bool, typer.Option("--timetable", help="Write an instance's feed as single trips, as a day's is.")
    ] = False,
    dates: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="FIRST LAST", help="The timetable's dates, as 2027-01-04 2027-06-04."),
    ] = None,
    weekdays: Annotated[
        str | None,
        typer.Option(help="Its days, as mon-fri or sat,sun.", show_default="like the import's date"),
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(
            help="The feed's time zone, such as Europe/Rome.",
            show_default="the import's in a timetable, else UTC",
        ),
    ] = None,
    centre: Annotated[
        tuple[float, float] | None, typer.Option(metavar="LON LAT", help="Where to put a city given in x,y.")
    ] = None,
    date: FeedDate = None,
    window: FeedWindow = None,
    force: Force = False,
) -> None:
    """Write a network, at its own frequencies and with the fixed lines, as GeoJSON, GTFS or both."""
    from tndp.api.export import export_plans, with_plans
    from tndp.io.native.config_file import load_config
    from tndp.io.outputs import Outputs

    model, day = load_config(config).model, read_city_day(instance, need_demand=False)
    day, plans, read = with_plans(day, lines, date, window)
    sys.stderr.writelines(f"{note}\n" for note in read)
    buses, fixed = (
        {line.name for plan in each for line in plan}
        for each in (plans, (c.fixed_lines for c in day.instances))
    )
    if not buses and not fixed:
        raise TndpError(f"{lines or instance} has no lines to export. Give a plan with --lines FILE.")
    with Outputs("export", [instance, lines, config], force=force) as outputs:
        notes = export_plans(
            day,
            plans,
            model,
            outputs,
            geojson=geojson,
            gtfs=gtfs,
            timetable=timetable,
            dates=dates,
            weekdays=weekdays,
            timezone=timezone,
            centre=centre,
        )
    targets = " and ".join(str(path) for path in (geojson, gtfs) if path)
    print(f"Wrote {targets}: {len(buses)} bus and {len(fixed)} fixed lines.", *notes, sep="\n")
