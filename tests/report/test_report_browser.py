"""The interactive map, driven in headless Chromium as a user would."""

import shutil

import pytest
from report_samples import town, write_scenario

from tndp.config import ModelSettings
from tndp.report.interactive import write_interactive_map


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright: install .[dev]")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs Chromium on PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium)
        yield browser
        browser.close()


@pytest.fixture
def open_map(browser, tmp_path):
    """Opens the map of an instance, and fails the test on any console error or request."""
    page = browser.new_page(offline=True)
    path = tmp_path / "map.html"
    errors, requests = [], []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))

    def visit(instance, **options):
        folders = write_scenario(tmp_path, instance, **options)
        write_interactive_map(folders, tmp_path / "instance", ModelSettings(), path)
        page.goto(path.as_uri())
        page.wait_for_function("window.tndp !== undefined")
        return page

    yield visit
    page.close()
    assert errors == []
    assert requests == [path.as_uri()]


def pixel(page, first, second, share=0.5):
    """The place on the screen that lies `share` of the way from one node to another."""
    return page.evaluate(
        """([first, second, share]) => {
            const { map, data } = window.tndp;
            const [a, b] = [first, second].map((node) => map.latLngToContainerPoint(data.points[node]));
            const box = map.getContainer().getBoundingClientRect();
            return [box.x + a.x + share * (b.x - a.x), box.y + a.y + share * (b.y - a.y)];
        }""",
        [first, second, share],
    )


def tooltip(page, place):
    page.mouse.click(*place)  # As on a touch screen: Leaflet skips some mouse moves.
    return page.locator(".leaflet-tooltip").last.text_content()


def picture(page):
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.evaluate("document.querySelector('canvas').toDataURL()")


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
