"""Fit the demand of an instance or a day to counts."""

from pathlib import Path

from tndp.io.native.day import read_day, write_day
from tndp.model.config import Config
from tndp.scenario.calibration import fit_day
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    fitted = fit_day(
        read_day(folder_of(job.input.instance)), Path(job.input.counts), Config(**job.params.settings)
    )
    write_day(fitted, folder_of(job.output.instance))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
