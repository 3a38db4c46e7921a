"""Draw the pool of routes."""

from pathlib import Path

from tndp.report.study.maps import write_pool_map
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    write_pool_map(folder_of(job.input.instance), Path(job.input.pool), Path(job.output.map))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
