"""`tndp import`: an instance from other people's formats."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from tndp.cli.import_networks import import_benchmark, import_lintim, import_tntp
from tndp.cli.import_output import claim_instance, named_folder, write_import
from tndp.cli.options import CountsHours, Force
from tndp.errors import TndpError, some

# A fit fills the whole matrix, which would be huge between single stops. Microzones keep their detail.
_ZONES_OF_STOPS = 400
_Value = TypeVar("_Value")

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
    out: Annotated[Path, typer.Option("--out", "-o", help="The new folder. A config goes beside it.")],
    date: Annotated[
        dt.datetime | None,
        typer.Option(
            formats=["%Y-%m-%d", "%Y%m%d"], help="Day of service.", show_default="a typical weekday"
        ),
    ] = None,
    window: Annotated[
        str | None, typer.Option(help="Trips that leave in this span are kept.", show_default="07:00-09:00")
    ] = None,
    period: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HH:MM-HH:MM", help="Import a day, with this period. Repeat it for each."),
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
        list[str] | None,
        typer.Option(
            metavar="[PERIOD=]FILE", help="Trips an hour: a long table or square matrix (CSV, xlsx), or OMX."
        ),
    ] = None,
    gravity: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[PERIOD=]TRIPS",
            help="Model this many trips an hour from the zones' population and jobs.",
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
    from tndp.cities.imported.city import import_day
    from tndp.cities.imported.columns import Columns
    from tndp.cities.imported.travel import TravelSources
    from tndp.io.gtfs.window import parse_window
    from tndp.io.native.periods import parse_periods

    if period and window:
        raise TndpError("--window is for one span, and --period for the spans of a day. Use one of them.")
    spans = [(name.strip(), span) for name, _, span in (text.partition("=") for text in period or ())]
    periods = parse_periods(spans, "--period") if spans else ()
    names = [each.name for each in periods]
    trips, totals = (
        _by_period("--demand", demand, names, _existing),
        _by_period("--gravity", gravity, names, float),
    )
    if counts_hours and not counts:
        raise TndpError("--counts-hours gives the hours of counts. Give those with --counts.")
    if counts and not (zones or demand or max_zones):
        max_zones = _ZONES_OF_STOPS
    columns = Columns(column or (), count or ())
    inputs = [*feeds, osm, zones, counts, *(trips.values() if isinstance(trips, dict) else [trips])]
    output = claim_instance(context, out, inputs, force, bool(zones), periods)
    day, summary = import_day(
        feeds,
        name=named_folder(out).name,
        date=date.date() if date else None,
        window=None if window is None else parse_window(window),
        periods=periods,
        merge_metres=merge_metres,
        keep_restricted=keep_restricted,
        osm=osm,
        travel=TravelSources(zones, trips, totals, decay, max_zones, columns, microzones, bool(counts)),
    )
    size = f"{len(day.instances[0].nodes.ids):,} nodes, {len(day.instances[0].links.km):,} links"
    size += f", in {', '.join(names)}" if names else ""
    write_import(day, summary, output, size, counts, counts_hours or ())


def _existing(text: str) -> Path:
    if not Path(text).is_file():
        raise ValueError(f"File {text!r} does not exist")
    return Path(text)


def _by_period(
    flag: str, given: list[str] | None, names: list[str], convert: Callable[[str], _Value]
) -> _Value | dict[str, _Value] | None:
    """One value, or one for each period. A file's own name may hold `=`."""
    if not given:
        return None
    named = {name: text for name, is_named, text in (each.partition("=") for each in given) if is_named}
    try:
        if not names or (len(given) == 1 and (not named or Path(given[0]).is_file())):
            return convert(given[-1])
        if unknown := [name for name in named if name not in names]:
            raise TndpError(f"{flag} names {some(unknown)}, which is no --period. Use {', '.join(names)}.")
        if missing := [name for name in names if name not in named]:
            raise TndpError(f"Period {some(missing)} has no demand. Add {flag} {missing[0]}=...")
        if len(given) > len(names):
            raise TndpError(f"{flag} is given more often than there are periods. Give it once for each.")
        return {name: convert(text) for name, text in named.items()}
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint=f"'{flag}'") from None
