"""`tndp import tntp`, `benchmark` and `lintim`: researchers' networks, which have demand but no lines."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from tndp.cli.check import describe
from tndp.cli.import_output import claim_instance, write_import
from tndp.cli.options import Force
from tndp.errors import Fault, InputError

if TYPE_CHECKING:
    from tndp.io.outputs import Output
    from tndp.io.summary import Summary
    from tndp.model import Instance


def _above_zero(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter("Give a number above 0.")
    return value


Out = Annotated[Path, typer.Option("--out", "-o", help="The instance folder. A config goes beside it.")]
LengthUnit = Annotated[
    Literal["km", "miles", "metres", "feet"] | None, typer.Option(help="The unit of the links' lengths.")
]
TimeUnit = Annotated[
    Literal["minutes", "hours", "seconds"] | None, typer.Option(help="The unit of the links' times.")
]
Hours = Annotated[float, typer.Option(callback=_above_zero, help="The hours that the file's trips cover.")]
MaxZones = Annotated[int | None, typer.Option(min=2, help="Group the zones into at most this many.")]


def import_tntp(
    context: typer.Context,
    net: Annotated[Path, typer.Argument(help="The links, NAME_net.tntp.")],
    out: Out,
    trips: Annotated[Path | None, typer.Option(help="The trips, if not NAME_trips.tntp beside NET.")] = None,
    nodes: Annotated[
        Path | None, typer.Option(help="The positions, as TNTP or GeoJSON, if not NAME_node.tntp beside NET.")
    ] = None,
    length_unit: LengthUnit = None,
    time_unit: TimeUnit = None,
    hours: Hours = 1,
    max_zones: MaxZones = None,
    force: Force = False,
) -> None:
    """Import a road network and trip table in TNTP format."""
    from tndp.io.research.tntp import files, instance
    from tndp.io.summary import Summary

    if not net.is_file():
        raise InputError(Fault(net, None, "there is no such file", "Give the network's file, NAME_net.tntp"))
    summary, trips, nodes = Summary(), trips or files.trips_beside(net), nodes or files.nodes_beside(net)
    output = claim_instance(context, out, [net, trips, nodes], force)
    city = instance.import_tntp(
        net, trips, nodes, summary, length_unit=length_unit, time_unit=time_unit, max_zones=max_zones
    )
    _finish(city, summary, output, hours, max_zones)


def import_benchmark(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="One of NAME_nodes.txt, NAME_links.txt and NAME_demand.txt.")],
    out: Out,
    speed: Annotated[
        float | None,
        typer.Option(
            callback=_above_zero,
            help="The km/h that turn times into lengths.",
            show_default="straight lines if the positions are real, else 20",
        ),
    ] = None,
    hours: Hours = 1,
    max_zones: MaxZones = None,
    force: Force = False,
) -> None:
    """Import a network kept as nodes, links and demand files, like Mandl's, Mumford's and Rivera."""
    from tndp.io.research import benchmark
    from tndp.io.summary import Summary

    summary, (name, files) = Summary(), benchmark.find_files(file)
    output = claim_instance(context, out, files.values(), force)
    city = benchmark.import_benchmark(name, files, summary, speed=speed, max_zones=max_zones)
    _finish(city, summary, output, hours, max_zones)


def import_lintim(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(help="A LinTim data set, or the folder of its Stop.giv.")],
    out: Out,
    length_unit: LengthUnit = None,
    time_unit: TimeUnit = None,
    hours: Hours = 1,
    max_zones: MaxZones = None,
    force: Force = False,
) -> None:
    """Import LinTim's Stop.giv, Edge.giv and OD.giv."""
    from tndp.io.research.lintim import instance
    from tndp.io.summary import Summary

    summary = Summary()
    output = claim_instance(context, out, [folder], force)
    city = instance.import_lintim(
        folder, summary, length_unit=length_unit, time_unit=time_unit, max_zones=max_zones
    )
    _finish(city, summary, output, hours, max_zones)


def _finish(city: Instance, summary: Summary, output: Output, hours: float, max_zones: int | None) -> None:
    from tndp.cities.imported.zones import with_fewer_zones
    from tndp.io.research.roads import MADE_UP_LAYOUT

    total = city.demand.trips.sum()
    summary.kept(f"{total:,.0f} trips, taken to be those of {hours:g} hour{'s' * (hours != 1)} (see --hours)")
    if not total:
        summary.warn("There are no trips, so no network can be designed yet.")
    city = replace(city, demand=replace(city.demand, trips=city.demand.trips / hours))
    if max_zones and max_zones < (zones := len(city.zones.ids)):
        city = with_fewer_zones(city, max_zones)
        summary.kept(f"{zones:,} zones, grouped into {len(city.zones.ids):,}")
    if MADE_UP_LAYOUT in summary.warnings:
        # Maps and exports carry the credits.
        city = replace(city, credits=(*city.credits, "the layout is made up"))
    write_import(replace(city, warnings=summary.warnings), summary, output, describe(city))
