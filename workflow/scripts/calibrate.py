"""Fit settings to the existing network."""

from tndp.cities.calibration import write_calibrations
from tndp.model.config import Config
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    write_calibrations(Config(**job.params.settings), folder_of(job.output))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
