"""Score the existing network."""

from pathlib import Path

from tndp.io.native.instance import read_instance
from tndp.model.config import Config
from tndp.study.baseline import write_existing
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    instance = read_instance(folder_of(job.input.instance))
    write_existing(instance, Config(**job.params.settings).model, Path(job.output.existing))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
