"""Zones and matrices as statistics offices publish them, and as spreadsheets leave them."""

import json
import shutil
from pathlib import Path

import pytest
from command_line import run_tndp
from small_feeds import degrees, imported, tables, write_feed

from tndp.cities.imported.columns import Columns
from tndp.cities.imported.travel import TravelSources
from tndp.cities.imported.trip_files import read_demand
from tndp.cities.imported.zones import read_zones
from tndp.errors import InputError
from tndp.io.summary import Summary

A, B, C = TRACTS = "01117030601", "01117030602", "01117030603"
TRIPS = f"from,to,trips\n{A},{C},50\n{B},{C},20\n"


def zones(path, *columns, counts=()):
    summary = Summary()
    table, found = read_zones(path, Columns(columns, counts), False, summary)
    return table, {name: count.sum() for name, count in found.items()}, " ".join(summary.warnings)


@pytest.fixture
def demand(tmp_path):
    def read(text):
        (tmp_path / "trips.csv").write_text(text)
        summary, index = Summary(), {zone: at for at, zone in enumerate(TRACTS)}
        found = read_demand(tmp_path / "trips.csv", index, "zones.csv", Columns(), summary)
        return found.trips.tolist(), " ".join(summary.warnings)

    return read


def geojson(path, *features):
    rows = [{"type": "Feature", **feature} for feature in features]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": rows}))
    return path


def box(x, y, half):
    return [degrees(x + a * half, y + b * half) for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]


@pytest.mark.parametrize("label", [{}, {"zone": [3, 2, 1]}])
def test_a_geopackages_primary_key_may_be_the_id(tmp_path, label):
    geopandas = pytest.importorskip("geopandas")
    points = geopandas.points_from_xy([20, 21, 22], [0, 0, 0])
    layer = geopandas.GeoDataFrame({"id": [1, 2, 3], **label}, geometry=points, crs=4326)
    layer.to_file(tmp_path / "zones.gpkg", FID="id")
    table, _, warnings = zones(tmp_path / "zones.gpkg")
    assert table.lon["1"] == 20 and ("--column id=zone" in warnings) == bool(label)
    if label:
        assert zones(tmp_path / "zones.gpkg", "id=zone")[0].lon["1"] == 22


@pytest.mark.parametrize(
    ("ids", "fields", "first"),
    [
        ([7, 3], {}, "7"),
        ([0, 1], {}, "0"),
        (["a", "b"], {}, "a"),
        ([1, 2], {"OBJECTID": [1, 2], "TAZ": [5, 6]}, "5"),
        ([0, 1], {"GEOID": [A, B]}, A),
        (["0", "1"], {"GEOID": [A, B]}, A),
    ],
)
def test_a_features_id_is_the_zones_unless_it_only_numbers_the_rows(tmp_path, ids, fields, first):
    pytest.importorskip("geopandas")
    features = (
        {
            "id": key,
            "properties": {name: values[at] for name, values in fields.items()},
            "geometry": {"type": "Point", "coordinates": [20 + at, 0]},
        }
        for at, key in enumerate(ids)
    )
    assert zones(geojson(tmp_path / "zones.geojson", *features))[0].lon[first] == 20


def test_a_zone_lies_on_its_larger_part_and_never_in_its_hole(tmp_path):
    pytest.importorskip("geopandas")
    shapes = {"port": [[box(-5, 0, 0.15)], [box(0, 0, 0.25)]], "ring": [[box(3, 0, 2), box(3, 0, 1)]]}
    features = (
        {
            "properties": {"id": name, "population": 10},
            "geometry": {"type": "MultiPolygon", "coordinates": parts},
        }
        for name, parts in shapes.items()
    )
    path = geojson(tmp_path / "zones.geojson", *features)
    feed = write_feed(tmp_path / "feed.zip", tables("A 7:00, B 7:03"))
    port, ring = imported(feed, travel=TravelSources(path))[0].people.coordinates
    assert port == pytest.approx(degrees(0, 0), abs=1e-5)
    assert 1 < abs(ring - degrees(3, 0)).max() / 0.009 < 2


