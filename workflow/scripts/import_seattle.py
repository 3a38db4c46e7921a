"""Import Seattle's spring network, with gravity demand."""

from tndp.cities.seattle.city import import_seattle
from tndp.io.native.day import write_day
from tndp.model.config import Config
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    day = import_seattle(folder_of(job.input.files), Config(**job.params.settings).city)
    write_day(day, folder_of(job.output.instance))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
