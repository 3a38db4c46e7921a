"""Cores, memory and run time of a job. None of them changes its results."""

from __future__ import annotations

import math

from tndp.model.config import Config
from tndp.study.settings import effort

# Starting a worker takes seconds, which fewer evaluations than this would not repay.
EVALUATIONS_PER_WORKER = 500

# The instance's size on disk stands for its work: most of it is demand, which grows with zones squared.
SECONDS_PER_EVALUATION_AND_MB = 0.1
PROCESS_MB = 500
MEMORY_PER_MB = 60
START_MINUTES = 10
# Microzones add little on disk, but much to the work and the memory of an assignment.
MICROZONE_FACTOR = 5


def search_workers(settings: Config, algorithm: str, *, cores: int, searches: int) -> int:
    """One worker, unless cores would stand idle: separate searches never wait for each other."""
    evaluations, at_once = effort(settings, algorithm)
    return max(1, min(cores // searches, at_once, evaluations // EVALUATIONS_PER_WORKER))


def memory_mb(instance_mb: float, *, workers: int = 1, attempt: int = 1) -> int:
    """Each worker holds the city, and so does the process that leads several."""
    processes = workers + 1 if workers > 1 else 1
    return math.ceil(
        (PROCESS_MB + processes * (PROCESS_MB + MEMORY_PER_MB * instance_mb)) * (attempt + 1) / 2
    )


def runtime_minutes(instance_mb: float, *, evaluations: int, workers: int = 1, attempt: int = 1) -> int:
    """A generous guess, raised with each attempt. A search that runs out goes on from its checkpoint."""
    seconds = evaluations * instance_mb * SECONDS_PER_EVALUATION_AND_MB / workers
    return math.ceil(START_MINUTES + seconds / 60) * attempt
