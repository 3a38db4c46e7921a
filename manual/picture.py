"""Take docs/editor.png: a line is drawn in Porto Alegre. Run by `make picture`."""

from __future__ import annotations

import shutil
import threading
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from tndp.cities.build import build_instance
from tndp.model.config import Config
from tndp.model.day import as_day
from tndp.web.editor import Editor
from tndp.web.server import HOST, listen, make_server

PICTURE = Path(__file__).parents[1] / "docs/editor.png"
CONFIG = Config.model_validate({"city": {"source": "porto_alegre", "zones": 250}})
STOPS = ("6391", "2698", "Estacao Aeroporto")


def draw_a_line(page: Page) -> None:
    page.click("#welcome button")
    page.wait_for_selector("#results[aria-busy=false]")
    page.click("#draw")
    for stop in STOPS:
        page.fill("#find", stop)
        page.keyboard.press("Enter")
    page.click("#finish")
    page.wait_for_selector("#loads svg")
    # Choosing it from the list brings it into view.
    page.click("#line .back")
    page.click(".row")
    page.wait_for_timeout(1000)


def main() -> None:
    with TemporaryDirectory() as folder, listen(0) as listener, sync_playwright() as driver:
        editor = Editor(as_day(build_instance(CONFIG.city)), CONFIG, Path(folder))
        server = make_server(editor, listener, editor.create("Airport line", ""))
        threading.Thread(target=server.run, args=[[listener]], daemon=True).start()
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 720}, reduced_motion="reduce")
        page.goto(f"http://{HOST}:{listener.getsockname()[1]}")
        draw_a_line(page)
        shot = Image.open(BytesIO(page.screenshot())).convert("RGB")
    shot.quantize(256, Image.Quantize.FASTOCTREE).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
