"""Make one design, or go on from its checkpoint. A budget that gives none is a finding, not a failure."""

import sys
from pathlib import Path

from tndp.api.design_folder import design_into
from tndp.io.atomic import write_text
from tndp.io.native.config_file import with_design
from tndp.io.native.day import read_day
from tndp.io.native.lines import read_lines
from tndp.io.outputs import Outputs
from tndp.model.config import Config
from tndp.redesign.constraints.base import NoDesign
from tndp.redesign.from_period import through_the_day
from tndp.report.design.outputs import PLAN, design_files
from tndp.report.design.series import NO_DESIGN
from tndp.runner.progress import logged
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    folder = Path(job.output.made).parent
    # A job is given every key. Unit costs that are still the defaults must count as not set.
    config = Config(**Config(**job.params.settings).model_dump(mode="json", exclude_defaults=True))
    config, day = with_design(config, {"cores": job.threads}), read_day(folder_of(job.input.instance))
    start = None
    if made := job.input.get("start"):
        period = [each.name for each in day.periods].index(Path(made).parent.name)
        start = through_the_day(day, period, read_lines(Path(made).with_name(PLAN), day.instances[period]))
    try:
        with logged(f"{folder.parent.name}/{folder.name}", Path(job.log[0])):
            design_into(folder, day, config, start)
        (folder / NO_DESIGN).unlink(missing_ok=True)
    except NoDesign as reason:
        print(f"warning: no design in {folder}. {reason}", file=sys.stderr)
        # An earlier design goes, as it answers another question.
        with Outputs("design", (), keep_copies=True) as outputs:
            output = outputs.folder(folder, [*design_files(day), NO_DESIGN])
            with output.writing() as scratch:
                write_text(scratch / NO_DESIGN, f"{reason}\n")


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
