"""One benchmark run as a job: a record of its best routes, with a checkpoint on the way."""

from __future__ import annotations

import hashlib
import logging
import time
from dataclasses import asdict
from pathlib import Path

from tndp.config import BenchmarkLimits
from tndp.formats.checkpoint import UnusableCheckpoint, read_checkpoint, write_checkpoint
from tndp.formats.runs import write_record
from tndp.literature.annealing import STAGES, Annealing
from tndp.literature.files import read_network
from tndp.literature.problem import Network
from tndp.literature.scoring import measure

_log = logging.getLogger(__name__)
_log.setLevel(logging.INFO)

_CHECKPOINT_SECONDS = 10.0


def run_benchmark(name: str, limits: BenchmarkLimits, seed: int, folder: Path) -> None:
    """Write folder/summary.json and timing.json, going on from folder/checkpoint.json if that is sound."""
    network = read_network(name)
    settings = {"instance": name, "seed": seed, **limits.model_dump()}
    search = Annealing(network, limits, seed)
    checkpoint = folder / "checkpoint.json"
    _compile(network, limits)
    seconds = _finish(search, checkpoint, {"settings": settings, "code": _code_hash()})
    figures = asdict(measure(network, search.best_routes))
    routes = [[node + 1 for node in route] for route in search.best_routes]
    write_record(folder / "summary.json", settings | figures | {"best_routes": routes})
    write_record(folder / "timing.json", {"cpu_seconds": round(seconds, 1)})
    checkpoint.unlink(missing_ok=True)


def _compile(network: Network, limits: BenchmarkLimits) -> None:
    """Run a stage of nothing, so that compiling does not count as searching."""
    Annealing(network, limits.model_copy(update={"evaluations": 1}), 0).advance()


def _finish(search: Annealing, checkpoint: Path, fingerprint: dict[str, object]) -> float:
    """Run the remaining stages. Return the CPU seconds of all, those before a resumption included."""
    seconds = 0.0
    try:
        if state := read_checkpoint(checkpoint, fingerprint):
            search.restore(state)
            seconds = state["seconds"]
            _log.info("resuming from the checkpoint at stage %d", search.stage)
    except UnusableCheckpoint as reason:
        _log.warning("not using the checkpoint: %s; starting again", reason)
    stored = time.monotonic()
    while search.stage < STAGES:
        began = time.process_time()
        search.advance()
        seconds += time.process_time() - began
        if time.monotonic() - stored >= _CHECKPOINT_SECONDS:
            write_checkpoint(checkpoint, fingerprint, search.state() | {"seconds": seconds})
            _log.info("stage %d of %d, best %.4f", search.stage, STAGES, search.best_minutes)
            stored = time.monotonic()
    return seconds


def _code_hash() -> str:
    files = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
