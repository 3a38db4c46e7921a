"""Make one design, or go on from its checkpoint. A budget that gives none is a finding, not a failure."""

import sys
from pathlib import Path

from tndp.api.design_folder import design_into
from tndp.io.atomic import write_text
from tndp.io.native.config_file import with_design
from tndp.io.native.instance import read_instance
from tndp.io.outputs import Outputs
from tndp.model.config import Config
from tndp.redesign.constraints.base import NoDesign
from tndp.report.design.outputs import FILES
from tndp.report.design.series import NO_DESIGN
from tndp.runner.progress import logged
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    folder = Path(job.output.made).parent
    config = with_design(Config(**job.params.settings), {"cores": job.threads})
    try:
        with logged(f"{folder.parent.name}/{folder.name}", Path(job.log[0])):
            design_into(folder, read_instance(folder_of(job.input.instance)), config)
        (folder / NO_DESIGN).unlink(missing_ok=True)
    except NoDesign as reason:
        print(f"warning: no design in {folder}. {reason}", file=sys.stderr)
        # An earlier design goes, as it answers another question.
        with Outputs("design", (), keep_copies=True) as outputs:
            output = outputs.folder(folder, [*FILES, NO_DESIGN])
            with output.writing() as scratch:
                write_text(scratch / NO_DESIGN, f"{reason}\n")


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
