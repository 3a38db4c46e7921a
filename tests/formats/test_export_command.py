import json
import math
from dataclasses import replace

import numpy as np
import pytest
from command_line import run_tndp
from formats_samples import TOWN, write_town

from tndp.cities.generated import generate_city
from tndp.io.native.instance import read_instance, write_instance
from tndp.io.native.lines import write_lines

# A loop, a line that passes a stop twice, uneven headways, an idle line, and awkward names.
ODD_LINES = """loop,0,bus,0,7,007 NA 007,
"a, ""b"" =c",0,bus,0,2.38,NA 007 NA 7,0 0.333 7
idle,0,bus,0,0,007 NA,
"""


def timetable(instance):
    """Each running line's mode, and its directions' stops, headway and running time in seconds."""
    return {
        line.name: (
            line.mode,
            sorted(
                (
                    [instance.nodes.ids[stop] for stop in d.stops],
                    round(3600 / d.frequency),
                    round(60 * d.duration),
                )
                for d in line.directions
            ),
        )
        for line in instance.lines
        if line.directions[0].frequency
    }


@pytest.fixture(params=["odd lines", "generated city"])
def feed(request, tmp_path, capsys):
    folder, options = tmp_path / "city", ["--timezone", "Europe/Rome"]
    if request.param == "odd lines":
        write_town(folder, lines=TOWN["lines.csv"] + ODD_LINES, instance="credits: [Us]\n")
    else:
        city, random = generate_city(16, 1), np.random.default_rng(1)
        lines = tuple(line.with_frequency(random.uniform(1, 30)) for line in city.lines)
        write_instance(replace(city, lines=lines), folder)
        options += ["--centre", "-51.2", "-30"]
    assert run_tndp(capsys, "export", folder, "--gtfs", tmp_path / "feed.zip", *options)[0] == 0
    return read_instance(folder), tmp_path / "feed.zip"


def test_an_independent_validator_finds_no_error(feed):
    result = pytest.importorskip("gtfs_guru").validate(str(feed[1]))
    assert [(notice.code, notice.message) for notice in result.errors()] == []


def test_imported_again_it_has_the_same_lines_and_headways(feed, tmp_path, capsys):
    pytest.importorskip("pyproj")
    city, path = feed
    status, output = run_tndp(
        capsys, "import", "gtfs", path, "--merge-metres", 0, "--out", tmp_path / "again"
    )
    assert status == 0, output
    assert timetable(read_instance(tmp_path / "again")) == timetable(city)


def test_geojson_has_the_loads_and_fleet_worked_by_hand(tmp_path, capsys):
    write_town(tmp_path)
    assert run_tndp(capsys, "export", tmp_path, "--geojson", tmp_path / "out.geojson")[0] == 0
    bus, metro = json.loads((tmp_path / "out.geojson").read_text())["features"]
    assert bus["geometry"]["coordinates"][1] == [[12.51, 41.9], [12.5, 41.9]]
    # All 100 ride one link out, and all 50.5 come back by metro. 6 x 10 + 4 x 5 minutes need two buses.
    expected = {"line": "1", "frequency": 6, "load": 100, "length_km": 3.25, "fleet": 2, "passenger_km": 100}
    assert expected.items() <= bus["properties"].items()
    assert (metro["properties"]["load"], metro["properties"]["fixed"]) == (50.5, True)


def test_a_plan_takes_the_place_of_the_buses_and_opens_in_gdal(tmp_path, capsys):
    geopandas = pytest.importorskip("geopandas")
    town = read_instance(write_town(tmp_path))
    write_lines([replace(town.lines[0], name="new"), town.lines[1]], town, tmp_path / "plan.csv")
    run_tndp(
        capsys, "export", tmp_path, "--lines", tmp_path / "plan.csv", "--geojson", tmp_path / "out.geojson"
    )
    layer = geopandas.read_file(tmp_path / "out.geojson")
    assert layer["line"].tolist() == ["new", "M"] and layer.crs.to_epsg() == 4326
    metro_km = layer.to_crs(32633).length[1] / 1000
    assert metro_km == pytest.approx(town.lines[1].directions[0].length, rel=0.005)


def test_a_flat_city_needs_a_centre_and_keeps_its_distances_there(tmp_path, capsys):
    write_town(tmp_path, nodes="id,x,y\n007,0,0\nNA,1,0\n7,1,1\n")
    command = ("export", tmp_path, "--geojson", tmp_path / "out.geojson")
    status, output = run_tndp(capsys, *command)
    assert status == 1 and "--centre" in output and not (tmp_path / "out.geojson").exists()
    run_tndp(capsys, *command, "--centre", 25, 60)
    west, east, north = json.loads(command[-1].read_text())["features"][0]["geometry"]["coordinates"][0]
    # At 60 degrees north a degree of longitude is half of one of latitude, which is 111.2 km.
    assert (math.dist(west, east), math.dist(east, north)) == pytest.approx((2 / 111.2, 1 / 111.2), rel=0.01)


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (TOWN["lines.csv"], ["--timezone", "Rome"], "unknown time zone"),
        (TOWN["lines.csv"].split("\n")[0] + "\nA1,0,bus,0,0,007 NA,", [], "no line has a frequency"),
        (None, [], "no lines to export"),
    ],
)
def test_what_cannot_be_exported_says_why(tmp_path, capsys, lines, options, message):
    write_town(tmp_path, lines=lines)
    status, output = run_tndp(capsys, "export", tmp_path, "--gtfs", tmp_path / "feed.zip", *options)
    assert status == 1 and message in output and not (tmp_path / "feed.zip").exists()
