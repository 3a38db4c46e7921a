import shutil

import pytest

# Each browser's programs, and its options. The channel drives an ordinary Firefox, not Playwright's own.
BROWSERS = {
    "chromium": (("chromium", "chromium-browser"), {}),
    "firefox": (("firefox-esr", "firefox"), {"channel": "moz-firefox"}),
}


@pytest.fixture(scope="module")
def tab(request):
    """One tab for all of a file's tests, as a new one is slow. It is Chromium's unless the file asks."""
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright: install .[dev]")
    name = getattr(request, "param", "chromium")
    programs, options = BROWSERS[name]
    program = next(filter(None, map(shutil.which, programs)), None)
    if not program:
        pytest.skip(f"needs {name} on PATH")
    with playwright.sync_playwright() as driver:
        browser = getattr(driver, name).launch(executable_path=program, **options)
        yield browser.new_page(offline=True)
        browser.close()


@pytest.fixture
def open_page(tab):
    """Opens a file offline. Any error fails the test, as does a request to any but `visit.server`."""
    errors, requests = [], []

    def logged(message):
        if message.type == "error" and not (visit.server and visit.server in message.location["url"]):
            errors.append(message.text)

    def visit(path, width=1280, address=""):
        tab.set_viewport_size({"width": width, "height": 800 if width > 760 else 640})
        tab.goto("about:blank")
        tab.goto(path.as_uri() + address)
        tab.wait_for_function("window.tndp !== undefined")
        visit.opened.append(path.as_uri())
        return tab

    visit.server, visit.opened = None, []
    listeners = {
        "console": logged,
        "pageerror": lambda error: errors.append(error),
        "request": lambda request: requests.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield visit
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert errors == []
    allowed = ("data:", "about:", *visit.opened, *filter(None, [visit.server]))
    assert [url for url in requests if not url.startswith(allowed)] == []
