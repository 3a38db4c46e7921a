"""Make a design in a folder: resume from its checkpoint, and replace its files together."""

from __future__ import annotations

import os
from pathlib import Path

from tndp.errors import Fault, InputError
from tndp.io.native.checkpoint import is_checkpoint
from tndp.io.native.instance import instance_files
from tndp.io.native.lines import write_lines
from tndp.io.outputs import Outputs, keep_copy
from tndp.model import Instance
from tndp.model.config import Config
from tndp.redesign.constraints.base import NoDesign
from tndp.redesign.result import Design, design_record, judge
from tndp.redesign.solve import find_design, fingerprint
from tndp.report.comparison.outputs import write_comparison
from tndp.report.design.outputs import FILES, PLAN, design_notes
from tndp.runner.progress import Checkpointed


def design_into(folder: Path, instance: Instance, config: Config) -> Design:
    """Go on from the checkpoint if there is one. `FILES` are replaced together, and other files are left."""
    if folder.is_dir() and instance_files(folder)["nodes"].exists():
        problem = f"this is an instance, whose {PLAN} the design would replace"
        raise InputError(Fault(folder, None, problem, "Choose another folder"))
    # A search is long, so a file that is in the way is put aside: a refusal at the end would waste it.
    with Outputs("design", (), keep_copies=True) as outputs:
        output, checkpoint = outputs.folder(folder, FILES), _checkpoint(folder)
        if checkpoint.exists() and not is_checkpoint(checkpoint):
            keep_copy(checkpoint, "design")
        try:
            found = find_design(instance, config, Checkpointed(checkpoint, fingerprint(instance, config)))
        except NoDesign:
            checkpoint.unlink(missing_ok=True)
            raise
        design = judge(instance, found, config)
        with output.writing() as scratch:
            write_lines(design.plan, instance, scratch / PLAN)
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
