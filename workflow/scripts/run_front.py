"""Search for one benchmark network's front, or go on from the checkpoint."""

from pathlib import Path

from tndp.model.config import BenchmarkLimits
from tndp.study.literature.job import run_front
from tndp.workflow.jobs import Job, log_progress, run_job


def main(job: Job) -> None:
    name, limits = job.wildcards.instance, BenchmarkLimits(**job.params.limits)
    log_progress(job, f"{name}, front")
    start, out, folder = Path(job.input.start), Path(job.output.front), Path(job.output.timing).parent
    run_front(name, limits, job.params.seed, start, out, folder)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
