"""Ways in which a planner's own work gets in the way of an output."""

import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

DESIGN = "design town --config town.yaml --out d --moves 1 --cores 1"


def test_a_geopackage_keeps_its_other_layers(command):
    geopandas = pytest.importorskip("geopandas")
    zones = geopandas.GeoDataFrame({"name": ["mine"]}, geometry=geopandas.points_from_xy([1], [2]), crs=4326)
    zones.to_file("mine.gpkg", layer="zones")
    for plan, dropped in (("edits.csv", True), ("town/lines.csv", False)):
        assert command(f"compare town {plan} -o out --geopackage mine.gpkg")[0] == 0
        assert geopandas.read_file("mine.gpkg", layer="zones").equals(zones)
        assert ("dropped" in set(geopandas.read_file("mine.gpkg", layer="line_changes").change)) == dropped


def test_a_geopackage_that_a_gis_has_open_is_refused(command):
    pytest.importorskip("geopandas")
    assert command("compare town town/lines.csv -o out --geopackage c.gpkg")[0] == 0
    with closing(sqlite3.connect("c.gpkg")) as gis:
        gis.executescript("pragma journal_mode=wal; create table notes(text); insert into notes values (1)")
        status, said = command("compare town edits.csv -o out --geopackage c.gpkg --force")
        assert status == 1 and "c.gpkg: another program has this file open" in said
    assert command("compare town edits.csv -o out --geopackage c.gpkg")[0] == 0
    with closing(sqlite3.connect("c.gpkg")) as gis:
        assert gis.execute("select * from notes").fetchall() == [(1,)]
        assert ("dropped",) in gis.execute("select change from line_changes").fetchall()


def test_an_edited_design_and_a_foreign_summary_are_copied(command):
    Path("d").mkdir()
    Path("d/summary.json").write_text('{"mine": 1}')
    assert command(DESIGN)[0] == 0
    edited = Path("d/lines.csv").read_bytes() + b"X,0,bus,0,4,A1 B1\n"
    Path("d/lines.csv").write_bytes(edited)
    assert command(DESIGN)[0] == 0
    kept = {file.name: file.read_bytes() for file in Path("d").glob("*.before-*")}
    assert kept == {"lines.before-design-1.csv": edited, "summary.before-design-1.json": b'{"mine": 1}'}


@pytest.mark.parametrize(
    "line",
    [
        "export town --gtfs town/demand.csv --force",
        "export town --gtfs town/../town/DEMAND.CSV",
        "export town --lines p.csv --geojson p.csv --force",
        "export town --gtfs agency.zip",
        "compare town line_changes.csv --out . --force",
        "evaluate town --skims town/microzones.csv",
    ],
)
def test_an_input_or_an_agencys_feed_is_refused(command, line):
    shutil.copy("design/lines.csv", "p.csv")
    shutil.copy("edits.csv", "line_changes.csv")
    with zipfile.ZipFile("agency.zip", "w") as feed:
        feed.write("feed/agency.txt", "agency.txt")
    before = {file: file.read_bytes() for file in Path().rglob("*.*")}
    status, said = command(line)
    assert status == 1 and "Choose another" in said
    assert before == {file: file.read_bytes() for file in Path().rglob("*.*")}
