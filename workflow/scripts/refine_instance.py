"""Write the instance with microzones: its own, if it has any."""

from pathlib import Path

from tndp.demand.microzones import refine
from tndp.io.native.instance import read_instance, write_instance
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    instance = read_instance(Path(job.params.source))
    write_instance(instance if instance.microzones else refine(instance), folder_of(job.output.instance))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
