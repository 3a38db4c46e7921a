"""The promises of release 0.1.0 (commit 993ce51): its names keep working, and what it stored opens whole.

That commit wrote stored/results/ with `tndp run --config every_key.yaml`, less the figures and logs.
Never write it again. A later release may add to what it returns, and may differ in the last digits.
"""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from functools import partial
from pathlib import Path

import pytest
import released_checks
import released_loads
import released_program
from released_checks import record, rows, run_command
from released_program import RESULTS, STORED, TERMS, terms_of

import tndp
from tndp.io.native.checkpoint import read_checkpoint, unpack_line
from tndp.io.native.instance import write_instance

OBSERVED = json.loads((STORED / "observed.json").read_text())
RUNS = [f"runs/4/{algorithm}/3" for algorithm in ("pso", "ga", "annealing")]
PLAN = f"--lines results/town/{RUNS[0]}/lines.csv --config every_key.yaml"


# 0.1.0 let rounding choose where riders change between lines that run side by side. Its own loads and
# overload move by 7% when times change by a millionth. The next release's are pinned tightly below.
assert_holds = partial(released_checks.assert_holds, ties=0.07)


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs a command line in a copy of the stored folder, and gives what it prints."""
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))
    return run_command


def test_a_program_that_uses_every_name_sees_what_it_saw(tmp_path):
    assert_holds(released_program.observe(tmp_path), OBSERVED["program"])


def test_every_load_is_that_of_2c8e55d_which_breaks_ties_by_rule():
    now = released_loads.observe()
    for name, then in record(STORED.with_name("2c8e55d") / "loads.json").items():
        for key, values in then.items():
            assert now[name][key] == pytest.approx(values, rel=1e-5, abs=1e-3), (name, key)


def test_every_config_key_is_read_and_keeps_its_default():
    assert_holds(released_program.settings(), OBSERVED["settings"])


def test_check_and_evaluate(command):
    assert "0 errors" in command("check results/town/instance --config every_key.yaml")
    printed = json.loads(command(f"evaluate results/town/instance {PLAN} --keep-frequencies --json"))
    assert_holds(printed, record(RESULTS / RUNS[0] / "summary.json")["terms"])
    assert set(TERMS) <= set(command("evaluate results/town/instance").split())


@pytest.mark.parametrize("run", RUNS)
def test_compare_takes_a_stored_instance_and_plan(command, run):
    plan = f"results/town/{run}/lines.csv"
    found = json.loads(command(f"compare results/town/instance {plan} --config every_key.yaml -o new --json"))
    assert_holds(found["before"]["terms"], record(RESULTS / "existing.json")["own"])
    assert_holds(found["after"]["terms"], record(RESULTS / run / "summary.json")["terms"])
    assert "population" in " ".join(found["missing"])


def test_export(command):
    options = "--geojson plan.geojson --gtfs plan.zip --timezone Europe/Rome --centre 12.5 41.9"
    command(f"export results/town/instance {PLAN} {options}")
    features = record("plan.geojson")["features"]
    properties = "line mode fixed frequency load length_km minutes fleet vehicle_km passenger_km"
    assert len(features) == 5 and set(properties.split()) <= set(features[0]["properties"])
    assert features[0]["geometry"]["coordinates"][0][0] == pytest.approx([12.5, 41.9], abs=0.1)
    assert b"Europe/Rome" in zipfile.ZipFile("plan.zip").read("agency.txt")


@pytest.mark.parametrize(
    ("options", "zones", "trips"),
    [
        ("--out city --date 2026-01-14 --demand demand.csv --osm streets.osm", 3, 42),
        ("-o city --date 20260114 --gravity 100 --decay 0.1 --max-zones 2", 2, 100),
    ],
)
def test_import_gtfs(command, options, zones, trips):
    own_zones = "--zones zones.csv --column id=code"
    command(f"import gtfs feed --window 07:00-08:00 --merge-metres 50 {own_zones} {options}")
    city = tndp.load_instance("city")
    terms = tndp.evaluate(city, keep_frequencies=True).terms
    assert len(city.zones.ids) == zones and terms.trips + terms.intrazonal_trips == pytest.approx(
        trips, abs=0.1
    )
    assert terms.vehicle_hours == pytest.approx(8 / 60) and tndp.load_config("city.yaml").name == "city"


@pytest.mark.parametrize(
    ("out", "length_unit", "km", "time_unit", "minutes"),
    [
        ("--out", "metres", 0.4, "minutes", 12),
        ("-o", "feet", 0.12192, "seconds", 0.2),
        ("--out", "km", 400, "hours", 720),
        ("--out", "miles", 643.7376, "hours", 720),
    ],
)
def test_import_tntp(command, out, length_unit, km, time_unit, minutes):
    files = "roads/x_net.tntp --trips roads/matrix.tntp --nodes roads/places.tntp"
    command(f"import tntp {files} {out} city --length-unit {length_unit} --time-unit {time_unit}")
    assert_holds(rows("city/links.csv")[0], {"km": float(km), "bus_minutes": float(minutes)})


def test_the_stored_instance_is_read_whole(tmp_path):
    write_instance(tndp.load_instance(RESULTS / "instance"), tmp_path)
    for file in (RESULTS / "instance").glob("*.csv"):
        assert_holds(rows(tmp_path / file.name), rows(file), file.name)
    about = [
        (folder / "instance.yaml").read_text().splitlines() for folder in (RESULTS / "instance", tmp_path)
    ]
    assert set(about[0]) <= set(about[1])


@pytest.mark.parametrize("run", RUNS)
def test_a_stored_plan_and_its_checkpoint_score_as_their_summary_says(run):
    city, config = tndp.load_instance(RESULTS / "instance"), tndp.load_config(STORED / "every_key.yaml")
    checkpoint = RESULTS / run / "checkpoint.json"
    state = read_checkpoint(checkpoint, record(checkpoint)["content"]["fingerprint"])
    for plan in (
        tndp.load_plan(RESULTS / run / "lines.csv", city),
        tuple(map(unpack_line, state["best"][1])),
    ):
        terms = tndp.evaluate(city, plan, config=config).terms
        assert_holds(terms_of(terms), record(RESULTS / run / "summary.json")["terms"])


def test_run_makes_the_same_tables_of_stored_results_and_searches_on_beside_a_stored_checkpoint(command):
    def run(*targets):
        program = Path(sys.executable).with_name("tndp")
        options = ["--config", "every_key.yaml", "--config", "seeds=[3]", "--cores", "1"]
        done = subprocess.run([program, "run", *options, *targets], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    results = Path("results/town")
    for file in results.rglob("*"):
        os.utime(file, (1e9, 1e9))  # A checkout dates them in any order.
    shutil.rmtree(results / "tables")
    run("write_tables", "tabulate_pool", "--allowed-rules", "write_tables", "tabulate_pool")
    for table in (RESULTS / "tables").glob("*.csv"):
        assert_holds(rows(results / "tables" / table.name), rows(table), table.name)

    summary = results / RUNS[0] / "summary.json"
    summary.unlink()
    run(summary.as_posix(), "--allowed-rules", "search")
    assert set(record(RESULTS / RUNS[0] / "summary.json")) <= set(record(summary))
    assert set(rows(RESULTS / RUNS[0] / "history.csv")[0]) <= set(rows(summary.with_name("history.csv"))[0])
