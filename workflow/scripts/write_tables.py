"""Write the tables."""

from pathlib import Path

from tndp.report.study.tables import write_tables
from tndp.workflow.jobs import Job, folder_of, folders_of, run_job


def main(job: Job) -> None:
    runs, instance = folders_of(job.input.runs), folder_of(job.input.instance)
    write_tables(runs, Path(job.input.existing), instance, folder_of(job.output))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
