"""Make a design in a folder: resume from its checkpoint, and replace its files together."""

from __future__ import annotations

import logging
import os
import shutil
from itertools import count
from pathlib import Path

from tndp.errors import Fault, InputError
from tndp.io.native.folder import atomic_files, check_room
from tndp.io.native.instance import instance_files
from tndp.io.native.lines import write_lines
from tndp.model import Instance
from tndp.model.config import Config
from tndp.redesign.constraints.base import NoDesign
from tndp.redesign.result import Design, design_record, judge
from tndp.redesign.solve import find_design, fingerprint
from tndp.report.comparison.outputs import SUMMARY, write_comparison
from tndp.report.design.outputs import FILES, PLAN, design_notes
from tndp.runner.progress import Checkpointed


def design_into(folder: Path, instance: Instance, config: Config) -> Design:
    """Go on from the checkpoint if there is one. `FILES` are replaced together, and other files are left."""
    check_room(folder, FILES)
    if folder.is_dir() and instance_files(folder)["nodes"].exists():
        problem = f"this is an instance, whose {PLAN} the design would replace"
        raise InputError(Fault(folder, None, problem, "Choose another folder"))
    checkpoint = _checkpoint(folder)
    try:
        plan = find_design(instance, config, Checkpointed(checkpoint, fingerprint(instance, config)))
    except NoDesign:
        checkpoint.unlink(missing_ok=True)
        raise
    design = judge(instance, plan, config)
    _set_aside(folder)
    with atomic_files(folder, FILES) as scratch:
        write_lines(plan, instance, scratch / PLAN)
        write_comparison(design.comparison, scratch, extra=design_record(design), notes=design_notes(design))
    checkpoint.unlink(missing_ok=True)
    return design


def _set_aside(folder: Path) -> None:
    """Keep a copy of a plan that is no earlier design: the planner's own, or a search's."""
    summary = folder / SUMMARY
    if not (folder / PLAN).exists() or (summary.exists() and b'"robustness"' in summary.read_bytes()):
        return
    for file in filter(Path.exists, (folder / PLAN, summary)):
        copies = (file.with_stem(f"{file.stem}.before-design-{number}") for number in count(1))
        copy = shutil.copy2(file, next(copy for copy in copies if not copy.exists()))
        logging.getLogger("tndp.runner.progress").warning("%s is no design's, and is kept as %s", file, copy)


def _checkpoint(folder: Path) -> Path:
    """Beside the folder if it can be, which then never holds half a design."""
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    if folder.name and os.access(folder.parent, os.W_OK):
        return folder.with_name(f"{folder.name}.checkpoint.json")
    return folder / "checkpoint.json"
