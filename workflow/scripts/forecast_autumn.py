"""Forecast a later network, and set that against its counts, route by route."""

from pathlib import Path

from tndp.cities.seattle.changes import route_changes
from tndp.io.native.instance import read_instance
from tndp.io.tables.table import write_table
from tndp.model.config import Config
from tndp.report.validation.outputs import write_validation
from tndp.scenario.validation import validate_files
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    instance, config = read_instance(folder_of(job.input.instance)), Config(**job.params.settings)
    found = validate_files(instance, Path(job.input.counts), Path(job.input.feed), config)
    write_validation(found, Path(job.output.summary).parent)
    table = route_changes(instance.lines, found.instance.lines).merge(found.routes, on="route").round(3)
    write_table(Path(job.output.table), list(table.columns), table.itertuples(index=False, name=None))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
