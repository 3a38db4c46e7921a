"""Score today's network, or one design, with full buses."""

from pathlib import Path

from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines
from tndp.io.native.runs import write_record
from tndp.model.config import Config
from tndp.report.design.outputs import PLAN
from tndp.scenario.rescoring import with_crowding
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    instance, model = read_instance(folder_of(job.input.instance)), Config(**job.params.settings).model
    file = folder_of(job.input.design) / PLAN if job.input.design else None
    if file and not file.exists():
        record = {}
    else:
        record = with_crowding(instance, model, read_lines(file, instance) if file else instance.existing)
    write_record(Path(job.output.record), record)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
