"""One search as a job: files in, files out, with a checkpoint, a log and a record of what it used."""

from __future__ import annotations

import hashlib
from pathlib import Path

from tndp.io.native.instance import FILES, read_instance
from tndp.io.native.lines import read_lines, write_lines
from tndp.io.native.runs import write_history, write_record
from tndp.model.config import Config
from tndp.runner.progress import Checkpointed, code_fingerprint, logged, packages
from tndp.study.settings import run_settings
from tndp.study.solve import find_plan


def run_search(
    instance_folder: Path,
    pool_file: Path,
    config: Config,
    *,
    lines: int,
    algorithm: str,
    seed: int,
    folder: Path,
    workers: int,
    log: Path | None = None,
) -> None:
    """Write the run's files to `folder`, going on from its checkpoint if that is sound."""
    instance = read_instance(instance_folder)
    pool = read_lines(pool_file, instance)
    files = [*(instance_folder / name for name in FILES), pool_file]
    files += [instance_folder / "microzones.csv"] if config.search.microzones else []
    inputs = {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files if file.exists()}
    job = {"lines": lines, "algorithm": algorithm, "seed": seed}
    # The iterations only say where to stop, so a finished run can go on.
    course = run_settings(config, algorithm)
    course["search"].pop("iterations", None)
    fingerprint = {
        "settings": job | course,
        "inputs": inputs,
        "code": code_fingerprint("study"),
    }
    drive = Checkpointed(folder / "checkpoint.json", fingerprint)
    with logged(f"{lines} lines, {algorithm}, seed {seed}", log):
        result = find_plan(
            instance, pool, config, lines=lines, algorithm=algorithm, seed=seed, workers=workers, drive=drive
        )
    write_history(folder / "history.csv", result.history)
    write_lines(result.plan, instance, folder / "lines.csv")
    summary = {
        "evaluations": result.history[-1]["evaluations"],
        "screened": result.history[-1].get("screened", 0),
        "settings": run_settings(config, algorithm),
        "inputs": inputs,
        "packages": packages(),
        "terms": vars(result.terms),
        "settled": vars(result.settled),
    }
    write_record(folder / "summary.json", job | summary)
    write_record(folder / "timing.json", drive.timing | {"workers": workers})
