"""What `tndp compare` prints and writes, for a town whose figures can be worked out on paper."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from command_line import run_tndp
from report_samples import bus, town

import tndp
from tndp.io.native.instance import write_instance
from tndp.model import Demand, People
from tndp.report.comparison import outputs
from tndp.report.comparison.sentences import findings

EDITS = "action,line,headway,stops\ndrop,South,,\nadd,North,15,a > c\n"


@pytest.fixture
def compare(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(instance, *options, edits=EDITS, status=0):
        write_instance(instance, tmp_path / "town")
        (tmp_path / "idea.csv").write_text(edits, encoding="utf-8")
        ended, printed = run_tndp(capsys, "compare", "town", "idea.csv", "--out", "out", *options)
        assert ended == status, printed
        return printed

    return run


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_figures_are_those_on_paper(compare, tmp_path):
    printed, _ = json.JSONDecoder().raw_decode(compare(town(), "--json"))
    # Today the trips from 0 to 2 walk to 3, ride to 5 and take the train. Then those from 3 go round.
    before, after = (300 * 85.5 + 120 * 50 + 50 * 17) / 470, (300 * 19.5 + 120 * 13.5 + 50 * 88) / 470
    for side, figures in (("before", [before, 3, 48, 3]), ("after", [after, 2, 32, 2])):
        keys = ("trip_minutes", "bus_hours", "vehicle_km", "buses")
        assert [printed[side][key] for key in keys] == pytest.approx(figures)
    assert (printed["stops_kept"], printed["worst_zone"]) == pytest.approx((1 / 3, 88 / 17))
    stored = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
    assert stored == printed | {"format_version": 1}

    stops = {
        row["stop"]: (row["change"], float(row["metres_to_service_after"]))
        for row in rows("out/stop_changes.csv")
    }
    assert [stops[stop] for stop in "adf"] == [
        ("new", 0),
        ("lost, none nearby", 2000),
        ("lost, another nearby", 0),
    ]
    lines = {row["line"]: row for row in rows("out/line_changes.csv")}
    figures = [
        float(lines["North"][f"{key}_after"]) for key in ("headway", "buses", "boardings", "peak_load")
    ]
    assert figures == [15, 2, 470, 470]
    assert (lines["South"]["change"], lines["South"]["headway_after"]) == ("dropped", "")


def test_the_sentences_say_who_gains_who_loses_and_what_it_takes(compare):
    printed = compare(replace(town(), warnings=("The zones end at the river.",)))
    for phrase in (
        "63% less time, from 69.1 to 25.3 minutes",
        "2 buses (1 fewer)",
        "89% of trips gain more than 2 minutes, and 11% lose",
        "around Stop 3",
        "3 of 3 stops lose their bus, and 2 of them have no other service",
        "modelled, not observed",
        "The zones end at the river.",
        "more riders than places: 0 before, 1 after",
        "no population and no jobs",
    ):
        assert phrase in printed


@pytest.mark.parametrize("geographic", [False, True])
def test_names_stay_text_in_the_tables_and_layers(compare, tmp_path, geographic):
    geopandas = pytest.importorskip("geopandas")
    instance = town(geographic=geographic, stop="=1+1")
    compare(instance, "--geopackage", "all.gpkg", edits=EDITS.replace("North", "=<b>"))
    assert rows("out/stop_changes.csv")[3]["name"] == rows("out/zone_changes.csv")[3]["near"] == "'=1+1 3"
    assert rows("out/line_changes.csv")[-1]["line"] == "'=<b>"
    for table in ("zone", "stop", "line"):
        cells = [cell for row in rows(f"out/{table}_changes.csv") for cell in row.values()]
        assert not [cell for cell in cells if cell.startswith("=")]
    for layer, column, row, name in (
        ("stop_changes", "name", 0, "=1+1 0"),
        ("line_changes", "line", -1, "=<b>"),
    ):
        for frame in (
            geopandas.read_file(f"out/{layer}.geojson"),
            geopandas.read_file("all.gpkg", layer=layer),
        ):
            assert frame[column].iloc[row] == name
            assert frame.crs.is_geographic == geographic
            corners = instance.nodes.coordinates[[3, 2]].ravel()
            assert frame.total_bounds == pytest.approx(corners, abs=1e-6)


def test_more_jobs_in_reach_do_not_hide_the_residents_who_lose_their_bus():
    instance = town()
    counts = {"population": np.array([900.0, 0, 0, 950, 0, 0]), "jobs": np.array([0, 500.0, 500, 1, 0, 0])}
    instance = replace(instance, people=People(instance.zones.coordinates, np.arange(6), counts))
    found = findings(tndp.compare(instance, [bus(instance, "North", [0, 1, 2], 4)]))
    assert "more)" in next(each for each in found["Overall"] if each.label == "jobs in reach").sentence
    # 900 others gain a service.
    assert ("950", "residents lose service") in [each[:2] for each in found["Who loses"]]


def test_a_change_within_the_error_of_crowding_is_not_called():
    instance = town()
    found = tndp.compare(instance, [instance.existing[0].with_frequency(6.1)], crowding=True)
    assert "The gain survives crowding" in findings(found)["Overall"][0].sentence
    rough = replace(found, after=replace(found.after, crowded=replace(found.after.crowded, drift=0.05)))
    assert "too close to call" in findings(rough)["Overall"][0].sentence


def test_a_rerun_gives_the_same_bytes_and_a_failure_changes_nothing(compare, tmp_path, monkeypatch):
    compare(town())
    (tmp_path / "out/mine.txt").write_text("my notes")
    first = contents(tmp_path / "out")
    assert set(first) == {*outputs.FILES, "mine.txt", ".tndp-outputs.json"}
    compare(town())
    assert contents(tmp_path / "out") == first

    def full_disk(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(outputs, "write_comparison_page", full_disk)
    compare(town(), edits="line,headway\nSouth,5\n", status=1)
    assert contents(tmp_path / "out") == first


def test_the_record_of_a_search_is_not_overwritten(compare, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/summary.json").write_text('{"algorithm": "pso"}')
    assert "Choose another folder" in compare(town(), status=1)
    assert contents(tmp_path / "out") == {"summary.json": b'{"algorithm": "pso"}'}


def test_a_window_does_not_pass_for_another_time_of_day(compare):
    assert "import the city again" in compare(town(), "--window", "20:00-22:00", status=1)


def test_a_city_may_have_no_demand_or_no_buses(compare):
    nobody = Demand(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))
    printed = compare(replace(town(), demand=nobody), "--crowding")
    assert "Trip times are unknown" in printed
    assert "nan" not in printed
    assert "2 buses (none before)" in compare(town(existing=False), edits=EDITS.replace("drop,South,,\n", ""))
    assert "0 buses (3 fewer)" in compare(town(), "--crowding", edits="action,line\ndrop,South\n")
