"""Describe the pool of routes."""

from pathlib import Path

from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines
from tndp.model.config import Config
from tndp.report.study.pool_table import write_pool_table
from tndp.study.pool.summary import summarise_pool
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    instance = read_instance(folder_of(job.input.instance))
    pool = read_lines(Path(job.input.pool), instance)
    model = Config(**job.params.settings).model
    write_pool_table(summarise_pool(instance, pool, model), instance, model, folder_of(job.output))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
