"""Hold the paper's claims against the runs."""

from pathlib import Path

from tndp.io.native.instance import read_instance
from tndp.report.study.claims import write_claims
from tndp.study.claims import Case, judge_claims
from tndp.study.results import demand_note
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    cases = [Case(**case) for case in job.params.cases]
    note = demand_note(read_instance(Path(cases[0].instance)))
    write_claims(judge_claims(cases), note, folder_of(job.output))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
