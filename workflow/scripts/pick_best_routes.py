"""Write the best routes of one benchmark network's runs."""

from pathlib import Path

from tndp.study.literature.tables import write_best
from tndp.workflow.jobs import Job, folders_of, run_job


def main(job: Job) -> None:
    write_best(folders_of(job.input), Path(job.output[0]))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
