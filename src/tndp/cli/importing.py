"""`tndp import`: an instance from other people's formats."""

from __future__ import annotations

import datetime as dt
from pathlib import Path
from typing import Annotated, Any

import typer

from tndp.cli.import_networks import import_benchmark, import_lintim, import_tntp
from tndp.cli.import_output import claim_instance, named_folder, write_import
from tndp.cli.options import CountsHours, Force
from tndp.errors import TndpError

# A fit fills the whole matrix, which would be huge between single stops. Microzones keep their detail.
_ZONES_OF_STOPS = 400

app = typer.Typer(help="Make an instance from your own files.", no_args_is_help=True)
app.command("tntp")(import_tntp)
app.command("benchmark")(import_benchmark)
app.command("lintim")(import_lintim)


def _file(text: str) -> Any:
    return typer.Option(help=text, exists=True, dir_okay=False, show_default=False)


@app.command("gtfs")
def import_gtfs(
    context: typer.Context,
    feeds: Annotated[list[Path], typer.Argument(help="GTFS feeds: zip files or folders.")],
    out: Annotated[Path, typer.Option("--out", "-o", help="The instance folder. A config goes beside it.")],
    date: Annotated[
        dt.datetime | None,
        typer.Option(
            formats=["%Y-%m-%d", "%Y%m%d"], help="Day of service.", show_default="a typical weekday"
        ),
    ] = None,
    window: Annotated[
        str | None, typer.Option(help="Trips that leave in this span are kept.", show_default="07:00-09:00")
    ] = None,
    merge_metres: Annotated[
        float, typer.Option(min=0, help="Stops this close merge; 0 keeps them apart.")
    ] = 100,
    keep_restricted: Annotated[
        bool,
        typer.Option("--keep-restricted", help="Keep school, on-demand and other service not open to all."),
    ] = False,
    osm: Annotated[Path | None, _file("An OpenStreetMap extract, for new bus streets and walking.")] = None,
    counts: Annotated[
        Path | None,
        typer.Option(help="Counted riders (CSV, xlsx or GTFS-ride), to fit the demand to.", exists=True),
    ] = None,
    counts_hours: CountsHours = None,
    zones: Annotated[
        Path | None, _file("A table with id, lon, lat, or a GIS layer of points or polygons.")
    ] = None,
    demand: Annotated[
        Path | None, _file("Trips an hour: a long table or square matrix (CSV, xlsx), or OMX.")
    ] = None,
    gravity: Annotated[
        float | None,
        typer.Option(
            metavar="TRIPS", help="Model this many trips an hour from the zones' population and jobs."
        ),
    ] = None,
    decay: Annotated[float, typer.Option(help="How fast modelled trips fall off, per km.")] = 0.2,
    max_zones: Annotated[
        int | None, typer.Option(min=2, help="Group the zones into at most this many.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=NAME", help="Your name for a column of the zones or demand, as in jobs=EMP."
        ),
    ] = None,
    count: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]COLUMN", help="A column of the zones that counts a group of people, as in no_car."
        ),
    ] = None,
    force: Force = False,
    microzones: Annotated[
        bool, typer.Option(help="Spread each zone's trips over its stops, and keep the trips within a zone.")
    ] = True,
) -> None:
    """Import a city from GTFS, with its streets, zones and demand if you have them."""
    from tndp.cities.imported.city import import_city
    from tndp.cities.imported.columns import Columns
    from tndp.cities.imported.travel import TravelSources
    from tndp.io.gtfs.window import parse_window

    if counts_hours and not counts:
        raise TndpError("--counts-hours gives the hours of counts. Give those with --counts.")
    if counts and not (zones or demand or max_zones):
        max_zones = _ZONES_OF_STOPS
    columns = Columns(column or (), count or ())
    output = claim_instance(context, out, [*feeds, osm, zones, demand, counts], force, people=bool(zones))
    instance, summary = import_city(
        feeds,
        name=named_folder(out).name,
        date=date.date() if date else None,
        window=None if window is None else parse_window(window),
        merge_metres=merge_metres,
        keep_restricted=keep_restricted,
        osm=osm,
        travel=TravelSources(zones, demand, gravity, decay, max_zones, columns, microzones, bool(counts)),
    )
    size = f"{len(instance.nodes.ids):,} nodes, {len(instance.links.km):,} links"
    write_import(instance, summary, output, size, counts, counts_hours or ())
