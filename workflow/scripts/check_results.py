"""Check the final plans."""

from pathlib import Path

from tndp.model.config import Config
from tndp.study.checks import check_results
from tndp.workflow.jobs import Job, folder_of, folders_of, run_job


def main(job: Job) -> None:
    settings = Config(**job.params.settings)
    check_results(
        folders_of(job.input.runs), folder_of(job.input.instance), settings, Path(job.output.checks)
    )


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
