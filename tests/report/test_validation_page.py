"""From a feed and a table of counts to a validation and its page, by the commands."""

import json
from pathlib import Path

import pandas as pd
import pytest
from command_line import run_tndp
from importing.small_feeds import tables, write_feed

COUNTS = """route,direction,stop,boardings,alightings
<b>1,0,A,40,0
<b>1,0,B,20,30
<b>1,0,C,0,30
=2,0,E,24,0
=2,0,B,0,24
9,0,A,6,0
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def trips(route, calls):
        for minute in range(0, 120, 10):
            start = 7 * 60 + minute
            times = (divmod(start + 3 * at, 60) for at in range(9))
            yield (
                f"{route},week,0",
                ", ".join(f"{s} {h}:{m:02}" for s, (h, m) in zip(calls, times, strict=False)),
            )

    monkeypatch.chdir(tmp_path)
    routes = "route_id,route_short_name,route_type\nr,<b>1,3\ns,=2,3\n"
    write_feed(Path("feed.zip"), tables(*trips("r", "ABC"), *trips("s", "EB"), routes=routes))
    Path("counts.csv").write_text(COUNTS)
    return lambda words: run_tndp(capsys, *words.split())


def test_a_feed_and_counts_are_enough_to_validate_and_compare(run, open_page):
    status, said = run("import gtfs feed.zip --counts counts.csv --out town")
    assert status == 0 and "unknown route: row 7, with 6.7%" in said and "Next: tndp design" in said, said
    assert "no demand" not in Path("town/instance.yaml").read_text()

    found = json.loads(run("validate town --counts counts.csv --out checked --json")[1])
    assert list(found["routes"]) == ["n", "r2", "rmse_percent", "within_25_percent", "total_ratio"]
    assert (found["routes"]["n"], found["stops"]["n"], found["fitted_to_these_counts"]) == (2, 4, True)
    assert found["routes"]["rmse_percent"] < 5 < found["bus_trips"]["routes"]["rmse_percent"]
    table = pd.read_csv("checked/route_errors.csv")
    assert (table.route.tolist(), table.counted.tolist()) == (["<b>1", "'=2"], [30, 12])

    page = open_page(Path("checked/validation.html").resolve())
    assert "is no test" in page.inner_text("#verdict") and not page.locator("b").count()
    assert page.locator("#scatters circle").count() == 2 + 4
    loads = page.locator("#profiles svg").first.locator("title").all_text_contents()
    assert [text.partition("against ")[2] for text in loads] == ["20 counted", "15 counted", "0 counted"]
    page.select_option("#route", "=2")
    assert "against 12 counted" in page.locator("#profiles title").first.text_content()
    page.select_option("#estimate", "bus_trips")
    assert page.locator("#scatters title").first.text_content() == "<b>1: 21, against 30 counted"

    Path("idea.csv").write_text("action,line,headway,stops\nheadway,<b>1,5,\n")
    status, said = run("compare town idea.csv --out idea")
    assert status == 0 and "only an estimate" in said
    assert pd.read_csv("idea/line_changes.csv").forecast_before.tolist() == pytest.approx([30, 12])
    page = open_page(Path("idea/comparison.html").resolve())
    assert "only an estimate" in page.inner_text("#findings")
    assert "30 → 30\t+" in page.inner_text("#line-table")


def test_an_instance_fitted_to_counts_by_route_alone_opens_again(run):
    Path("routes.csv").write_text("route,boardings,alightings\n<b>1,60,0\n=2,24,0\n")
    assert run("import gtfs feed.zip --counts routes.csv --out town")[0] == 0
    found = json.loads(run("validate town --counts routes.csv --json")[1])
    assert found["stops"]["n"] == 0 and found["routes"]["total_ratio"] == pytest.approx(1, abs=0.02)


def test_counts_on_a_line_that_is_slower_than_walking_cannot_be_fitted(run):
    Path("town.yaml").write_text("model: {wait_weight: 50}")
    status, said = run("import gtfs feed.zip --counts counts.csv --out town")
    assert status == 1 and "no trip takes a counted line" in said and not Path("town/lines.csv").exists()


def test_counts_by_stop_alone_have_no_routes_and_an_instance_needs_trips(run, open_page):
    Path("stops.csv").write_text("stop,boardings\nA,40\nB,20\nE,24\n")
    assert run("import gtfs feed.zip --out bare")[0] == 0
    status, said = run("validate bare --counts stops.csv")
    assert status == 1 and "tndp calibrate" in said
    assert run("calibrate bare --counts counts.csv --out town")[0] == 0
    found = json.loads(run("validate town --counts stops.csv --out checked --json")[1])
    assert (found["routes"]["n"], found["routes"]["r2"], found["stops"]["n"]) == (0, None, 3)
    assert open_page(Path("checked/validation.html").resolve()).locator("#scatters circle").count() == 3
