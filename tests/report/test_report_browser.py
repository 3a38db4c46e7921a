"""The interactive map, driven in a headless browser as a user would."""

import re

import pytest
from map_tools import picture, pixel, tooltip
from report_samples import town, write_scenario

import tndp
from tndp.report.study.interactive import write_interactive_map
from tndp.scenario.scenario import Scenario
from tndp.study.best_plan import assign_best_plan


@pytest.fixture
def open_map(open_page, tmp_path):
    def visit(instance, **options):
        folders = write_scenario(tmp_path, instance, **options)
        best = assign_best_plan(folders, tmp_path / "instance", tndp.Config().model)
        scenario = Scenario(best.instance, tndp.Config())
        comparison = scenario.compare(scenario.alternative(best.designed.lines))
        write_interactive_map(best, comparison, tmp_path / "map.html")
        return open_page(tmp_path / "map.html")

    return visit


@pytest.mark.parametrize("geographic", [False, True])
def test_switching_networks_and_clicking_a_line(open_map, geographic):
    page = open_map(town(geographic=geographic))
    assert "demand is modelled" in page.inner_text("#cautions")
    assert "1 line (GA, seed 1)" in page.inner_text("#notes")
    page.mouse.click(*pixel(page, 0, 1))
    page.click("#profile li button")
    assert "Line North" in page.inner_text("#profile")
    # The 50 trips from 3 walk to 0, ride to 2 and take the train: 93 minutes, against 100 on foot.
    assert page.locator("#profile rect title").all_text_contents()[:2] == [
        "Stop 0 → Stop 1: 470 riders an hour",
        "Stop 1 → Stop 2: 350 riders an hour",
    ]
    assert page.locator("#profile rect.over").count() == 1  # Four buses hold 360.

    page.check("[name=view][value=before]")
    page.click("#line-table tbody button:text('South')")
    assert "Line South" in page.inner_text("#profile")
    assert "6 departures an hour" in page.inner_text("#profile")

    page.click("#profile .close")
    page.check("[name=view][value=difference]")
    by_frequency = picture(page)
    page.check("#show-load")
    assert picture(page) != by_frequency
    assert "Riders an hour" in page.inner_text("#legend")
    # Today the 300 trips from 0 to 2 go round by this bus and the train, and join the 50 from 3.
    assert tooltip(page, pixel(page, 3, 4)).endswith("Riders an hour: 350 → 0")


def test_a_zone_that_loses_its_bus_is_shown_to_lose(open_map):
    page = open_map(town())
    for place, loses in (((3, 1, 0.2), True), ((0, 4, 0.2), False)):
        before, after = re.search(r"([\d.]+) → ([\d.]+) minutes", tooltip(page, pixel(page, *place))).groups()
        assert (float(after) > float(before)) == loses
    assert "11%" in page.locator("#findings strong").all_inner_texts()


def test_names_stay_text_in_a_city_with_no_bus_lines(open_map):
    name = '</script><!--<b>São & "$title"</b>'
    page = open_map(town(existing=False, name=name, stop=name), line=name)
    assert tooltip(page, pixel(page, 0, 1)).startswith(f"{name} 0 – {name} 1")
    page.click("#profile li button")
    for part in ("h1", "footer", "#profile h3", "#profile h4"):
        assert name in page.locator(part).first.text_content()
    assert page.locator("b").count() == 0
    assert "Today's lines score" not in page.inner_text("#notes")
