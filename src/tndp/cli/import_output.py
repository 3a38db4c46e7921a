"""How every import ends: the instance, a first config beside it, and what to run next."""

from __future__ import annotations

import os
import shlex
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from tndp.io.outputs import Output
    from tndp.io.summary import Summary
    from tndp.model import Instance
    from tndp.model.day import Day, Period


def named_folder(out: Path) -> Path:
    """`.` and `..` have no name for the city and its config."""
    return out.resolve() if out.name in ("", "..") else out


def claim_instance(
    context: typer.Context,
    out: Path,
    sources: Iterable[Path | None],
    force: bool,
    people: bool = False,
    periods: Sequence[Period] = (),
) -> Output:
    """Refuse at once a folder where the import would lose a file, and hold it until the command ends."""
    from tndp.io.native.day import day_files
    from tndp.io.outputs import Outputs

    return context.with_resource(Outputs("import", sources, force=force)).folder(
        out, day_files(out, periods, people)
    )


def write_import(
    city: Instance | Day,
    summary: Summary,
    output: Output,
    size: str,
    counts: Path | None = None,
    hours: Sequence[str] = (),
) -> None:
    """A config that is there already is the user's, and stays. A fit to `counts` uses it."""
    import yaml

    from tndp.cities.imported.starter import starter_config
    from tndp.io.atomic import write_text
    from tndp.io.native.day import write_day
    from tndp.model.day import as_day

    out, day = output.path, as_day(city)
    folder = named_folder(out)
    config, settings = folder.with_name(f"{folder.name}.yaml"), starter_config(day, folder)
    said = [str(summary)]
    if counts:
        import tndp
        from tndp.report.calibration import fit_sentences

        fit = tndp.load_config(config) if config.exists() else tndp.Config(**yaml.safe_load(settings))
        day = tndp.calibrate(day, counts, config=fit, hours=hours)
        said.append("\n  ".join(["Counts", *fit_sentences(day)]))
    with output.writing() as scratch:
        write_day(day, scratch)
    print(*said, f"Wrote {out}: {size}.", sep="\n")
    needed = ""
    if os.path.lexists(config):
        print(f"Left {config} as it is; remove it and import again for a fresh one.")
    else:
        write_text(config, settings)
        if cut_off := yaml.safe_load(settings)["model"].get("unsatisfied_penalty"):
            needed = f" --config {_as_typed(config)}"
            print(f"Trips here are long, so {config} raises the cut-off to {cut_off} minutes. Add{needed}.")
    instance = day.instances[0]
    if not len(instance.demand.trips):
        return
    if instance.existing:
        print(f"Your own costs and limits go in {config}; add --config {_as_typed(config)} to use them.")
        results = folder.with_name(f"{folder.name}-design")
        print(f"Next: tndp design {_as_typed(folder)}{needed} --out {_as_typed(results)}")
    else:
        # With no buses today there is no budget to design for.
        print(f"Next: tndp run --config {_as_typed(config)}")


def _as_typed(path: Path) -> str:
    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(str(path))
