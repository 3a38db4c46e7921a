"""`tndp evaluate`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

import typer


def evaluate(
    instance: Annotated[Path, typer.Argument(help="The instance folder.")],
    lines: Annotated[Path | None, typer.Option(help="Score these lines, not the existing network.")] = None,
    config: Annotated[Path | None, typer.Option(help="A config file with the keys to change.")] = None,
    keep_frequencies: Annotated[
        bool, typer.Option("--keep-frequencies", help="Assign once, at the file's own frequencies.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Score a bus network: the objective and each of its terms, for one hour."""
    import tndp

    settings = tndp.load_config(config)
    city = tndp.load_instance(instance)
    plan = tndp.load_plan(lines, city) if lines else None
    terms = vars(tndp.evaluate(city, plan, config=settings, keep_frequencies=keep_frequencies).terms)
    if as_json:
        print(json.dumps(terms, indent=2))
        return
    for name, value in terms.items():
        print(f"{name:<24}{value:>16,.{0 if isinstance(value, int) else 2}f}")
    if city.demand_kind in ("modelled", "generated"):
        print(f"The demand is {city.demand_kind}, not observed.")
