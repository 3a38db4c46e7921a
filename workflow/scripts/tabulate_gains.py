"""Score the designs for fitted and for gravity demand on every fit."""

import json
from pathlib import Path

from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines
from tndp.io.tables.table import write_table
from tndp.model.config import Config
from tndp.redesign.robustness import check_gain
from tndp.report.comparison.outputs import SUMMARY
from tndp.report.design.outputs import PLAN
from tndp.scenario.scenario import Scenario
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    instance, rows = read_instance(folder_of(job.input.instance)), []
    scenario = Scenario(instance, Config(**job.params.settings))
    for demand in ("fitted", "gravity"):
        folder = Path(job.input[demand]).parent
        promised = json.loads((folder / SUMMARY).read_bytes())["gain"]
        check = check_gain(scenario.today, scenario.alternative(read_lines(folder / PLAN, instance)), seed=0)
        rows.append([demand, promised, *(each.gain for each in (check.given, *check.other_demand))])
    write_table(Path(job.output.table), ["designed_for", "promised", "fitted", *check.fits], rows)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
