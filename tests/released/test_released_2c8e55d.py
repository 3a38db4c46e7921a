"""The promises of the release at commit 2c8e55d: its names keep working, and what it stored opens whole.

The town is made up. In 2c8e55d/, that commit wrote town/ and town.yaml with IMPORT, design/ with DESIGN and
comparison/ with COMPARE. The two pages are left out for their size. Never write any of it again.
"""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import released_program_2c8e55d as program
import yaml
from released_checks import assert_holds, record, rows, run_command
from released_program_2c8e55d import STORED

import tndp
from tndp.io.native.instance import write_instance

OBSERVED = record(STORED / "observed.json")
IMPORT = (
    "import gtfs feed --date 2026-01-14 --window 07:00-08:00 --keep-restricted "
    "--zones zones.csv --column id=code --count no_car=carless --gravity 2500"
)
DESIGN = "design town --config every_key.yaml"
COMPARE = "compare town edits.csv --config every_key.yaml --crowding"
ROADS = "roads/x_net.tntp --trips roads/matrix.tntp --nodes roads/places.tntp"
TABLES = ["zone_changes", "stop_changes", "line_changes"]
# Sentences may be reworded, and a zone's mean trip may come to be measured without the cut-off.
FREE = {"warnings", "missing", "notes", "worst_zone", "what_changed"}


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs a command line in a copy of the stored folder, and gives what it prints."""
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))
    return run_command


def figures(found):
    return {key: value for key, value in found.items() if key not in FREE}


def keys(found, place=""):
    """The path of every key. Those that count kinds of change depend on the plan."""
    if isinstance(found, list):
        return {key for each in found for key in keys(each, place)}
    if not isinstance(found, dict) or place.endswith("_by_change"):
        return set()
    return {path for key, x in found.items() for path in {f"{place}/{key}", *keys(x, f"{place}/{key}")}}


def assert_same_layout(new, stored):
    """Every file, key and column is still written."""
    assert (new / "comparison.html").stat().st_size > 0
    for file in stored.iterdir():
        read = rows if file.suffix == ".csv" else record
        assert not keys(read(file)) - keys(read(new / file.name)), file.name


def assert_same_tables(new, stored):
    for name in TABLES:
        then = list(map(figures, rows(stored / f"{name}.csv")))
        if name == "stop_changes":
            leave_out_closed_calls(then, stored)
        assert_holds(rows(new / f"{name}.csv"), then, name)


def leave_out_closed_calls(stops, stored):
    """A corrected result: the release counted a bus at a stop where nobody may board it.

    One direction of line 4 is closed so at D4. The edits leave that line alone.
    """
    (stop,) = (row for row in stops if row["stop"] == "D4")
    plan = stored / "lines.csv" if (stored / "lines.csv").exists() else "town/lines.csv"
    for side, lines in (("before", "town/lines.csv"), ("after", plan)):
        closed = [row["frequency"] for row in rows(lines) if row["no_boarding"] == "D4"]
        assert len(closed) == 1
        stop[f"buses_an_hour_{side}"] -= closed[0]


def routes(folder):
    """The stops and frequency of each direction, by line."""
    found = {}
    for line in tndp.load_plan(f"{folder}/lines.csv", tndp.load_instance("town")):
        if not line.fixed:
            found[line.name] = [(tuple(way.stops), way.frequency) for way in line.directions]
    return found


def stops(line):
    return tuple(way for way, _ in line)


def test_a_program_that_uses_every_new_name_sees_what_it_saw(tmp_path):
    assert_holds(program.observe(tmp_path), OBSERVED["program"])


def test_every_config_key_is_read_and_keeps_its_default():
    assert_holds(program.settings(), OBSERVED["settings"])


def test_every_command_has_every_flag(command):
    assert_holds(program.flags(), OBSERVED["flags"])
    assert command("--version").startswith("tndp ")


def test_the_stored_instance_is_read_whole(command):
    assert "0 errors" in command("check town --config town.yaml")
    write_instance(tndp.load_instance("town"), Path("again"))
    assert len(files := list(Path("town").glob("*.csv"))) == 9
    for file in files:
        assert_holds(rows(Path("again", file.name)), rows(file), file.name)
    assert_holds(*(yaml.safe_load(Path(x, "instance.yaml").read_bytes()) for x in ("again", "town")))


def test_the_feed_is_imported_to_the_same_lines_and_people(command):
    command(f"{IMPORT} --out new")
    for name in ("nodes", "links", "lines", "people", "merged_stops", "bends"):
        assert_holds(rows(f"new/{name}.csv"), rows(f"town/{name}.csv"), name)
    assert sum(row["trips"] for row in rows("new/demand.csv")) == pytest.approx(2500, abs=0.1)
    assert keys(yaml.safe_load(Path("town/instance.yaml").read_bytes())) <= keys(
        yaml.safe_load(Path("new/instance.yaml").read_bytes())
    )


def test_the_table_of_edits_gives_the_stored_comparison_and_may_replace_it(command):
    printed = json.loads(command(f"{COMPARE} --out comparison --json"))
    new, stored = Path("comparison"), STORED / "comparison"
    then = figures(record(stored / "summary.json"))
    assert_holds(record(new / "summary.json"), then)
    del then["format_version"]
    assert_holds(printed, then)
    assert_same_layout(new, stored)
    assert_same_tables(new, stored)


def test_the_stored_design_scores_as_its_summary_and_tables_say(command):
    command("compare town design/lines.csv --config every_key.yaml -o new")
    found, then = record("new/summary.json"), record("design/summary.json")
    then["after"]["name"] = found["after"]["name"]
    own = {"design", "gain", "budget", "guards", "remote_stops", "robustness"}
    assert_holds(found, {key: value for key, value in figures(then).items() if key not in own})
    assert 1 - found["after"]["trip_minutes"] / found["before"]["trip_minutes"] == pytest.approx(
        then["gain"], rel=1e-4
    )
    assert_same_tables(Path("new"), Path("design"))


def test_a_feed_against_a_plan_as_a_geopackage(command):
    pytest.importorskip("geopandas")
    options = "--against design/lines.csv --date 2026-01-17 --window 09:00-11:00 --geopackage new.gpkg"
    found = json.loads(command(f"compare town feed {options} -o new --json"))
    assert found["before"]["vehicle_km"] == pytest.approx(
        record("design/summary.json")["after"]["vehicle_km"]
    )
    assert_holds(found["after"], OBSERVED["program"]["feed"]["after"])
    with closing(sqlite3.connect("new.gpkg")) as layers:
        assert layers.execute("select count(*) from gpkg_contents").fetchone() == (3,)


def test_a_design_into_the_stored_folder_keeps_its_wishes_and_writes_every_key_and_column(command):
    command(f"{DESIGN} --out design")
    assert_same_layout(Path("design"), STORED / "design")
    now, then = record("design/summary.json"), record(STORED / "design/summary.json")
    assert_holds(now, {key: then[key] for key in ("before", "design", "budget", "model")})
    assert all(now["after"][key] <= cap + 1e-6 for key, cap in then["budget"].items())
    assert now["gain"] > 0 and now["stops_kept"] >= 0.9 and now["changed_routes"] <= 3
    today, new = routes("town"), routes("design")
    assert new["1"] == today["1"] and stops(new["2"]) == stops(today["2"])


def test_design_headways_for_a_number_of_buses(command):
    command(
        "design town -o new --buses 18 --frequencies-only --keep 1 --keep 07 --moves 60 --seed 3 --cores 1"
    )
    today, new = routes("town"), routes("new")
    assert 14 < record("new/summary.json")["after"]["buses"] <= 18
    assert set(map(stops, new.values())) <= set(map(stops, today.values()))
    assert (new["1"], new["07"]) == (today["1"], today["07"])


def test_design_feeders_for_a_budget(command):
    wishes = "--budget 120% --feeder C2 --feeder-km 2.5 --max-changes 1 --keep-stops 4"
    command(f"design town -o new {wishes} --moves 60")
    found = record("new/summary.json")
    assert_holds(found["design"], {"budget": 1.2, "feeder": "C2", "feeder_km": 2.5, "moves": 60})
    assert found["changed_routes"] <= 1 and stops(routes("new")["4"]) == stops(routes("town")["4"])
    assert found["after"]["bus_hours"] <= 1.2 * found["before"]["bus_hours"] + 1e-6


def test_evaluate_with_crowding_and_skims(command):
    options = "--config every_key.yaml --keep-frequencies --json"
    before = record("comparison/summary.json")["before"]
    crowded = json.loads(command(f"evaluate town {options} --crowding"))
    assert_holds(crowded, {key: before["crowding"][key] for key in ("gap", "rounds")})
    assert_holds(json.loads(command(f"evaluate town {options} --skims skims.csv")), before["terms"])
    minutes = {(row["from"], row["to"]): row["minutes"] for row in rows("skims.csv")}
    total = sum(row["trips"] * minutes[row["from"], row["to"]] for row in rows("town/demand.csv"))
    assert total / before["terms"]["trips"] == pytest.approx(before["trip_minutes"], rel=1e-3)


@pytest.mark.parametrize(
    ("source", "km", "minutes", "trips"),
    [
        ("lintim lintim --length-unit metres --time-unit seconds", 1.5, 4, 45),
        ("benchmark ring/ring_links.txt --speed 30", 0.5, 1, 16),
        (f"tntp {ROADS} --length-unit metres --time-unit minutes", 0.4, 12, 5),
    ],
)
def test_import_a_research_network(command, source, km, minutes, trips):
    shutil.copytree(STORED.with_name("stored") / "roads", "roads")
    command(f"import {source} --out new --hours 2 --max-zones 2")
    assert sum(row["trips"] for row in rows("new/demand.csv")) == pytest.approx(trips)
    assert len(tndp.load_instance("new").zones.ids) == 2
    assert_holds(rows("new/links.csv")[0], {"km": km, "bus_minutes": float(minutes)})


@pytest.mark.parametrize(
    "network", ["ring --config benchmarks.yaml", "ring/ring_links.txt --routes 2 --min-nodes 2 --max-nodes 3"]
)
def test_score(command, network):
    # By hand: 20 trips ride 6 minutes and change, which costs 5; 12 ride 2 minutes.
    figures = {"average_travel_time": 7.625, "direct": 37.5, "one_transfer": 62.5, "total_route_time": 6.0}
    rest = {"set": "row 1", "two_transfers": 0.0, "more_transfers": 0.0, "broken": []}
    assert_holds(json.loads(command(f"score {network} ring/routes.txt --json")), [figures | rest])
