"""One search as a job: files in, files out, with a checkpoint, a log and a record of what it used."""

from __future__ import annotations

import hashlib
import logging
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from tndp.config import Config
from tndp.formats.instance import FILES, read_instance
from tndp.formats.lines import read_lines, write_lines
from tndp.formats.runs import write_history, write_record
from tndp.search.progress import Checkpointed
from tndp.search.settings import run_settings
from tndp.search.solve import find_plan

_PACKAGES = ("tndp", "numpy", "scipy", "numba", "llvmlite", "joblib")
_CODE_FOLDERS = ("model", "formats", "routes", "assignment", "evaluation", "search")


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
    inputs = {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files if file.exists()}
    packages = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    job = {"lines": lines, "algorithm": algorithm, "seed": seed}
    # The iterations only say where to stop, so a finished run can go on.
    course = run_settings(config, algorithm)
    course["search"].pop("iterations", None)
    fingerprint = {"settings": job | course, "inputs": inputs, "code": [_code_hash(), packages]}
    drive = Checkpointed(folder / "checkpoint.json", fingerprint)
    with _logging(f"{lines} lines, {algorithm}, seed {seed}", log):
        result = find_plan(
            instance, pool, config, lines=lines, algorithm=algorithm, seed=seed, workers=workers, drive=drive
        )
    write_history(folder / "history.csv", result.history)
    write_lines(result.plan, instance, folder / "lines.csv")
    summary = {
        "evaluations": result.history[-1]["evaluations"],
        "settings": run_settings(config, algorithm),
        "inputs": inputs,
        "packages": packages,
        "terms": vars(result.terms),
        "settled": vars(result.settled),
    }
    write_record(folder / "summary.json", job | summary)
    write_record(folder / "timing.json", drive.timing | {"workers": workers})


def _code_hash() -> str:
    package = Path(__file__).parents[1]
    files = sorted(file for folder in _CODE_FOLDERS for file in (package / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


@contextmanager
def _logging(job: str, log: Path | None) -> Iterator[None]:
    logger = logging.getLogger("tndp.search")
    handlers: list[logging.Handler] = [logging.StreamHandler()]
    if log:
        log.parent.mkdir(parents=True, exist_ok=True)
        handlers.append(logging.FileHandler(log, encoding="utf-8"))
    logger.setLevel(logging.INFO)
    for handler in handlers:
        handler.setFormatter(logging.Formatter(f"%(asctime)s {job}: %(message)s", "%H:%M:%S"))
        logger.addHandler(handler)
    try:
        yield
    finally:
        for handler in handlers:
            logger.removeHandler(handler)
            handler.close()
