"""Drive a long search: resume it, store it as it goes, and say how long it has left."""

from __future__ import annotations

import glob
import hashlib
import logging
import platform
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from importlib.metadata import version
from pathlib import Path
from typing import Any, Protocol

from tndp.errors import TndpError
from tndp.io.native.checkpoint import UnusableCheckpoint, read_checkpoint, write_checkpoint

_log = logging.getLogger(__name__)

_CLOCKS = {"seconds": time.monotonic, "cpu_seconds_without_workers": time.process_time}
_PACKAGES = ("tndp", "numpy", "scipy", "numba", "llvmlite", "joblib")
_CODE_FOLDERS = ("model", "io/native", "network", "assignment", "measures")
_REPORT_SECONDS = 15
# A checkpoint is due once the search has run this many times as long as the last one took to write.
_WORK_PER_CHECKPOINT = 100


class Search(Protocol):
    """Any search that goes an iteration at a time, and can be stored between two."""

    max_evaluations: int
    evaluations: int
    history: list[dict[str, float]]

    @property
    def finished(self) -> bool: ...

    def iterate(self) -> None: ...

    def status(self) -> str:
        """How far it has come, in a few words."""

    def state(self) -> dict[str, Any]: ...

    def restore(self, state: dict[str, Any]) -> None: ...


def run_to_end(search: Search) -> None:
    """Iterate until it is finished."""
    while not search.finished:
        search.iterate()


class Checkpointed:
    """Runs a search to its end. Its `timing` includes the time before any resumption."""

    def __init__(self, path: Path, fingerprint: Mapping[str, Any]) -> None:
        self._path, self._fingerprint = path, fingerprint
        self.timing = dict.fromkeys(_CLOCKS, 0.0)

    def __call__(self, search: Search) -> None:
        self._resume(search)
        began = reported = due = time.monotonic()
        zero = {name: clock() - self.timing[name] for name, clock in _CLOCKS.items()}
        evaluations_before, first = search.evaluations, True
        while not search.finished:
            search.iterate()
            now = time.monotonic()
            self.timing = {name: round(clock() - zero[name], 1) for name, clock in _CLOCKS.items()}
            if first:
                # It may have waited for the compiler, which says nothing of the time left.
                began, reported, evaluations_before, first = now, now, search.evaluations, False
            if now >= due or search.finished:
                self._store(search)
                due = now + _WORK_PER_CHECKPOINT * (time.monotonic() - now)
            if now - reported >= _REPORT_SECONDS or search.finished:
                _report(search, (now - began) / max(search.evaluations - evaluations_before, 1))
                reported = now

    def _resume(self, search: Search) -> None:
        for leftover in self._path.parent.glob(f".{glob.escape(self._path.stem)}.*.part*"):
            leftover.unlink()
        try:
            state = read_checkpoint(self._path, self._fingerprint)
            if state and state["evaluations"] > search.max_evaluations:
                raise UnusableCheckpoint("it is from a longer run")
        except UnusableCheckpoint as reason:
            _log.warning("not using the checkpoint: %s; starting again", reason)
            return
        if state:
            search.restore(state)
            self.timing = state["timing"]
            _log.info("resuming from the checkpoint at iteration %d", len(search.history))

    def _store(self, search: Search) -> None:
        try:
            write_checkpoint(self._path, self._fingerprint, search.state() | {"timing": self.timing})
        except OSError as error:
            raise TndpError(
                f"{self._path}: cannot write the checkpoint ({error.strerror}). The last one is kept: "
                "make room or grant access, and run again to resume."
            ) from error


def packages() -> dict[str, str]:
    """The versions that a search runs on."""
    return {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}


def code_fingerprint(*folders: str) -> list[Any]:
    """Changes with the code of the search in `folders`, and with all that it builds on."""
    root = Path(__file__).parents[1]
    files = sorted(file for name in (*_CODE_FOLDERS, *folders) for file in (root / name).rglob("*.py"))
    return [hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest(), packages()]


@contextmanager
def logged(job: str, log: Path | None = None) -> Iterator[None]:
    """Show a search's progress on standard error, and add it to `log`."""
    handlers: list[logging.Handler] = [logging.StreamHandler()]
    if log:
        log.parent.mkdir(parents=True, exist_ok=True)
        handlers.append(logging.FileHandler(log, encoding="utf-8"))
    _log.setLevel(logging.INFO)
    for handler in handlers:
        handler.setFormatter(logging.Formatter(f"%(asctime)s {job}: %(message)s", "%H:%M:%S"))
        logging.getLogger("tndp").addHandler(handler)
    try:
        yield
    finally:
        for handler in handlers:
            logging.getLogger("tndp").removeHandler(handler)
            handler.close()


def _report(search: Search, seconds_each: float) -> None:
    seconds = seconds_each * max(search.max_evaluations - search.evaluations, 0)
    left = timedelta(seconds=round(min(seconds, getattr(search, "seconds_left", seconds))))
    _log.info("%s, %.1f ms each, %s left", search.status(), 1000 * seconds_each, left)
