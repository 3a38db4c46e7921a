"""Write the published figures into the manual."""

import subprocess
import sys
from pathlib import Path

from tndp.errors import TndpError
from tndp.workflow.jobs import Job, run_job


def main(job: Job) -> None:
    if not Path("manual/pages.py").is_file():
        raise TndpError("write_manual needs manual/, docs/ and results/published/. Run it in a clone.")
    subprocess.run([sys.executable, "-m", "manual"], check=True)


if __name__ == "__main__":
    run_job(main, globals()["snakemake"])
