"""Count each network's buses, with layovers."""

from pathlib import Path

from tndp.io.native.instance import read_instance
from tndp.model.config import Config
from tndp.study.baseline import write_buses
from tndp.study.results import read_runs
from tndp.workflow.jobs import Job, folder_of, folders_of, run_job


def main(job: Job) -> None:
    instance, runs = read_instance(folder_of(job.input.instance)), read_runs(folders_of(job.input.runs))
    write_buses(instance, Config(**job.params.settings).model, runs, Path(job.output.table))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
