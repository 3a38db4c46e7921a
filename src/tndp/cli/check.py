"""`tndp check`."""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tndp.errors import TndpError

if TYPE_CHECKING:
    from tndp.model import Instance


def check(
    instance: Annotated[Path, typer.Argument(help="The folder of an instance or a day.")],
    config: Annotated[
        Path | None, typer.Option(help="Settings to check too, and to judge the demand by.")
    ] = None,
) -> None:
    """Report all faults of an instance, and warn of what is legal but suspect."""
    from tndp.cities.checks.suspects import find_suspects
    from tndp.io.native.config_file import load_config
    from tndp.io.native.day import check_demand, parse_day
    from tndp.io.tables.findings import Findings
    from tndp.measures.size import check_size
    from tndp.model.config import Config
    from tndp.model.config_checks import unmet_wishes

    findings, settings, day = Findings(), Config(), None
    with findings.collect():
        if day := parse_day(instance, findings):
            check_demand(day, instance)
    with findings.collect():
        settings = load_config(config)
    cities = {instance / p.name: x for p, x in zip(day.periods, day.instances, strict=True)} if day else {}
    if day and config:
        lines = tuple(line for city in day.instances for line in city.lines)
        for problem, remedy in unmet_wishes(replace(day.instances[0], lines=lines), settings):
            findings.errors.add(config, None, problem, remedy)
    for folder, city in cities.items():
        try:
            check_size(city)
        except TndpError as error:
            problem, _, remedy = str(error).removesuffix(".").partition(". ")
            findings.errors.add(folder, None, problem, remedy)
        else:
            for fault in find_suspects(city, settings.model):
                findings.warnings.add(folder / fault.file, fault.row, fault.problem, fault.remedy)
    for label, faults in (("error", findings.errors), ("warning", findings.warnings)):
        for fault in faults:
            print(f"{label}: {fault}", file=sys.stderr)
    for folder, city in cities.items():
        print(f"{folder}: {describe(city)}.")
    print(f"{_count(len(findings.errors), 'error')}, {_count(len(findings.warnings), 'warning')}.")
    if findings.errors:
        raise typer.Exit(1)


def describe(instance: Instance) -> str:
    """An instance's size in a line."""
    kind = f" ({instance.demand_kind})" if instance.demand_kind else ""
    micro = f" with {_count(len(instance.microzones.zone), 'microzone')}" if instance.microzones else ""
    parts = (
        _count(len(instance.nodes.ids), "node"),
        _count(len(instance.links.km), "link"),
        _count(len(instance.zones.ids), "zone") + micro,
        _count(round(instance.demand.trips.sum()), "trip") + f" an hour{kind}",
        _count(len(instance.existing), "bus line"),
        _count(len(instance.fixed_lines), "fixed line"),
    )
    return ", ".join(parts)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
