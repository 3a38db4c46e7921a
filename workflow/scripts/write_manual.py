"""Write the published figures into the manual."""

from pathlib import Path

from manual.pages import write_manual
from tndp.workflow.jobs import Job, run_job


def main(job: Job) -> None:
    write_manual(Path())


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
