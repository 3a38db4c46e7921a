"""Make a design in a folder: resume from its checkpoint, and replace its files together."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path

from tndp.errors import Fault, InputError
from tndp.io.native.checkpoint import is_checkpoint
from tndp.io.native.day import write_day_plan
from tndp.io.native.instance import instance_files
from tndp.io.outputs import Outputs, keep_copy
from tndp.model.config import Config
from tndp.model.day import Day, DayPlan
from tndp.redesign.constraints.base import NoDesign
from tndp.redesign.result import Design, design_record, judge_day
from tndp.redesign.solve import find_day_design, fingerprint
from tndp.report.comparison.outputs import write_comparison
from tndp.report.design.outputs import PLAN, design_files, design_notes
from tndp.runner.progress import Checkpointed


def design_into(folder: Path, day: Day, config: Config, start: DayPlan | None = None) -> Design:
    """Go on from the checkpoint if there is one. Its files are replaced together, and others are left."""
    for place in {folder, *(folder / period.name for period in day.periods)}:
        if place.is_dir() and instance_files(place)["nodes"].exists():
            problem = f"this is an instance, whose {PLAN} the design would replace"
            raise InputError(Fault(place, None, problem, "Choose another folder"))
    known = fingerprint(day, config) | {"start": hashlib.sha256(repr(start).encode()).hexdigest()}
    # A search is long, so a file that is in the way is put aside: a refusal at the end would waste it.
    with Outputs("design", (), keep_copies=True) as outputs:
        output, checkpoint = outputs.folder(folder, design_files(day)), _checkpoint(folder)
        if checkpoint.exists() and not is_checkpoint(checkpoint):
            keep_copy(checkpoint, "design")
        try:
            found = find_day_design(day, config, Checkpointed(checkpoint, known), start)
        except NoDesign:
            checkpoint.unlink(missing_ok=True)
            raise
        design = judge_day(day, found, config)
        with output.writing() as scratch:
            write_day_plan([each.plan for each in found], day, scratch)
            write_comparison(
                design.comparison, scratch, extra=design_record(design), notes=design_notes(design)
            )
        checkpoint.unlink(missing_ok=True)
    return design


def _checkpoint(folder: Path) -> Path:
    """Beside the folder if it can be, which then never holds half a design."""
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    if folder.name and os.access(folder.parent, os.W_OK):
        return folder.with_name(f"{folder.name}.checkpoint.json")
    return folder / "checkpoint.json"
