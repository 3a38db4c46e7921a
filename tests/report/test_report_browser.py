"""The interactive map, driven in headless Chromium as a user would."""

import pytest
from map_tools import picture, pixel, tooltip
from report_samples import town, write_scenario

from tndp.model.config import ModelSettings
from tndp.report.study.interactive import write_interactive_map


@pytest.fixture
def open_map(open_page, tmp_path):
    def visit(instance, **options):
        folders = write_scenario(tmp_path, instance, **options)
        write_interactive_map(folders, tmp_path / "instance", ModelSettings(), tmp_path / "map.html")
        return open_page(tmp_path / "map.html")

    return visit


@pytest.mark.parametrize("geographic", [False, True])
def test_switching_networks_and_clicking_a_line(open_map, geographic):
    page = open_map(town(geographic=geographic))
    assert "Demand is modelled" in page.inner_text("#about")
    page.mouse.click(*pixel(page, 0, 1))
    assert "Line North" in page.inner_text("#profile")
    # The 50 trips from 3 walk to 0, ride to 2 and take the train: 93 minutes, against 100 on foot.
    assert page.locator("#profile rect title").all_text_contents()[:2] == [
        "Stop 0 → Stop 1: 470 riders an hour",
        "Stop 1 → Stop 2: 350 riders an hour",
    ]
    assert page.locator("#profile rect.over").count() == 1  # Four buses hold 360.

    page.check("[name=network][value=existing]")
    page.mouse.click(*pixel(page, 0, 1))
    assert page.inner_text("#profile") == ""
    page.mouse.click(*pixel(page, 3, 4))
    assert "Line South" in page.inner_text("#profile")
    assert "6 departures an hour" in page.inner_text("#profile")

    by_frequency = picture(page)
    page.check("[name=width][value=load]")
    assert picture(page) != by_frequency
    assert "riders/h" in page.inner_text("#width-key")


def test_a_zone_that_loses_its_bus_is_shown_to_lose(open_map):
    page = open_map(town())
    assert tooltip(page, pixel(page, 3, 1, 0.2)).startswith("Zone d loses")
    assert tooltip(page, pixel(page, 0, 4, 0.2)).startswith("Zone a gains")
    assert "lose over a minute: 1 (11% of trips)" in page.inner_text("#zone-summary")


def test_names_stay_text_in_a_city_with_no_bus_lines(open_map):
    name = '</script><!--<b>São & "$title"</b>'
    page = open_map(town(existing=False, name=name, stop=name), line=name)
    assert tooltip(page, pixel(page, 0, 1)).startswith(f"{name} 0 – {name} 1")
    page.select_option("#line", label=name)
    for part in ("h1", "#credits", "#profile h2", "#profile .heading"):
        assert name in page.locator(part).first.text_content()
    assert page.locator("b").count() == 0
    assert not page.is_visible("[name=network][value=existing]")
