"""A PSO search on Rome with one worker and with two: evaluations a second, the kernel's share, and memory.

python benchmarks/workers.py
"""

from __future__ import annotations

import json
import os
import resource
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from common import rome, seconds

from tndp.assignment import hyperpaths
from tndp.study import batch
from tndp.study.loop import Search
from tndp.study.solve import find_plan

LINES, ITERATIONS, PAIRS = 130, 3, 3


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def timed_task(folder: Path, held: Any, plans: list[Any]) -> list[Any]:
    """A worker's task, which also notes when the kernel ran."""
    kernel, spans = hyperpaths.assign_blocks, []

    def timed_kernel(*arguments: Any) -> int:
        began = time.time()
        rounds = kernel(*arguments)
        spans.append((began, time.time() - began, peak_mb()))
        return rounds

    hyperpaths.assign_blocks = timed_kernel  # type: ignore[assignment]
    scores = batch._score_in_worker(held, plans)
    hyperpaths.assign_blocks = kernel
    with (folder / str(os.getpid())).open("a") as notes:
        notes.writelines(json.dumps(span) + "\n" for span in spans)
    return scores


def measure(problem: tuple[Any, ...], workers: int) -> tuple[float, float, float]:
    """Evaluations a second once the workers have started; their kernel share and peak MB."""
    began = taken = 0.0

    def drive(search: Search) -> None:
        nonlocal began, taken
        search.iterate()
        began, taken = time.time(), sum(seconds(search.iterate) for _ in range(ITERATIONS))

    with tempfile.TemporaryDirectory() as folder:
        batch._score_in_worker = partial(timed_task, Path(folder))
        find_plan(*problem, lines=LINES, algorithm="pso", seed=1, workers=workers, drive=drive)
        spans = [json.loads(row) for file in Path(folder).iterdir() for row in file.read_text().splitlines()]
    in_kernel = sum(length for start, length, _ in spans if start >= began)
    rate = ITERATIONS * problem[2].search.population / taken
    return rate, in_kernel / (workers * taken), max((mb for *_, mb in spans), default=0)


def main() -> None:
    problem = rome()
    one, two = np.transpose([(measure(problem, 1), measure(problem, 2)) for _ in range(PAIRS)], (1, 2, 0))
    print(f"evaluations a second: {np.median(one[0]):.1f} with one worker, {np.median(two[0]):.1f} with two")
    print(f"ratio: median {np.median(two[0] / one[0]):.2f} of {np.round(two[0] / one[0], 2).tolist()}")
    print(f"the two workers' wall time in the kernel: {np.median(two[1]):.1%}")
    print(f"peak memory: {peak_mb():.0f} MB in the main process, {two[2].max():.0f} MB in a worker")


if __name__ == "__main__":
    main()
