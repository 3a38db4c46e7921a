"""Processes that each hold a city for a whole search, and end with it."""

from __future__ import annotations

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from types import TracebackType
from typing import Any, Self, TypeVar

import psutil
from joblib.externals.loky import ProcessPoolExecutor, process_executor

from tndp.errors import TndpError

Result = TypeVar("Result")


class Workers:
    """Each worker makes `build(*arguments)` once. Use it in a `with` block."""

    def __init__(self, count: int, build: Callable[..., Any], *arguments: Any) -> None:
        # joblib.Parallel polls every 10 ms, which would idle the workers between small batches.
        self._executor = ProcessPoolExecutor(
            count,
            initializer=_start,
            initargs=(build, arguments, os.getpid()),
            env={"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )

    def map(self, work: Callable[..., Result], tasks: Iterable[tuple[Any, ...]]) -> list[Result]:
        """`work(what the worker built, *task)` for each task."""
        return [future.result() for future in self.start(work, tasks)]

    def start(self, work: Callable[..., Result], tasks: Iterable[tuple[Any, ...]]) -> list[Future[Result]]:
        """The same, without waiting."""
        return [self._executor.submit(_work, work, *task) for task in tasks]

    def wake(self) -> None:
        """Start the workers now, while the caller has other things to do."""
        self._executor.submit(int)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._executor.shutdown(kill_workers=error is not None)
        if isinstance(error, BrokenExecutor):
            raise TndpError(
                "a worker process was killed, most often for lack of memory. Run again with fewer --cores: "
                "a search that has a checkpoint goes on from it."
            ) from error


_built: Any


def _start(build: Callable[..., Any], arguments: tuple[Any, ...], parent: int) -> None:
    global _built
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # loky takes growth of 300 MB for a leak and restarts the worker, which would build its city again.
    process_executor._MAX_MEMORY_LEAK_SIZE = math.inf
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    _built = build(*arguments)


def _exit_with(parent: int) -> None:
    """A parent that is killed cannot end its workers, so they watch it."""
    # Not by `os.getppid`, which on Windows outlives the parent.
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)


def _work(work: Callable[..., Result], *task: Any) -> Result:
    return work(_built, *task)
