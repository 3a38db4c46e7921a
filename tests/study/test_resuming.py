import errno
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import tndp
from tndp.cities.generated import generate_city
from tndp.io.native.instance import write_instance
from tndp.model.config import Config
from tndp.runner import progress
from tndp.study import job
from tndp.study.loop import Search

RESULTS = ("history.csv", "lines.csv", "summary.json")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, instance = tmp_path_factory.mktemp("inputs"), generate_city(16, 1)
    write_instance(instance, folder / "instance")
    pool = tndp.generate_routes(instance, config=Config(routes={"a": 10, "b": 20, "c": 10}))
    tndp.save_plan(pool, instance, folder / "pool.csv")
    return folder / "instance", folder / "pool.csv"


def run(inputs, folder, algorithm="pso", iterations=120, **settings):
    annealing = {"evaluations": 13 * iterations, "batch": 4}
    if algorithm == "screened":
        algorithm, annealing = "annealing", {"evaluations": 4 * iterations, "batch": 4, "screen": 2}
    config = Config(search={"population": 6, "iterations": iterations}, annealing=annealing, **settings)
    job.run_search(
        *inputs, config, lines=6, algorithm=algorithm, seed=1, folder=folder, workers=1, log=folder / "log"
    )
    return [(folder / name).read_bytes() for name in RESULTS]


def run_until_killed(inputs, folder, algorithm, iterations, seconds):
    """Die at a random instant after some iterations: in an evaluation, or in the writing of a checkpoint."""
    iterate, count = Search.iterate, iter(range(10**6))

    def counted(search):
        if next(count) == iterations:
            signal.signal(signal.SIGALRM, lambda *_: os.kill(os.getpid(), signal.SIGKILL))
            signal.setitimer(signal.ITIMER_REAL, seconds)
        iterate(search)

    Search.iterate, progress._WORK_PER_CHECKPOINT = counted, 0.5
    run(inputs, folder, algorithm)


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize(
    ("algorithm", "most_iterations"), [("pso", 5), ("ga", 5), ("annealing", 2), ("ants", 5)]
)
def test_a_search_killed_20_times_ends_as_one_left_alone(inputs, tmp_path, algorithm, most_iterations):
    expected, rng = run(inputs, tmp_path / "alone", algorithm), np.random.default_rng(0)
    for _ in range(20):
        arguments = (inputs, tmp_path, algorithm, rng.integers(most_iterations), rng.uniform(1e-4, 4e-3))
        process = multiprocessing.get_context("fork").Process(target=run_until_killed, args=arguments)
        process.start()
        process.join()
        assert process.exitcode == -signal.SIGKILL
    assert run(inputs, tmp_path, algorithm) == expected
    assert (tmp_path / "log").read_text().count("resuming") > 10
    assert not list(tmp_path.glob(".*"))


def test_a_screened_run_resumes_exactly_and_its_files_count_the_screened_moves(inputs, tmp_path, monkeypatch):
    history, _, summary = expected = run(inputs, tmp_path / "alone", "screened", 40)
    assert json.loads(summary)["screened"] == int(history.split(b",")[-1]) > 160
    assert json.loads(summary)["evaluations"] == 160
    iterate = Search.iterate

    def cut_off(search):
        if len(search.history) == 2:
            raise KeyboardInterrupt
        iterate(search)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Search, "iterate", cut_off)
        patch.setattr(progress, "_WORK_PER_CHECKPOINT", 0)
        run(inputs, tmp_path, "screened", 40)
    assert run(inputs, tmp_path, "screened", 40) == expected
    assert "resuming from the checkpoint at iteration 2" in (tmp_path / "log").read_text()


@pytest.mark.parametrize("algorithm", ["pso", "ga", "ants"])
def test_raising_the_iterations_continues_a_finished_run(inputs, tmp_path, algorithm):
    run(inputs, tmp_path, algorithm, 60)
    assert run(inputs, tmp_path, algorithm, 120) == run(inputs, tmp_path / "alone", algorithm, 120)
    assert "resuming from the checkpoint at iteration 60" in (tmp_path / "log").read_text()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda text: text[: len(text) // 2], "it is damaged"),
        (
            lambda text: text.replace('"evaluations":30,"history"', '"evaluations":36,"history"'),
            "it is damaged",
        ),
        (lambda text: text.replace('"format_version":1', '"format_version":9'), "it has format version 9"),
        (lambda text: "[]", "it is damaged"),
    ],
)
def test_a_damaged_checkpoint_is_not_used(inputs, tmp_path, change, reason):
    expected, checkpoint = run(inputs, tmp_path, iterations=5), tmp_path / "checkpoint.json"
    checkpoint.write_text(change(checkpoint.read_text()))
    assert run(inputs, tmp_path, iterations=5) == expected
    assert f"not using the checkpoint: {reason}" in (tmp_path / "log").read_text()


def test_a_checkpoint_of_another_run_is_not_used(inputs, tmp_path, monkeypatch):
    pool = tmp_path / "pool.csv"
    pool.write_text(inputs[1].read_text().replace("A1,", "Z1,"))
    run(inputs, tmp_path, iterations=5)
    run(inputs, tmp_path, iterations=4)
    run(inputs, tmp_path, iterations=4, model={"cost_per_km": 1})
    run((inputs[0], pool), tmp_path, iterations=4, model={"cost_per_km": 1})
    monkeypatch.setattr(job, "code_fingerprint", lambda *_: "edited")
    run((inputs[0], pool), tmp_path, iterations=4, model={"cost_per_km": 1})
    log = (tmp_path / "log").read_text()
    assert "resuming" not in log
    for reason in ("a longer run", "other settings", "other inputs", "other code"):
        assert f"it is from {reason}; starting again" in log


def test_a_full_disk_leaves_the_last_checkpoint(inputs, tmp_path, monkeypatch):
    run(inputs, tmp_path, iterations=5)
    before = (tmp_path / "checkpoint.json").read_bytes()

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(tndp.TndpError, match="No space left on device.*The last one is kept"):
        run(inputs, tmp_path, iterations=10)
    assert (tmp_path / "checkpoint.json").read_bytes() == before
    assert not list(tmp_path.glob(".*"))


ENDLESS = """
import signal, sys
from pathlib import Path
from tndp.model.config import Config
from tndp.study.job import run_search
signal.signal(signal.SIGINT, signal.default_int_handler)
instance, pool, folder = map(Path, sys.argv[1:])
config = Config(search={"iterations": 100_000})
run_search(instance, pool, config, lines=6, algorithm="pso", seed=1, folder=folder, workers=2)
"""


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_an_interrupted_search(inputs, tmp_path, stop):
    process = psutil.Popen([sys.executable, "-c", ENDLESS, *inputs, tmp_path], stderr=subprocess.DEVNULL)
    while not (tmp_path / "checkpoint.json").exists():
        assert process.poll() is None
        time.sleep(0.05)
    workers = process.children(recursive=True)
    process.send_signal(stop)
    assert process.wait(60) != 0
    _, left = psutil.wait_procs(workers, timeout=20)
    assert len(workers) >= 2
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in left)
    assert (tmp_path / "checkpoint.json").read_text().endswith("}\n")
