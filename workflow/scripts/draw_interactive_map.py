"""Write the page that explores one scenario's best plan."""

from pathlib import Path

from tndp.model.config import Config
from tndp.report.study.interactive import write_interactive_map
from tndp.scenario.scenario import Scenario
from tndp.study.best_plan import assign_best_plan
from tndp.workflow.jobs import Job, folder_of, folders_of, run_job


def main(job: Job) -> None:
    config = Config(**job.params.settings)
    best = assign_best_plan(folders_of(job.input.runs), folder_of(job.input.instance), config.model)
    scenario = Scenario(best.instance, config)
    comparison = scenario.compare(scenario.alternative(best.designed.lines))
    write_interactive_map(best, comparison, Path(job.output.map))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
