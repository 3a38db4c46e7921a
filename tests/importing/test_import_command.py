import subprocess
import sys
from pathlib import Path

import pytest
from small_feeds import degrees, tables, write_feed
from typer.testing import CliRunner

import tndp
from tndp.cli import app
from tndp.errors import TndpError
from tndp.io.native.config_file import load_config
from tndp.io.native.instance import read_instance


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_feed(tmp_path / "feed.zip", tables("A 7:00, B 7:02, C 7:06", "C 7:00, B 7:04, A 7:06"))
    zones = "id,lon,lat,population,jobs\na,{},{},9,1\nc,{},{},1,9\n".format(*degrees(0, 0), *degrees(3, 0))
    (tmp_path / "zones.csv").write_text(zones)

    def invoke(*options):
        arguments = ["import", "gtfs", "feed.zip", "--out", "São Luís", *options]
        return CliRunner().invoke(app, arguments, catch_exceptions=False).output

    return invoke


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_without_demand_the_file_is_empty_and_the_summary_says_so(run, tmp_path):
    output = run()
    assert (tmp_path / "São Luís/demand.csv").read_text() == "from,to,trips\n"
    assert "There is no demand" in output
    assert "Next:" not in output
    (stored,) = read_instance(tmp_path / "São Luís").warnings
    assert stored.startswith("There is no demand") and stored in output
    assert len(read_instance(tmp_path / "São Luís").existing) == 1


def test_the_config_fits_the_city_and_an_edited_one_stays(run, tmp_path):
    output = run("--zones", "zones.csv", "--gravity", "50")
    assert output.endswith("Next: tndp design 'São Luís' --out 'São Luís-design'\n")
    config = load_config(tmp_path / "São Luís.yaml")
    assert (config.lines, config.algorithms, config.model.min_frequency) == ((1,), ("annealing",), 1)
    assert config.model.min_length < 3 < config.model.max_length
    assert read_instance(tmp_path / config.city.path).demand_kind == "modelled"
    (tmp_path / "São Luís.yaml").write_text("lines: [7]\n")
    assert "Left São Luís.yaml as it is" in run()
    assert (tmp_path / "São Luís.yaml").read_text() == "lines: [7]\n"


def test_a_rural_import_raises_the_cut_off_and_says_so(run, tmp_path):
    write_feed(tmp_path / "feed.zip", tables("A 7:00, B 7:50, C 8:40", "C 7:00, B 7:50, A 8:40"))
    output = run("--zones", "zones.csv", "--gravity", "50", "--window", "07:00-09:00")
    # A bus every two hours: the longest trip is an hour's wait and 100 minutes on board.
    config, city = load_config(tmp_path / "São Luís.yaml"), read_instance(tmp_path / "São Luís")
    found = tndp.compare(city, city.existing, config=config).before
    assert found.evaluation.terms.unsatisfied == 0
    assert config.model.unsatisfied_penalty == 170
    assert "raises the cut-off" in output and "design 'São Luís' --config 'São Luís.yaml'" in output


@pytest.mark.parametrize(
    "options",
    [
        ["--date", "2030-01-01"],
        ["--zones", "zones.csv", "--demand", "zones.csv"],
        ["--demand", "São Luís/demand.csv"],
    ],
)
def test_a_failed_import_leaves_the_instance_untouched(run, tmp_path, options):
    run("--zones", "zones.csv", "--gravity", "50")
    before = contents(tmp_path)
    with pytest.raises(TndpError):
        run(*options)
    assert contents(tmp_path) == before


def test_the_workflow_runs_on_the_config_as_it_is_written(run, tmp_path):
    run("--zones", "zones.csv", "--gravity", "50")
    (tmp_path / "short.yaml").write_text("annealing: {evaluations: 20}\ndesign: {moves: 20}\n")
    options = ["--config", "São Luís.yaml", "--config", "short.yaml", "--cores", "1"]
    program = Path(sys.executable).with_name("tndp")
    done = subprocess.run([program, "run", *options], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (page,) = tmp_path.glob("results/*/figures/1/map.html")
    assert "leaflet" in page.read_text(encoding="utf-8").lower()
