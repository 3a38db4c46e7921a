"""Run one search, or go on from its checkpoint."""

from pathlib import Path

from tndp.model.config import Config
from tndp.study.job import run_search
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    run_search(
        folder_of(job.input.instance),
        Path(job.input.pool),
        Config(**job.params.settings),
        lines=int(job.wildcards.lines),
        algorithm=job.wildcards.algorithm,
        seed=int(job.wildcards.seed),
        folder=folder_of(job.output),
        workers=job.threads,
        log=Path(job.log[0]),
    )


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
