"""Turn Seattle's public files into feeds, counts and zones."""

from tndp.cities.build import public_files
from tndp.cities.seattle.city import FILES, write_files
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    write_files(public_files(FILES), job.params.period, folder_of(job.output.files))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
