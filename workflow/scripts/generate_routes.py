"""Generate the pool of routes."""

from pathlib import Path

from tndp.io.native.instance import read_instance
from tndp.io.native.lines import write_lines
from tndp.model.config import Config
from tndp.study.pool.generate import generate_routes
from tndp.workflow.jobs import Job, folder_of, run_job
from tndp.workflow.pool_size import check_pool_size


def main(job: Job) -> None:
    settings = Config(**job.params.settings)
    instance = read_instance(folder_of(job.input.instance))
    pool = generate_routes(instance, settings.routes, settings.model)
    # The scenarios are no parameter of this rule: adding one must not make the pool again.
    check_pool_size(len(pool), Config(**job.config))
    write_lines(pool, instance, Path(job.output.pool))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