@pytest.mark.parametrize("mark", ["-", "**", "(X)", "N/A", "..", ":", "<5", "-666666666", "-99997", "-1"])
def test_a_withheld_count_is_a_blank_with_a_warning(tmp_path, mark):
    rows = f"{A},10,45,100,10\n{B},10.1,45,{mark},{mark}\n{C},10.2,45,300,{mark}\n"
    (tmp_path / "zones.csv").write_text(f"GEOID,lon,lat,population,no_car\n{rows}")
    _, totals, warnings = zones(tmp_path / "zones.csv", counts=["no_car"])
    assert totals == {"population": 400, "no_car": 10}
    assert "row 3: `population`" in warnings and "in 2 of 3 cells" in warnings


def test_a_count_that_is_mistyped_is_still_an_error(tmp_path):
    (tmp_path / "zones.csv").write_text("id,lon,lat,no_car\na,10,45,1O\nb,10,45,-35\nc,10,45,4\n")
    with pytest.raises(InputError, match="(?s)row 2.*not a number.*row 3.*negative"):
        zones(tmp_path / "zones.csv", counts=["no_car"])


def test_trips_outside_the_zones_are_left_out_with_a_warning(demand):
    trips, warnings = demand(f"{TRIPS}{B},OD0000001,5\n{A},01999000100,2\n")
    assert trips == [50, 20] and warnings.startswith("7 trips (9.1%)") and "'OD0000001'" in warnings
    trips, warnings = demand(f",{A},{C},far\n{A},0,50,2\n{C},-,0,0\nfar,5,**,0\n")
    assert trips == [50] and "7 trips" in warnings and "'**'" in warnings
    with pytest.raises(
        InputError, match="row 2: .* 3 of the file's 4 ids are not in zones.csv.*--column id="
    ):
        demand(f"from,to,trips\n1,2,5\n3,{A},5\n")


def test_ids_as_a_spreadsheet_or_the_census_leaves_them(demand):
    for text in (TRIPS.replace("0111", "111"), TRIPS.replace("0111", "1400000US0111")):
        trips, warnings = demand(text)
        assert trips == [50, 20] and f"is '{A}'" in warnings
    with pytest.raises(InputError, match="row 3: unknown zone '1.11703E.09'. A spreadsheet has rounded"):
        demand(TRIPS.replace(B, "1.11703E+09"))


@pytest.mark.parametrize("top", [A[1:], f"{A[1:]}.0", "1.117030601E+09", '"1,117,030,601"'])
def test_a_matrix_may_spell_an_id_otherwise_along_its_top(demand, top):
    assert demand(f",{C},{top}\n{A},50,0\n{C},0,3\n")[0] == [50, 3]


def test_a_workbook_with_its_figures_typed_as_text(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["GEOID", "lon", "lat", "population"], [A, 10.5, 45, "1,250"], [B, 10.6, 45, "70"]):
        book.active.append(row)
    book.save(tmp_path / "zones.xlsx")
    _, totals, warnings = zones(tmp_path / "zones.xlsx")
    assert totals == {"population": 1320} and "thousands" in warnings


def test_a_short_row_of_a_matrix_is_named(demand):
    with pytest.raises(
        InputError, match=f"^[^\n]*row 3: the row of zone '{B}' has 3 cells, and the header 4"
    ):
        demand(f",{A},{B},{C}\n{A},0,0,50\n{B},0,20\n{C},0,0,0\n")


def test_a_column_called_fid_reaches_a_geopackage(tmp_path, capsys):
    geopandas = pytest.importorskip("geopandas")
    city = shutil.copytree(
        Path(__file__).with_name("cases") / "fixed-trolleybus-doubled/city", tmp_path / "city"
    )
    (city / "people.csv").write_text("fid,zone,population\n1,A,10\n1,B,20\n")
    options = "--out", tmp_path / "out", "--geopackage", tmp_path / "c.gpkg"
    assert run_tndp(capsys, "compare", city, city / "lines.csv", *options)[0] == 0
    assert geopandas.read_file(tmp_path / "c.gpkg", layer="zone_changes").population.sum() == 30
