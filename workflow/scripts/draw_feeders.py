"""Draw the district of one feeder design."""

from pathlib import Path

from tndp.io.native.instance import read_instance
from tndp.model.config import Config
from tndp.report.design.feeder_map import write_feeder_map
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    instance, settings = read_instance(folder_of(job.input.instance)), Config(**job.params.settings).design
    write_feeder_map(instance, Path(job.input.design).parent, settings, Path(job.output.map))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
