"""Write the tables of all benchmark runs."""

from tndp.study.literature.tables import write_results
from tndp.workflow.jobs import Job, folder_of, folders_of, run_job


def main(job: Job) -> None:
    write_results(folders_of(job.input.runs), folder_of(job.output))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
