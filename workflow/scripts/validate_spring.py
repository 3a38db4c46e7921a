"""Set an instance's boardings against the counts of its own network."""

from pathlib import Path

from tndp.io.native.day import read_day
from tndp.model.config import Config
from tndp.report.validation.outputs import write_validation
from tndp.scenario.validation import validate_files
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    day = read_day(folder_of(job.input.instance))
    found = validate_files(day, Path(job.input.counts), None, Config(**job.params.settings))
    write_validation(found, Path(job.output.summary).parent)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
