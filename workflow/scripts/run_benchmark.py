"""Anneal the routes of one benchmark network, or go on from the checkpoint."""

from tndp.config import BenchmarkLimits
from tndp.literature.job import run_benchmark
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    limits = BenchmarkLimits(**job.params.limits)
    run_benchmark(job.wildcards.instance, limits, int(job.wildcards.seed), folder_of(job.output))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
