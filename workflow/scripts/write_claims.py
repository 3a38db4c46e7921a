"""Hold the paper's claims against the runs."""

from tndp.study.claims import Case, write_claims
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    write_claims([Case(**case) for case in job.params.cases], folder_of(job.output))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
