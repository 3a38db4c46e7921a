"""A command that cannot go on says why in one line, and leaves nothing half written."""

import os
import resource
import signal
import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest

from tndp.errors import TndpError
from tndp.io.outputs import Outputs
from tndp.runner.workers import Workers


def is_one_line(result, words):
    status, said = result
    return status == 1 and said.count("\n") == 1 and said.startswith("error: ") and words in said


@contextmanager
def no_file_above(size):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("evaluate town --skims", "s.omx"),
        ("evaluate town --skims", "s.csv"),
        ("export town --gtfs", "feed.zip"),
        ("export town --geojson", "lines.geojson"),
        ("compare town edits.csv --out", "page"),
        ("refine town --out", "fine"),
    ],
)
def test_a_full_disk_names_the_file_and_leaves_the_old_one(command, line, name):
    pytest.importorskip("h5py")
    assert command(f"{line} {name}")[0] == 0
    before = {file: file.is_dir() or file.read_bytes() for file in Path().rglob("*")}
    with no_file_above(512):
        result = command(f"{line} {name}")
    assert is_one_line(result, f"{name}: cannot be written"), result
    assert before == {file: file.is_dir() or file.read_bytes() for file in Path().rglob("*")}


def test_a_disk_that_fills_with_the_geopackage(command, monkeypatch):
    pytest.importorskip("geopandas")
    from tndp.io import geopackage

    monkeypatch.setattr(geopackage, "write_geopackage", no_file_above(2048)(geopackage.write_geopackage))
    result = command("compare town edits.csv --out page --geopackage c.gpkg")
    assert is_one_line(result, "c.gpkg: cannot be written"), result
    assert not [*Path().glob("c.gpkg*"), *Path().rglob(".part-*")]


@pytest.mark.parametrize("line", ["design town --moves 1", "compare town edits.csv", "refine town"])
def test_a_second_run_into_one_folder_is_refused(command, line):
    with Outputs("design", ()) as first:
        first.folder(Path("busy"), ["lines.csv"])
        assert is_one_line(command(f"{line} --out ./busy"), "another run is writing here")
    assert not [*Path().glob("busy*"), *Path().rglob(".part-*")]


def test_numba_without_its_compiler_is_named(command, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert is_one_line(command("evaluate town"), "NUMBA_DISABLE_JIT")


def test_a_districts_radius_needs_its_station(command):
    assert is_one_line(command("design town --out d --feeder-km 2"), "Name the station with --feeder")


@pytest.mark.parametrize(
    ("typed", "meant"), [("localtime", ""), ("Factory", ""), ("lisbon", "Europe/Lisbon")]
)
def test_a_time_zone_that_no_feed_may_have_is_refused(command, typed, meant):
    assert is_one_line(command(f"export town --gtfs f.zip --timezone {typed}"), f"such as {meant}")
    assert not Path("f.zip").exists()


@pytest.mark.parametrize(
    "line", ["export town --gtfs f.zip", "design town --out d --moves 1 --frequencies-only"]
)
def test_metres_in_place_of_km_get_the_warning_of_check(command, line):
    links = pd.read_csv("town/links.csv")
    links.assign(km=1000 * links.km).to_csv("town/links.csv", index=False)
    assert "Check that `km` is in km" in command(line)[1]


def test_a_worker_may_grow_and_one_that_is_killed_is_told_of():
    def grow(held, megabytes):
        held.append(b"x" * megabytes * 2**20)
        time.sleep(1.1 if megabytes else 0)  # The pool looks at a worker's memory once a second.
        return os.getpid(), len(held)

    with pytest.raises(TndpError, match="^a worker process was killed.*--cores"), Workers(1, list) as workers:
        answers = [workers.map(grow, [(megabytes,)])[0] for megabytes in (0, 330, 0)]
        assert answers == [(answers[0][0], count) for count in (1, 2, 3)]
        os.kill(answers[0][0], signal.SIGKILL)
        workers.map(grow, [(1,)])
