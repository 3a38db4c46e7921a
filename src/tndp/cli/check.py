"""`tndp check`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tndp.errors import TndpError

if TYPE_CHECKING:
    from tndp.model import Instance


def check(
    instance: Annotated[Path, typer.Argument(help="The instance folder.")],
    config: Annotated[
        Path | None, typer.Option(help="Settings to check too, and to judge the demand by.")
    ] = None,
) -> None:
    """Report all faults of an instance, and warn of what is legal but suspect."""
    from tndp.cities.checks.suspects import find_suspects
    from tndp.io.native.config_file import load_config
    from tndp.io.native.instance import parse_instance
    from tndp.io.tables.findings import Findings
    from tndp.measures.size import check_size
    from tndp.model.config import Config
    from tndp.model.config_checks import unmet_wishes

    findings, settings, city = Findings(), Config(), None
    with findings.collect():
        city = parse_instance(instance, findings)
    with findings.collect():
        settings = load_config(config)
    if city and config:
        for problem, remedy in unmet_wishes(city, settings):
            findings.errors.add(config, None, problem, remedy)
    if city:
        try:
            check_size(city)
        except TndpError as error:
            problem, _, remedy = str(error).removesuffix(".").partition(". ")
            findings.errors.add(instance, None, problem, remedy)
        else:
            for fault in find_suspects(city, settings.model):
                findings.warnings.add(instance / fault.file, fault.row, fault.problem, fault.remedy)
    for label, faults in (("error", findings.errors), ("warning", findings.warnings)):
        for fault in faults:
            print(f"{label}: {fault}", file=sys.stderr)
    if city:
        print(f"{instance}: {describe(city)}.")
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
