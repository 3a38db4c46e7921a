"""Import Seattle's spring network, with gravity demand."""

from tndp.cities.seattle.city import import_seattle
from tndp.io.native.instance import write_instance
from tndp.model.config import Config
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    instance = import_seattle(folder_of(job.input.files), Config(**job.params.settings).city)
    write_instance(instance, folder_of(job.output.instance))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
