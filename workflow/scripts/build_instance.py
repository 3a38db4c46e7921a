"""Build the instance as the study sees it, so that all of its rules agree on microzones."""

from tndp.cities.build import build_instance
from tndp.demand.microzones import refine
from tndp.io.native.instance import write_instance
from tndp.model.config import Config
from tndp.study.settings import as_studied
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    settings = Config(**job.params.settings)
    instance = build_instance(settings.city)
    if settings.search.microzones and settings.city.source == "rome":
        instance = refine(instance)
    write_instance(as_studied(instance, settings), folder_of(job.output.instance))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
