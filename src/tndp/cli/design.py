"""`tndp design`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from tndp.cli.city import read_city_day
from tndp.errors import TndpError


def design(
    instance: Annotated[Path, typer.Argument(help="The folder of an instance or a day.")],
    out: Annotated[
        Path, typer.Option("--out", "-o", help="The folder for the lines, the page and the tables.")
    ],
    config: Annotated[Path | None, typer.Option(help="A config file with the keys to change.")] = None,
    budget: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE", help="Of today's bus-hours, km and buses, as 90%.", show_default="100%"
        ),
    ] = None,
    buses: Annotated[int | None, typer.Option(metavar="N", help="Cap the buses, and nothing else.")] = None,
    frequencies_only: Annotated[
        bool, typer.Option("--frequencies-only", help="Change headways, and no route.")
    ] = False,
    max_changes: Annotated[int | None, typer.Option(metavar="N", help="Change at most N routes.")] = None,
    max_headway_changes: Annotated[
        int | None, typer.Option(metavar="N", help="Give at most N other lines a new headway.")
    ] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(metavar="LINE", help="Keep this line's stops and frequency. Repeat it for more."),
    ] = None,
    keep_stops: Annotated[
        list[str] | None,
        typer.Option(metavar="LINE", help="Change only this line's headway. Repeat it for more."),
    ] = None,
    protect: Annotated[
        list[str] | None,
        typer.Option(
            metavar="LINE", help="Keep this line's stops, and never cut its buses. Repeat it for more."
        ),
    ] = None,
    terminus: Annotated[
        list[str] | None,
        typer.Option(metavar="STOP", help="Lines may also end at this stop. Repeat it for more."),
    ] = None,
    no_standards: Annotated[
        bool, typer.Option("--no-standards", help="Turn off the standards for termini, headways and so on.")
    ] = False,
    feeder: Annotated[
        str | None, typer.Option(metavar="STATION", help="Redesign only the lines around it, as its feeders.")
    ] = None,
    feeder_km: Annotated[
        float | None, typer.Option(metavar="KM", help="That district's radius.", show_default="3")
    ] = None,
    moves: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="The effort: changes of route to try.", show_default="by the city's size"
        ),
    ] = None,
    minutes: Annotated[
        float | None,
        typer.Option(
            metavar="N", help="End the search after this long. Its result then does not repeat exactly."
        ),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Seed of the search.", show_default="1")
    ] = None,
    cores: Annotated[
        int | None,
        typer.Option(metavar="N", help="The result is the same for any.", show_default="all"),
    ] = None,
) -> None:
    """Design the best network for today's money, or for another budget. Run it again to resume."""
    import tndp
    from tndp.cli.compare import print_findings
    from tndp.io.outputs import spare_inputs
    from tndp.report.design.outputs import PLAN, design_files, design_notes
    from tndp.runner.progress import logged

    settings, city = tndp.load_config(config), read_city_day(instance)
    if feeder_km is not None and not (feeder or settings.design.feeder):
        raise TndpError("--feeder-km is a radius around a station. Name the station with --feeder.")
    spare_inputs([out / name for name in design_files(city)], [config])
    with logged("design"):
        found = tndp.design(
            city,
            config=settings,
            out=out,
            budget=budget,
            buses=buses,
            frequencies_only=frequencies_only or None,
            max_changes=max_changes,
            keep=keep,
            keep_stops=keep_stops,
            max_headway_changes=max_headway_changes,
            protect=protect,
            termini=terminus,
            standards=False if no_standards else None,
            feeder=feeder,
            feeder_km=feeder_km,
            moves=moves,
            minutes=minutes,
            seed=seed,
            cores=cores,
        )
    print_findings(found.comparison, design_notes(found), out)
    print(f"The lines are in {', '.join(str(out / period.name / PLAN) for period in city.periods)}.")
