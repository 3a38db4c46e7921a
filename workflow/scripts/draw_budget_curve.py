"""Set the designs for several budgets side by side."""

from pathlib import Path

from tndp.report.design.curve import write_curve
from tndp.workflow.jobs import Job, folders_of, run_job


def main(job: Job) -> None:
    folders = dict(zip(job.params.budgets, folders_of(job.input.designs), strict=True))
    crowding = dict(zip(["today", *job.params.budgets], map(Path, job.input.crowding), strict=True))
    write_curve(folders, crowding, Path(job.output.table), Path(job.output.figure))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
