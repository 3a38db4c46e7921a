"""Anneal the routes of one benchmark network, or go on from the checkpoint."""

import logging

from tndp.config import BenchmarkLimits
from tndp.literature.job import run_benchmark
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    logging.basicConfig(
        format=f"%(asctime)s {job.wildcards.instance}, seed {job.wildcards.seed}: %(message)s",
        datefmt="%H:%M:%S",
        handlers=[logging.StreamHandler(), logging.FileHandler(job.log[0], encoding="utf-8")],
    )
    limits = BenchmarkLimits(**job.params.limits)
    run_benchmark(job.wildcards.instance, limits, int(job.wildcards.seed), folder_of(job.output))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
