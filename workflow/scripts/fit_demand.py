"""Fit an instance's demand to counts."""

from pathlib import Path

from tndp.io.counts import read_counts
from tndp.io.native.instance import read_instance, write_instance
from tndp.model.config import Config
from tndp.scenario.calibration import fit_demand
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    config, instance = Config(**job.params.settings), read_instance(folder_of(job.input.instance))
    counts = read_counts(Path(job.input.counts), instance, model=config.model)
    write_instance(fit_demand(instance, counts, config), folder_of(job.output.instance))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
