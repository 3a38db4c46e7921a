"""The editor in Chromium, by mouse and by keyboard. No address but the server's can be reached."""

import shutil
from dataclasses import replace

import pytest
from editor_tools import CONFIG, MARKUP, longest_bus, off_the_line, serving, town

import tndp


@pytest.fixture(scope="module")
def context():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright: install .[dev]")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on PATH")
    with playwright.sync_playwright() as driver:
        nowhere = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = driver.chromium.launch(executable_path=program, args=[nowhere])
        context = browser.new_context(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")
        context.set_default_timeout(20_000)
        context.new_page()
        yield context
        browser.close()


class Tab:
    """A page, and a `client` that sees what the server has saved."""

    def __init__(self, page, client):
        self.page, self.client, self.mouse, self.keys = page, client, page.mouse, page.keyboard

    def open(self):
        self.page.goto("about:blank")
        self.page.goto(f"http://127.0.0.1:{self.client.port}/#key={self.client.key}")
        self.settle()
        self.welcomed = self.page.is_visible("#welcome")
        if self.welcomed:
            self.page.click("#welcome button")

    def settle(self):
        """The saved lines, once the page has their figures."""
        self.page.wait_for_selector("#results[aria-busy=false]")
        self.client.load()
        return self.client.lines

    def press(self, *keys):
        for key in keys:
            self.keys.press(key)
        return self.settle()

    def tab_to(self, selector, key="Tab"):
        for _ in range(80):
            if self.page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
            self.keys.press(key)
        pytest.fail(f"the keyboard does not reach {selector}")

    def find(self, text):
        self.keys.press("/")
        self.keys.type(text)
        self.keys.press("Enter")

    def pixel(self, node):
        return self.page.evaluate(
            """node => {
              const box = tndp.map.getContainer().getBoundingClientRect();
              const { x, y } = tndp.map.latLngToContainerPoint(tndp.city.points[node]);
              return [box.x + x, box.y + y];
            }""",
            node,
        )

    def look_at(self, *nodes):
        self.page.evaluate(
            """nodes => void tndp.map.fitBounds(
              nodes.map(node => tndp.city.points[node]), { padding: [150, 150], animate: false })""",
            list(nodes),
        )

    def pull(self, start, end):
        self.look_at(start, end)
        self.mouse.move(*self.pixel(start))
        self.mouse.down()
        self.mouse.move(*self.pixel(end), steps=2)
        self.page.wait_for_selector(".leaflet-tooltip:has-text('km')")

    def figure(self, name):
        return self.page.inner_text(f"[data-figure={name}]")


@pytest.fixture
def tab(context, client):
    page, errors, requests = context.pages[0], [], []
    listeners = {"pageerror": lambda x: errors.append(x), "request": lambda x: requests.append(x.url)}
    for event, listener in listeners.items():
        page.on(event, listener)
    tab = Tab(page, client)
    tab.open()
    yield tab
    assert not page.query_selector("img[onerror]")
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert errors == []
    assert [url for url in requests if not url.startswith(("http://127.0.0.1:", "blob:", "data:"))] == []


def test_the_mouse_makes_each_kind_of_edit(tab):
    page, line = tab.page, longest_bus(tab.client)
    name, out = line["name"], line["stops"][0]
    assert tab.welcomed
    middle = out[len(out) // 2]
    tab.look_at(out[0], out[-1])
    tab.mouse.click(*tab.pixel(middle))
    if page.is_visible("text=Which line?"):
        page.click(f".leaflet-popup [aria-label='Line {name}']")
    assert MARKUP in page.inner_text("#line-ends")

    aside = off_the_line(town(), line, middle)
    tab.pull(middle, aside)
    tab.keys.press("Escape")
    tab.mouse.up()
    assert tab.settle()[name] == line
    tab.pull(middle, aside)
    tab.mouse.up()
    assert any(aside in run for run in tab.settle()[name]["stops"])

    tab.pull(out[0], out[2])
    tab.mouse.up()
    assert tab.settle()[name]["stops"][0][0] == out[2]
    beyond = off_the_line(town(), tab.client.lines[name], out[-1], 0.8)
    tab.pull(out[-1], beyond)
    tab.mouse.up()
    there, back = tab.settle()[name]["stops"]
    assert beyond in (there[-1], back[0])

    tab.look_at(there[0], there[2])
    tab.mouse.click(*tab.pixel(there[1]))
    page.click(".leaflet-popup >> text=Skip")
    assert any(tab.settle()[name]["skipped"])

    page.click("#slider", position={"x": 2, "y": 8})
    assert tab.settle()[name]["headway"] == 60
    assert (
        page.is_visible("#broken >> text=A line runs too seldom") and page.locator("#loads svg").count() == 2
    )
    assert page.inner_text("#to-broken").startswith(f"Breaks {page.locator('#broken .warning').count()} ")
    page.click("#oftener")
    assert tab.settle()[name]["headway"] == 30
    page.click("#drop")
    assert name not in tab.settle()
    page.click("#undo")
    assert name in tab.settle()

    page.click("#line .back")
    page.click("#draw")
    tab.look_at(3, 100, 200)
    for node in (3, 100, 200, 200):
        tab.mouse.click(*tab.pixel(node))
    assert {3, 100, 200} <= {stop for run in tab.settle()["N1"]["stops"] for stop in run}

    found = tndp.compare(town(), tab.client.folder, config=CONFIG)
    before, after, touched = found.before, found.after, found.touched
    expected = {
        "trip_minutes": f"{before.trip_minutes:.2f} → {after.trip_minutes:.2f} min",
        "buses": f"{after.buses:,}",
        "bus_hours": f"{after.bus_hours:,.1f}",
        "vehicle_km": f"{after.vehicle_km:,.0f}",
        "cost": f"{after.evaluation.terms.operator_cost:,.0f}",
        "gaining": f"{touched.gaining:,.0f}",
        "losing": f"{touched.losing:,.0f}",
        "riders": f"{found.lines.set_index('line').boardings_after['N1']:,.0f}",
    }
    assert {key: tab.figure(key) for key in expected} == expected
    tab.open()
    assert not tab.welcomed and tab.figure("trip_minutes") == expected["trip_minutes"]


def test_the_keyboard_sets_headways_drops_searches_and_undoes(tab):
    page, start, name = tab.page, tab.client.lines, longest_bus(tab.client)["name"]
    tab.find(f"line {name}")
    tab.tab_to("#headway")
    tab.keys.type("20")
    assert tab.press("Enter")[name]["headway"] == 20
    tab.tab_to("#slider")
    assert tab.press("ArrowRight")[name]["headway"] == 15
    assert tab.press("+", "+", "+", "-")[name]["headway"] == 10
    assert name not in tab.press("Delete")
    assert name in tab.press("Control+z")
    assert name not in tab.press("Control+y")
    assert tab.press(*["Control+z"] * 8) == start

    tab.press("l")
    assert tab.client.state["locked"] == [name]
    tab.tab_to("#ask-headways")
    tab.keys.press("Enter")
    page.wait_for_selector("#take-all:focus", timeout=300_000)
    tab.tab_to("[aria-label^=Leave]")
    left = page.evaluate("document.activeElement.ariaLabel").removeprefix("Leave line ")
    tab.keys.press("Enter")
    tab.tab_to("[aria-label^=Take]")
    assert sum(line != start[each] for each, line in tab.press("Enter").items()) == 1
    page.wait_for_selector("#proposals >> text=Taken")
    tab.tab_to("#take-all", "Shift+Tab")
    lines = tab.press("Enter")
    assert sum(lines[each] != start[each] for each in lines) > 1
    assert (lines[left], lines[name]) == (start[left], start[name])
    assert tab.press("Control+z", "Control+z") == start


def test_a_place_scenarios_and_a_second_tab(tab):
    page, line = tab.page, longest_bus(tab.client)
    page.click("#new")
    tab.keys.type(MARKUP)
    tab.keys.press("Enter")
    page.wait_for_function("name => document.title.startsWith(name)", arg=MARKUP)
    tab.client.edit("drop", line=line["name"])
    page.select_option("#against", tab.client.key)
    page.check("#side-by-side")
    tab.settle()
    assert tab.figure("losing") == "0" != tab.figure("gaining") and page.inner_text("#own-name") == MARKUP
    page.uncheck("#side-by-side")

    page.select_option("#scenario", tab.client.key)
    tab.settle()
    served = {"stops": [run for each in (line, *tab.client.lines.values()) for run in each["stops"]]}
    place = off_the_line(town(), served, line["stops"][0][0], 0.3)
    tab.look_at(place)
    tab.mouse.click(*tab.pixel(place))
    page.wait_for_selector("#place-figures[aria-busy=false]")
    jobs = tab.client.ask("GET", "/reach", node=place)["reached"]["jobs"]
    assert f"{jobs['before']:,.0f}\t{jobs['after']:,.0f}" in page.inner_text("#place-figures")

    # The client is another tab, whose edit this one has not seen.
    tab.client.edit("undo")
    page.click("#undo")
    page.wait_for_selector("#notice:has-text('another tab')")
    assert line["name"] in tab.settle() and tab.figure("change") == "0.00%"
    with page.expect_download() as download:
        page.click("text=GeoJSON")
    assert download.value.path().read_bytes() == (tab.client.folder / "exports/plan.geojson").read_bytes()

    page.set_viewport_size({"width": 768, "height": 1024})
    assert (
        page.evaluate("document.documentElement.scrollWidth")
        <= 768
        == page.locator("#map").bounding_box()["width"]
    )


def test_the_base_map_is_asked_for_only_once_it_is_on(context, tmp_path):
    nodes = replace(town().nodes, coordinates=town().nodes.coordinates / 111, geographic=True)
    zones = replace(town().zones, coordinates=town().zones.coordinates / 111)
    page, tiles = context.pages[0], []
    with serving(replace(town(), nodes=nodes, zones=zones, people=None), tmp_path) as client:
        # The test's own server stands in for that of the tiles, and has none.
        city = client.editor.view | {"first": client.key}
        city["baseMap"] = city["baseMap"] | {
            "base_map": f"http://127.0.0.1:{client.port}/tiles/{{z}}/{{x}}/{{y}}.png"
        }
        page.route("**/api/city?", lambda route: route.fulfill(json=city))
        page.on("request", lambda request: "/tiles/" in request.url and tiles.append(request))
        Tab(page, client).open()
        page.click("#layers summary")
        assert not tiles
        page.check("#show-base")
        page.wait_for_selector("#notice:has-text('base map did not load')")
        assert tiles
