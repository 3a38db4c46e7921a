"""Anneal the routes of one benchmark network, or go on from the checkpoint."""

from tndp.model.config import BenchmarkLimits
from tndp.study.literature.job import run_benchmark
from tndp.workflow.jobs import Job, folder_of, log_progress, run_job


def main(job: Job) -> None:
    log_progress(job, f"{job.wildcards.instance}, seed {job.wildcards.seed}")
    limits = BenchmarkLimits(**job.params.limits)
    run_benchmark(job.wildcards.instance, limits, int(job.wildcards.seed), folder_of(job.output))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
