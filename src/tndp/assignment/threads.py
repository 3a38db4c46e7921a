"""Share work between cores. Compiled code frees Python's lock, so threads need only one copy of a city."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import TypeVar

from joblib import cpu_count

Task = TypeVar("Task")
Result = TypeVar("Result")

_NAME = "tndp-core"


class Threads:
    """`cores` of them, or one for each core that this process may use."""

    def __init__(self, cores: int | None = None) -> None:
        self.cores = cores or cpu_count()

    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
        """The results, in the order of the tasks."""
        listed = list(tasks)
        # A task that waited for tasks of its own could hold every thread.
        if min(self.cores, len(listed)) < 2 or threading.current_thread().name.startswith(_NAME):
            return list(map(work, listed))
        return list(_pool(self.cores).map(work, listed))


ONE_CORE = Threads(1)


def shares(count: int, most: int) -> list[range]:
    """The numbers below `count` in at most `most` even runs, and in at least one."""
    parts = max(min(count, most), 1)
    return [range(*ends) for ends in pairwise(count * part // parts for part in range(parts + 1))]


@cache
def _pool(cores: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(cores, _NAME)
