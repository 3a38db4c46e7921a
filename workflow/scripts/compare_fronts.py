"""Set the benchmark's fronts beside the published pairs, in tables and a figure."""

from pathlib import Path

from tndp.report.fronts import draw_fronts
from tndp.study.literature.tables import read_pairs, write_front_tables
from tndp.workflow.jobs import Job, folder_of, run_job


def main(job: Job) -> None:
    files = zip(job.params.names, job.input.fronts, strict=True)
    ours = {name: read_pairs(Path(file))[""] for name, file in files}
    published = read_pairs(Path(job.input.published[0])) if job.input.published else {}
    if job.params.published and not job.input.published:
        print(f"warning: found no {job.params.published}, so the fronts stand alone.")
    write_front_tables(ours, published, list(map(Path, job.input.timings)), folder_of(job.output))
    draw_fronts(ours, published, Path(job.output.figure))


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
