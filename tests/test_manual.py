import re
from pathlib import Path

import pytest

import tndp
from manual.config_reference import config_reference
from tndp.cities.generated import generate_city
from tndp.io.native.instance import write_instance

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_readmes_python_example_runs(tmp_path, monkeypatch):
    (example,) = re.findall(r"```python\n(.*?)```", PAGES[0].read_text(), re.DOTALL)
    assert len(example.splitlines()) <= 10
    monkeypatch.chdir(tmp_path)
    smoke = tndp.load_config(ROOT / "config/smoke.yaml").city
    write_instance(generate_city(smoke.zones, smoke.seed), Path("results/smoke/instance"))
    names = {}
    exec(example, names)
    city, result = names["city"], names["result"]
    assert len(result.plan) == 12
    assert tndp.evaluate(city, tndp.load_plan("my-plan.csv", city)).terms == result.terms


def test_the_config_reference_is_current():
    assert (ROOT / "docs/config.md").read_text().strip() == config_reference().strip()


def test_every_public_name_is_documented():
    page = (ROOT / "docs/api.md").read_text()
    assert all(getattr(tndp, name) and f"`{name}" in page for name in tndp.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], (
                link
            )
