"""`tndp evaluate`."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from tndp.cli.city import read_city, with_plan
from tndp.cli.options import FeedDate, FeedWindow, Force


def evaluate(
    context: typer.Context,
    instance: Annotated[Path, typer.Argument(help="The instance folder.")],
    lines: Annotated[
        Path | None, typer.Option(help="A plan to score: a lines.csv, a table of edits or a feed.")
    ] = None,
    config: Annotated[Path | None, typer.Option(help="A config file with the keys to change.")] = None,
    keep_frequencies: Annotated[
        bool,
        typer.Option(
            "--keep-frequencies", help="Keep the lines' own frequencies; do not set them by demand."
        ),
    ] = False,
    crowding: Annotated[
        bool, typer.Option("--crowding", help="Full buses leave riders waiting. Also prints the gap.")
    ] = False,
    skims: Annotated[
        Path | None, typer.Option(help="Write the weighted minutes between all zones to a .csv or .omx file.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    date: FeedDate = None,
    window: FeedWindow = None,
    force: Force = False,
) -> None:
    """Score a bus network: the objective and each of its terms, for one hour."""
    import tndp
    from tndp.io.outputs import Outputs
    from tndp.io.skims import check_skims_path, write_skims
    from tndp.measures.crowding import assign_crowded
    from tndp.measures.evaluator import for_one_plan

    if skims:
        check_skims_path(skims)
        outputs = context.with_resource(Outputs("evaluate", [instance, lines, config], force=force))
        skims_file = outputs.file(skims)
    model, city = tndp.load_config(config).model, read_city(instance)
    city, plan = with_plan(city, lines, date, window)
    evaluator = for_one_plan(city, model, keep_frequencies)
    evaluation = evaluator.evaluate(plan, keep_frequencies=keep_frequencies)
    crowded = assign_crowded(evaluator, evaluation.lines) if crowding else None
    terms = vars(evaluation.terms)
    notes: list[str] = []
    if crowded:
        terms = vars(crowded.evaluation.terms) | {"gap": crowded.gap, "rounds": crowded.rounds}
        notes += crowded.notes
        if not crowded.converged:
            notes.append(
                f"Where buses run full, single waits have not settled. The mean trip moved by "
                f"{crowded.drift:.2%} in the second half of the rounds. Raise model.crowding_rounds to go on."
            )
    if skims:
        effective = crowded.effective if crowded else None
        with skims_file.writing() as scratch:
            write_skims(scratch, city.zones.ids, evaluator.skims(evaluation.lines, effective))
    if as_json:
        print(json.dumps(terms, indent=2))
        sys.stderr.writelines(f"{note}\n" for note in notes)
        return
    for name, value in terms.items():
        shown = f"{value:.2%}" if name == "gap" else f"{value:,.{0 if isinstance(value, int) else 2}f}"
        print(f"{name:<24}{shown:>16}")
    if plan and not keep_frequencies:
        notes.append(
            "The frequencies were re-set by demand. To score the lines' own, add --keep-frequencies."
        )
    if city.demand_kind in ("modelled", "generated"):
        notes.append(f"The demand is {city.demand_kind}, not observed.")
    if skims:
        notes.append(f"Wrote {skims}.")
    sys.stdout.writelines(f"{note}\n" for note in notes)
