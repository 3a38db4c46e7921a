"""Copy the results to the folder that git tracks."""

from pathlib import Path

from tndp.workflow.jobs import Job, run_job
from tndp.workflow.publishing import PUBLISHED_FOLDER, publish


def main(job: Job) -> None:
    root, name = Path("results"), job.params.name
    publish(map(Path, job.input.files), root / name, root / PUBLISHED_FOLDER / name)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
