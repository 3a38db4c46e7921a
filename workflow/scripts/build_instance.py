"""Build the instance."""

from tndp.cities.build import build_instance
from tndp.io.native.instance import write_instance
from tndp.model.config import Config
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    settings = Config(**job.params.settings)
    write_instance(build_instance(settings.city), folder_of(job.output.instance))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
