"""Score the design on the same trips, spread over each zone in other ways."""

from pathlib import Path

from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines
from tndp.io.tables.table import write_table
from tndp.model.config import Config
from tndp.report.design.outputs import PLAN
from tndp.scenario.rescoring import SPREAD_COLUMNS, gains_by_spread
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    instance, model = read_instance(folder_of(job.input.instance)), Config(**job.params.settings).model
    file = Path(job.input.design).with_name(PLAN)
    rows = gains_by_spread(instance, model, read_lines(file, instance)) if file.exists() else []
    write_table(Path(job.output.table), SPREAD_COLUMNS, rows)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
