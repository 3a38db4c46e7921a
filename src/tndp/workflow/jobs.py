"""Run the body of a workflow script, with a log and with errors told plainly."""

from __future__ import annotations

import logging
import sys
import time
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from tndp.errors import TndpError

Job = Any
"""The `snakemake` object of a script: input, output, params, wildcards, threads and log."""


def run_job(main: Callable[[Job], None], job: Job) -> None:
    """Call `main`. What the user can put right ends the job without a traceback."""
    log = Path(job.log[0])
    logging.basicConfig(filename=log, format="%(asctime)s %(levelname)s %(message)s", encoding="utf-8")
    logger = logging.getLogger(__name__)
    logger.setLevel(logging.INFO)
    start = time.perf_counter()
    try:
        main(job)
    except (TndpError, OSError) as error:
        logger.error("%s", error)
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        logger.error("%s", traceback.format_exc())
        raise
    logger.info("%s took %.1f s", job.rule, time.perf_counter() - start)


def folders_of(files: Iterable[str]) -> list[Path]:
    """The folders that hold `files`, each once. Rules list files, so that Snakemake sees each change."""
    return list(dict.fromkeys(Path(file).parent for file in files))


def folder_of(files: Iterable[str]) -> Path:
    """The one folder that holds `files`."""
    (folder,) = folders_of(files)
    return folder
