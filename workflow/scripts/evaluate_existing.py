"""Score the existing network."""

from pathlib import Path

from tndp.config import Config
from tndp.evaluation.existing import write_existing
from tndp.formats.instance import read_instance
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    instance = read_instance(folder_of(job.input.instance))
    write_existing(instance, Config(**job.params.settings).model, Path(job.output.existing))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
