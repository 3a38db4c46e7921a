"""Plot how one scenario's searches converged."""

from tndp.report.study.figures import write_figures
from tndp.workflow.jobs import Job, folder_of, folders_of, run_job


def main(job: Job) -> None:
    write_figures(folders_of(job.input.runs), folder_of(job.output), folder_of(job.input.instance))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
