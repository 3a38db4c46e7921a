"""`tndp compare`."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tndp.cli.city import read_city_day
from tndp.cli.options import FeedDate, FeedWindow, Force
from tndp.errors import TndpError

if TYPE_CHECKING:
    from tndp.scenario.comparison import Comparison


def compare(
    instance: Annotated[Path, typer.Argument(help="The folder of an instance or a day.")],
    plan: Annotated[
        Path,
        typer.Argument(help="A lines.csv or a design's folder, a table of edits to today, or a GTFS feed."),
    ],
    out: Annotated[Path, typer.Option("--out", "-o", help="The folder for the page and the tables.")],
    against: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="Compare with this plan, not with today.")
    ] = None,
    config: Annotated[Path | None, typer.Option(help="A config file with the keys to change.")] = None,
    crowding: Annotated[
        bool, typer.Option("--crowding", help="Also assign with full buses: does the gain survive?")
    ] = False,
    date: FeedDate = None,
    window: FeedWindow = None,
    geopackage: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the tables as one GeoPackage.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    force: Force = False,
) -> None:
    """Show who gains and who loses from a plan, and what it costs: a page, tables and map layers."""
    import tndp
    from tndp.io.geopackage import check_closed, layers_digest, write_geopackage
    from tndp.io.outputs import Outputs
    from tndp.report.comparison.outputs import TABLES, comparison_files, layers, write_comparison
    from tndp.scenario.summary import summarise

    if geopackage and (geopackage.suffix.lower() != ".gpkg" or geopackage.is_dir()):
        raise TndpError(f"--geopackage needs a file whose name ends in .gpkg, not {geopackage}.")
    settings, city = tndp.load_config(config), read_city_day(instance)
    with Outputs("compare", [instance, plan, against, config], force=force) as outputs:
        folder = outputs.folder(out, comparison_files(city))
        if geopackage:
            check_closed(geopackage)
            package = outputs.file(geopackage, partial(layers_digest, TABLES))
        found = tndp.compare(
            city, plan, against=against, config=settings, crowding=crowding, date=date, window=window
        )
        with folder.writing() as scratch:
            write_comparison(found, scratch)
        if geopackage:
            with package.writing() as scratch:
                write_geopackage(layers(found), scratch, geopackage)
    if as_json:
        print(json.dumps(summarise(found), indent=2))
        for note in found.notes:
            print(note, file=sys.stderr)
        return
    print_findings(found, found.notes, out)


def print_findings(found: Comparison, notes: Sequence[str], out: Path) -> None:
    """The page's opening sentences, for the terminal."""
    from tndp.report.comparison.cautions import cautions
    from tndp.report.comparison.outputs import PAGE
    from tndp.report.comparison.sentences import findings, glossary, period

    sections = {
        **{heading: [each.sentence for each in group] for heading, group in findings(found).items()},
        "Words": glossary(found),
        "About the plan": notes,
        "Read with care": cautions(found),
    }
    if found.alerts:
        print("\n  ".join(["Read this first", *found.alerts]))
    print(f"Before: {found.before.name}. After: {found.after.name}. {period(found)}")
    for title, sentences in sections.items():
        if sentences:
            print("\n  ".join([title, *sentences]))
    print(f"Open {out / PAGE} in a browser; the tables are beside it.")
