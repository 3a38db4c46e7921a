"""Set the named alternatives side by side."""

from pathlib import Path

from tndp.report.design.series import write_alternatives
from tndp.workflow.jobs import Job, folders_of, run_job


def main(job: Job) -> None:
    write_alternatives(folders_of(job.input.designs), Path(job.output.table))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
