"""Draw one scenario's best plan."""

from pathlib import Path

from tndp.model.config import Config
from tndp.report.study.maps import write_map
from tndp.study.best_plan import assign_best_plan
from tndp.workflow.jobs import Job, folder_of, folders_of, run_job


def main(job: Job) -> None:
    runs, instance = folders_of(job.input.runs), folder_of(job.input.instance)
    write_map(assign_best_plan(runs, instance, Config(**job.params.settings).model), Path(job.output.map))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
