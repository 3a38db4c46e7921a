"""Score the design for each set of zones on both."""

from pathlib import Path

from tndp.io.native.instance import read_instance
from tndp.model.config import Config
from tndp.report.design.zones import write_zones
from tndp.workflow.jobs import Job, run_job


def main(job: Job) -> None:
    designs = [(read_instance(folder.parent / "instance"), folder) for folder in map(Path, job.input.designs)]
    write_zones(designs, Config(**job.params.settings).model, Path(job.output.table))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
