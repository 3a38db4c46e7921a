"""What residents, planners and a board ask of the page: in two browsers, on a desk, a phone and paper."""

import io
import re
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from map_tools import pixel
from PIL import Image
from pypdf import PdfReader
from report_samples import bus

import tndp
from tndp.model import Connectors, Demand, Instance, Links, Nodes, Zones
from tndp.report.comparison.page import write_comparison_page
from tndp.report.comparison.page_data import page_data

DESK, PHONE = 1280, 360
# Firefox is slow to drive, and so gets one width.
pytestmark = pytest.mark.parametrize(
    ("tab", "width"),
    [("chromium", DESK), ("chromium", PHONE), ("firefox", DESK)],
    indirect=["tab"],
    scope="module",
)

NORTH = ["Termini", "CONCA D'ORO", "Venezia", "Argentina", "Chiesa Nuova", "Łąka Søndre", *"ABCDEF"]
ALERT = (
    "The design breaks the standard design.stop_room, as no plan was found that keeps it: 3 buses too many."
)


def row(number, length=12):
    return list(range(12 * number, 12 * number + length))


def column(number):
    return list(range(number, 60, 12))


def compared(config=None, plan=None):
    """Five rows of twelve stops, 500 m apart along a row and 600 m between rows. The last 36 share a name.

    The plan drops line 64 from the first row, runs 640 there more often, and adds N1 down the third column.
    """
    index = np.arange(60, dtype=np.int32)
    coordinates = np.column_stack([0.5 * (index % 12), -0.6 * (index // 12)]) / [55.6, 111.2] + [25, 60]
    names = (*NORTH, *(f"Tiburtina {i}" for i in range(12)), *["Nomentana"] * 36)
    streets = [(a, a + 1) for a in index if a % 12 < 11] + [(a, a + 12) for a in index[:48]]
    tail, head = np.array(streets + [pair[::-1] for pair in streets], dtype=np.int32).T
    km = np.where(abs(tail - head) == 1, 0.5, 0.6)
    city = Instance(
        Nodes(tuple(str(7000 + i) for i in index), coordinates, True, names, np.ones(60, dtype=bool)),
        Links(tail, head, km, 3 * km, 12 * km),
        Zones(tuple(f"89a{i:x}ff" for i in index), coordinates),
        Connectors(index, index, np.zeros(60)),
        Demand(index[[2, 5, 17, 29]], index[[50, 0, 23, 35]], np.array([20.0, 30, 360, 135])),
        name="Grid",
        demand_kind="modelled",
        window="07:00-09:00",
        warnings=("Zone '89a3bff' cannot walk to a stop. Give --osm.",),
    )
    same = [bus(city, "80", row(1), 2), *(bus(city, f"9{i}", row(i), 1 + i) for i in (2, 3, 4))]
    city = replace(city, lines=(bus(city, "64", row(0, 6), 6), bus(city, "640", row(0, 4), 4), *same))
    plan = plan or [bus(city, "640", row(0, 4), 5), bus(city, "N1", column(2), 10), *same]
    return tndp.compare(city, plan, config=config or tndp.Config())


@pytest.fixture(scope="module")
def found():
    return replace(compared(), alerts=(ALERT,))


@pytest.fixture(scope="module")
def file(found, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "comparison.html"
    write_comparison_page(found, path, [])
    return path


@pytest.fixture
def page(open_page, file, width):
    return open_page(file, width)


def search(page, text):
    page.fill("#search", text)
    return page.eval_on_selector_all("#found button", "all => all.map(each => each.innerText)")


def choose(page, text):
    page.fill("#search", text)
    page.keyboard.press("Enter")
    return page.inner_text("#profile")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def on_screen(page, selector):
    return page.eval_on_selector_all(
        selector,
        """all => all.length && all.map(each => each.getBoundingClientRect()).every(box =>
            box.top >= -1 && box.bottom <= innerHeight + 1 && box.left >= 0 && box.right <= innerWidth)""",
    )


def focused(page):
    return page.evaluate("document.activeElement.id || document.activeElement.innerText")


def test_a_resident_learns_what_to_take_instead(page):
    text = choose(page, "bus 64")
    assert text.startswith("Line 64\n") and "Dropped" in text
    assert "Line 640 every 12 min, at or near 4 of them, between Termini and Argentina" in text
    page.click("#profile summary:has-text('2 with no service left')")
    assert "Łąka Søndre: walk to Tiburtina 5, 600 m away\nLine 80 every 30 min" in page.inner_text("#profile")

    page.click("#profile details[open] button:text('Chiesa Nuova')")
    text = page.inner_text("#profile")
    assert "The nearest served stop is Argentina, 500 m away" in text
    assert "Line 640 every 12 min (was every 15 min), to Termini" in text
    assert texts(page, "#map .label") == ["Chiesa Nuova", "Argentina"]
    assert on_screen(page, "#map .label, #profile h3")

    choose(page, "venezia")
    assert [each.split("\n") for each in page.locator("#profile section").all_inner_texts()] == [
        ["Gone from here", "Line 64 is dropped"],
        ["New here", "Line N1 every 6 min, to Nomentana"],
        ["Lines that stay", "Line 640 every 12 min (was every 15 min), to Argentina or Termini"],
    ]


def test_a_planner_finds_the_overloaded_lines_and_sorts_as_the_heading_says(page):
    def sort(heading):
        page.click(f"#line-table [aria-label='Sort by {heading}']")
        return texts(page, "#line-table tbody td:first-child")

    # Two buses hold 180 and carry 360; three hold 270 and carry 135.
    assert sort("Peak load, share of places, after")[:2] == ["80", "92"]
    assert texts(page, "#line-table tbody td:last-child")[:2] == ["200% → 200% overloaded", "50% → 50%"]
    assert texts(page, "#line-table mark") == ["overloaded"]
    # A line with no figure goes last, either way.
    order = sort("Minutes between buses, after")
    assert (order[:3], order[-2:]) == (["80", "92", "93"], ["N1", "64"])
    order = sort("Minutes between buses, after")
    assert (order[0], order[-2:]) == ("N1", ["80", "64"])
    order = sort("Minutes between buses, change")
    assert order[-3] == "640" and set(order[-2:]) == {"64", "N1"}
    assert "Sorted by minutes between buses (change), highest first" in page.inner_text("#line-table p")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_board_member_reads_one_story_about_the_trips_that_are_touched(page, found):
    opening = page.inner_text("body").partition("Where it changes")[0]
    story = (
        "an average hour between 07:00 and 09:00",
        "The design breaks a standard, as no plan was found that keeps it: 3 buses too many",
        "Who loses",
        "Line 64 is dropped",
        "2 of 54 stops lose their bus, and none of them has other service within 400 m",
        "Overall",
        "The plan touches 50 trips an hour, 9.2% of all",
        "Of those, 30 lose more than 10 minutes",
    )
    assert re.search(".*".join(map(re.escape, story)), opening, re.DOTALL), opening
    assert on_screen(page, "#alerts")
    assert not re.search(r"--|`|design\.\w|tndp|89a|70\d\d|kept", opening)
    # Nothing is withheld from the planner.
    assert re.search(r"design\.stop_room.*--crowding.*89a3bff", page.inner_text("#technical"), re.DOTALL)
    gain, loss = map(float, re.search(r"20 gain (\S+) minutes.* 30 lose (\S+) minutes", opening).groups())
    # A wait of 5 minutes and a ride of 7.5 become a walk of 12, counted twice, a wait of 6 and a ride of 4.5.
    assert loss == 34.5 - 12.5
    whole = 545 * (found.after.trip_minutes - found.before.trip_minutes)
    assert 30 * loss - 20 * gain == pytest.approx(whole, abs=1.1)


def test_the_search_finds_what_people_type_and_tells_namesakes_apart(page):
    for text, first in {
        "line 640": "Line 640",
        "conca d’oro": "CONCA D'ORO",
        "laka sondre": "Łąka Søndre",
        "around venezia": "Around Venezia",
        "7013": "Tiburtina 1",
    }.items():
        assert search(page, text)[0].split("\n")[0] == first
    stops = [hit for hit in search(page, "nomentana") if hit.startswith("Nomentana")]
    assert len(set(stops)) == 36 and "has 92, N1" in "".join(stops)
    assert on_screen(page, "#search, #found")
    assert len(search(page, "nomentana n1")) == 3
    search(page, "area argentina")
    page.click("#found button")
    assert page.inner_text("#profile h3") == "Around Argentina" and on_screen(page, "#map, #profile h3")


def test_a_line_has_stops_ends_a_direction_and_an_address(page, open_page, file, width):
    choose(page, "640")
    assert texts(page, "#profile ol button") == [*NORTH[:4], *NORTH[3::-1]]
    assert texts(page, "#profile h4")[:2] == ["Termini → Argentina, after", "Argentina → Termini, after"]
    assert texts(page, "#map .label") == ["Termini", "Argentina"] and on_screen(page, "#map .label")
    turns = page.eval_on_selector_all("#map .arrow", "all => all.map(each => each.getAttribute('transform'))")
    assert turns == ["rotate(0)"] * 3 + ["rotate(180)"] * 3
    assert page.evaluate("location.hash") == "#line=640"

    page.mouse.click(*pixel(page, 1, 1))
    assert (page.inner_text("#profile h3"), page.evaluate("location.hash")) == ("CONCA D'ORO", "#stop=7001")
    # A served stop can be clicked with no line chosen, too.
    page.mouse.click(*pixel(page, 2, 2))
    assert page.inner_text("#profile h3") == "Venezia"
    page.evaluate("history.go(-2)")
    page.wait_for_selector("#profile h3:text('Line 640')")

    open_page(file, width, "#line=64&view=before")
    assert page.inner_text("#profile h3") == "Line 64" and page.is_checked("[value=before]")
    assert on_screen(page, "#map, #profile h3")


def test_the_keyboard_s_focus_follows_the_choice(page):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
        return focused(page).split("\n")[0]

    page.focus("#find")
    assert press("Enter") == "search"
    assert press("6", "4", "ArrowDown") == "Line 64"
    assert press("ArrowDown") == "Line 640"
    assert press("ArrowUp", "ArrowUp") == "search"
    assert press("ArrowDown", "Enter") == "Line 64" and on_screen(page, "#profile h3:focus")
    page.focus("#profile li button")
    assert press("Enter") == "Line 640" and on_screen(page, "#profile h3:focus")
    assert press("Escape") == "search" and page.inner_text("#profile") == ""

    page.focus("#stop-table tbody button")
    assert press("Enter") == "Łąka Søndre" and on_screen(page, "#profile h3:focus")
    assert press("Tab", "Escape") == "Łąka Søndre" and on_screen(page, "#stop-table button:focus")
    page.focus("#stop-table .more")
    press("Enter")
    assert on_screen(page, "#stop-table tbody tr:nth-child(13) button:focus")


def test_paper_gets_what_is_on_screen(page):
    # Firefox is given Playwright's inches as centimetres.
    unit = "in" if page.context.browser.browser_type.name == "firefox" else "cm"

    def printed():
        paper = page.pdf(width=f"21{unit}", height=f"29.7{unit}")
        sheets = [sheet.extract_text() for sheet in PdfReader(io.BytesIO(paper)).pages]
        assert len(sheets) <= 5 and "Who loses" in sheets[0] and "Base map" not in "".join(sheets)
        return " ".join(next(sheet for sheet in sheets if "Where it changes" in sheet).split())

    choose(page, "tiburtina 11")
    assert ": Tiburtina 11" in printed()
    choose(page, "chiesa nuova")
    page.check("[value=after]")
    text = printed()
    assert "After: Chiesa Nuova" in text and "500 m away" in text and "Tiburtina 11" not in text
    assert texts(page, "#printed figure > h3") == ["After: Chiesa Nuova", "The difference", "Before"]
    # The chosen stop and the one to walk to lie on either side of the map's middle.
    rings = page.eval_on_selector_all(
        "#printed .main [r='10']", "all => all.map(each => each.cx.baseVal.value)"
    )
    assert rings[0] > 360 > rings[1] and sum(rings) == pytest.approx(720, abs=4)


def test_other_data_take_the_place_of_the_first(page, found):
    choose(page, "venezia")
    page.evaluate("data => tndp.load(data)", page_data(compared(plan=found.before.lines[:3])))
    assert texts(page, "#profile section h4") == ["Lines that stay"]
    assert "Dropped: 3; unchanged: 3" in page.inner_text("#line-table p")
    assert search(page, "N1") == []


class Tiles(BaseHTTPRequestHandler):
    """Answers with a blue picture, whatever its status."""

    def do_GET(self):
        self.server.asked.append(self.path)
        picture = io.BytesIO()
        Image.new("RGB", (256, 256), "blue").save(picture, "jpeg")
        self.send_response(self.server.status)
        self.send_header("Content-Type", "image/jpeg")
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(picture.getvalue())

    def log_message(self, *_):
        pass


@pytest.fixture
def tile_server(tab, open_page):
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        server.asked, open_page.server = [], f"http://127.0.0.1:{server.server_port}/"
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        tab.context.set_offline(False)
        yield server
        tab.context.set_offline(True)
        server.shutdown()


def test_a_base_map_is_drawn_only_if_its_server_gives_it(open_page, tile_server, tmp_path, width):
    config = tndp.Config(comparison={"base_map": open_page.server + "{z}/{x}/{y}.png"})
    write_comparison_page(compared(config), tmp_path / "page.html", [])
    page = open_page(tmp_path / "page.html", width)
    page.uncheck("#show-zones")
    assert tile_server.asked == []
    note = "document.getElementById('base-note').textContent"

    gone = f"!{note} && !document.querySelector('.leaflet-tile')"

    # In Firefox, Playwright takes a tile for a new page and its locators wait for it. So use none.
    def switch(until):
        page.evaluate("document.getElementById('show-base').click()")
        page.wait_for_function(until)

    def blue_share():
        page.evaluate("tndp.map.getContainer().scrollIntoView()")
        box = page.evaluate("tndp.map.getContainer().getBoundingClientRect().toJSON()")
        clip = {key: box[key] for key in ("x", "y", "width", "height")}
        red, _, blue = np.array(Image.open(io.BytesIO(page.screenshot(clip=clip))).convert("RGB"), int).T
        return (blue - red > 100).mean()

    tile_server.status = 403
    switch(until=f"{note}.includes('did not load')")
    assert blue_share() < 0.1
    switch(until=gone)

    tile_server.status = 200
    page.reload()
    page.wait_for_function("window.tndp !== undefined")
    page.evaluate("document.getElementById('show-zones').checked = false")
    switch(until="[...document.querySelectorAll('.leaflet-tile')].every(tile => tile.style.opacity == 1)")
    assert blue_share() > 0.8 and page.evaluate(note) == ""
    assert all(re.fullmatch(r"(/\d+){3}\.png", path) for path in tile_server.asked)
    credit = page.evaluate("document.querySelector('.leaflet-control-attribution a').href")
    assert credit == "https://www.openstreetmap.org/copyright"
