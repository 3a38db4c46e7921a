"""The comparison's page as a whole, in a headless browser with no network."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from map_tools import picture, pixel, tooltip
from report_samples import bus, town

import tndp
from tndp.model import People

DESK, PHONE = 1280, 360


@pytest.fixture
def open_comparison(open_page, tmp_path):
    """The plan runs a line along the north of the town, in place of today's along the south."""

    def visit(instance, width=DESK, line="North", group="no_car", **options):
        counts = {
            "population": np.full(6, 100.0),
            "jobs": np.arange(6.0),
            group: np.array([0, 0, 0, 80.0, 0, 0]),
        }
        people = People(instance.zones.coordinates, np.arange(6, dtype=np.int32), counts)
        plan = [bus(instance, line, [0, 1, 2], 4)]
        tndp.compare(replace(instance, people=people), plan, out=tmp_path, **options)
        return open_page(tmp_path / "comparison.html", width)

    return visit


def column(page, table):
    return page.locator(f"#{table}-table tbody td:first-child").all_inner_texts()


@pytest.mark.parametrize(("width", "geographic"), [(DESK, True), (PHONE, False)])
def test_a_reader_finds_who_loses(open_comparison, width, geographic):
    page = open_comparison(
        replace(town(geographic=geographic), warnings=("The zones end at the river.",)), width
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    figures = ["+417.6%", "200", "1", "3", "−63.5%", "11%"]
    assert page.locator("#findings strong").all_inner_texts()[:6] == figures
    assert not re.search(r"objective|re-set|NaN|undefined|null", page.inner_text("body"))
    assert re.search("demand is modelled.*1 warning", page.inner_text("#cautions"), re.DOTALL)
    assert "The zones end at the river" in page.inner_text("#technical")
    assert page.locator("tr", has_text="Lose more than 10").locator("td").all_inner_texts() == ["11%", "100%"]
    assert page.locator(".place").count() > 0

    assert tooltip(page, pixel(page, 3, 3)) == "Stop 3 loses its bus"
    assert "nearest served stop is Stop 0, 2,00" in page.inner_text("#profile")
    assert tooltip(page, pixel(page, 0, 1)).endswith("Buses an hour: 0 → 4")
    assert tooltip(page, pixel(page, 3, 1, 0.2)).endswith("17 → 88 minutes")
    page.click("#profile .close")
    pictures = {picture(page)}
    for view in ("before", "after"):
        page.check(f"[name=view][value={view}]")
        pictures.add(picture(page))
    assert len(pictures) == 3

    page.fill("#search", "nor")
    page.press("#search", "Enter")
    assert page.inner_text("#profile h3") == "Line North"
    assert "Peak 470 riders" in page.text_content("#profile")
    page.fill("#search", "stop 4")
    page.click("#found button")
    assert "This stop loses its bus" in page.inner_text("#profile")
    page.fill("#search", "airport")
    assert "No line, stop or area" in page.inner_text("#found")
    page.press("#search", "Escape")

    assert column(page, "zone")[0] == "Around Stop 3 (2 of 2)"
    assert column(page, "stop")[:3] == ["Stop 3", "Stop 4", "Stop 5"]
    page.click("#line-table th button")
    assert column(page, "line") == ["North", "South", "Train (rail)"]
    page.click("#line-table tbody button:text('South')")
    assert "Dropped" in page.inner_text("#profile")


def test_a_rural_page_opens_with_the_trips_that_are_lost(open_page, tmp_path):
    rural = Path(__file__).parents[1] / "scenario/cases/rural"
    tndp.compare(tndp.load_instance(rural / "city"), rural / "halve.csv", out=tmp_path)
    first = open_page(tmp_path / "comparison.html", PHONE).locator("main li").first.inner_text()
    assert re.match(r"50%\sof served trips lost.*84% of all trips were past", first, re.DOTALL)


def test_names_stay_text(open_comparison):
    name = '</script><!--<b>=1+1 & "$title"</b>'
    instance = replace(town(geographic=True, name=name, stop=name), warnings=(name,))
    page = open_comparison(instance, line=name, group=name, crowding=True)
    assert tooltip(page, pixel(page, 0, 1)).startswith(f"{name} 0 – {name} 1")
    page.fill("#search", "<b>")
    assert name in page.inner_text("#found")
    page.press("#search", "Enter")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    parts = "h1 #findings #technical #profile #measures #line-table #zone-table #stop-table footer"
    assert [part for part in parts.split() if name not in page.text_content(part)] == []
    assert page.locator("b").count() == 0
    assert "Gap left" in page.inner_text("#measures")


def test_lines_follow_the_streets_on_the_map_and_in_the_layer(open_comparison, tmp_path):
    # The street from 1 to 0 bends by the middle of the block, half way from 0 to 4.
    page = open_comparison(replace(town(), bends={(1, 0): np.array([[1.0, 1.0]])}))
    assert tooltip(page, pixel(page, 0, 4)).startswith("Stop 0 – Stop 1")
    north = json.loads((tmp_path / "line_changes.geojson").read_text())["features"][-1]
    assert north["geometry"]["coordinates"][1] == [[4, 2], [2, 2], [1, 1], [0, 2]]
