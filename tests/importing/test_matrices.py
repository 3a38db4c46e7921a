"""OMX's attributes, the forms of an instance's demand, and imports that would be too large."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
from small_feeds import imported

import tndp
from tndp.cities.imported.columns import Columns
from tndp.cities.imported.travel import TravelSources
from tndp.errors import TndpError
from tndp.io.native.instance_tables import read_demand
from tndp.io.tables.findings import Findings

CASES = Path(__file__).parent / "cases"
OMX = CASES / "omx-attributes"
FORMS = CASES / "instance-demand-forms"
FORMS_TRIPS = {("a", "d"): 1250.5, ("a", "e"): 120, ("d", "a"): 300, ("e", "b"): 80.25}
ABC = [b"A", b"B", b"C"]


def trips(instance):
    demand, ids = instance.demand, instance.zones.ids
    pairs = zip(demand.origin, demand.destination, demand.trips, strict=True)
    return {(ids[origin], ids[destination]): count for origin, destination, count in pairs}


def with_travel(**sources):
    return imported(OMX / "feed", date=None, travel=TravelSources(**sources))[0]


def from_omx(path, *columns):
    pytest.importorskip("h5py")
    return trips(with_travel(demand=path, columns=Columns(columns)))


@pytest.fixture
def omx(tmp_path):
    def write(values, attributes=(), **lookups):
        """Each lookup is its ids and its attributes."""
        with pytest.importorskip("h5py").File(tmp_path / "trips.h5", "w") as file:
            file.create_dataset("data/trips", data=values).attrs.update(attributes)
            for name, (ids, own) in (lookups or {"zone": (ABC, {})}).items():
                file.create_dataset(f"lookup/{name}", data=np.array(ids)).attrs.update(own)
        return tmp_path / "trips.h5"

    return write


@pytest.mark.parametrize("name", ["na_9999", "na_minus1"])
def test_a_cell_marked_as_missing_has_no_trips(name):
    assert from_omx(OMX / f"{name}.omx") == {("A", "B"): 10, ("B", "A"): 5}


@pytest.mark.parametrize(
    ("mark", "kind", "attributes"),
    [
        (np.nan, "f8", {"NA": np.nan}),
        (np.inf, "f4", {"NA": np.inf}),
        (1e20, "f4", {"NA": 1e20}),
        (9999.9, "f4", {"NA": np.float32(9999.9)}),
        (9999, "i2", {"NA": [9999.0]}),
        (-1, "i4", {"na": np.bytes_("-1")}),
    ],
)
def test_missing_values_as_different_programs_state_them(omx, mark, kind, attributes):
    values = np.array([[0, 10, mark], [mark, 0, 0], [0, 0, 0]], kind)
    assert from_omx(omx(values, attributes)) == {("A", "B"): 10}


@pytest.mark.parametrize("columns", [["from=rows", "to=cols"], ["from=rows"], ["to=cols"], []])
def test_rows_and_columns_may_have_a_lookup_each(columns):
    assert from_omx(OMX / "dim.omx", *columns) == {("A", "C"): 10}


def test_a_lookup_serves_no_side_but_its_own(omx):
    with pytest.raises(TndpError, match="'cols' labels the columns"):
        from_omx(OMX / "dim.omx", "from=cols")
    with pytest.raises(TndpError, match="does not give each column its own id"):
        from_omx(omx(np.eye(3), rows=(ABC, {"DIM": 0})))


def test_lookups_without_dim_are_told_apart_by_length_by_repeats_or_by_the_user(omx):
    assert from_omx(omx([[0, 0, 7]], one=([b"B"], {}), all=(ABC, {}))) == {("B", "C"): 7}
    values = [[0, 4, 0], [0, 0, 0], [0, 0, 0]]
    assert from_omx(omx(values, zone=(ABC, {}), district=([1, 1, 2], {}))) == {("A", "B"): 4}
    file = omx(values, one=(ABC, {}), other=([b"B", b"C", b"A"], {}))
    assert from_omx(file, "from=other") == from_omx(file, "to=other") == {("B", "C"): 4}
    assert from_omx(file, "from=one", "to=other") == {("A", "C"): 4}
    with pytest.raises(TndpError, match="could be 'one', 'other'.*--column from=NAME"):
        from_omx(file)


@pytest.mark.parametrize("form", ["wide", "xl"])
def test_an_instances_demand_may_be_square_or_a_workbook(form):
    pytest.importorskip("openpyxl")
    assert trips(tndp.load_instance(FORMS / form)) == FORMS_TRIPS


def test_an_instances_demand_may_have_the_usual_other_headings(tmp_path):
    folder = shutil.copytree(FORMS / "wide", tmp_path / "city")
    (folder / "demand.csv").write_text("Origin;Destination;Flow\na;d;2,5\n")
    assert trips(tndp.load_instance(folder)) == {("a", "d"): 2.5}
    (folder / "demand.csv").write_text(",a,z\na,0,1\nz,2,0\n")
    with pytest.raises(TndpError, match="unknown zone 'z'.*nodes.csv"):
        tndp.load_instance(folder)


def test_every_table_of_an_instance_may_be_a_workbook(tmp_path):
    for file in (FORMS / "wide").iterdir():
        book = pytest.importorskip("openpyxl").Workbook()
        for row in csv.reader(file.read_text().splitlines()):
            book.active.append([float(cell) if cell.startswith("-") else cell for cell in row])
        book.save(tmp_path / f"{file.stem}.xlsx")
    assert (
        tndp.evaluate(tndp.load_instance(tmp_path)).terms
        == tndp.evaluate(tndp.load_instance(FORMS / "wide")).terms
    )


def test_an_instance_as_saved_on_windows_from_a_spreadsheet(tmp_path):
    for file in (FORMS / "wide").iterdir():
        total = "Total,-255.920,-150.010,\n" if file.stem == "nodes" else ""
        (tmp_path / file.name.upper()).write_text((file.read_text() + total).replace(",", ";"))
    city = tndp.load_instance(tmp_path)
    assert len(city.existing) == 2 and city.nodes.coordinates[-1].tolist() == [-51.18, -30.01]


@pytest.fixture
def many_zones(tmp_path):
    """20,001 zones in a row that starts at the stops and is `degrees` long."""

    def write(degrees):
        rows = (f"{n},{9 + degrees * n / 20_000:.7f},45,5,5\n" for n in range(20_001))
        (tmp_path / "zones.csv").write_text("id,lon,lat,population,jobs\n" + "".join(rows))
        return tmp_path / "zones.csv"

    return write


def test_too_many_zones_are_refused_before_the_feed_is_opened(many_zones, tmp_path):
    with pytest.raises(TndpError, match="20,001 zones; the limit is 20,000.*--max-zones"):
        imported(tmp_path / "not there.zip", travel=TravelSources(many_zones(0.02)))


@pytest.mark.parametrize("max_zones", [None, 25_000])
def test_too_many_zones_are_refused_before_trips_are_modelled(many_zones, max_zones):
    with pytest.raises(TndpError, match="20,001 zones.*--max-zones"):
        with_travel(zones=many_zones(0.02), gravity=100, max_zones=max_zones)


def test_zones_that_are_grouped_or_left_out_do_not_count(many_zones):
    assert len(with_travel(zones=many_zones(0.02), gravity=100, max_zones=5).zones.ids) == 5
    assert len(with_travel(zones=many_zones(20), gravity=100).zones.ids) < 100


def test_stops_that_are_their_own_zones_count_and_can_be_grouped(monkeypatch, tmp_path):
    monkeypatch.setattr("tndp.io.size.MAX_ZONES", 2)
    with pytest.raises(TndpError, match="3 stops, each a zone.*--max-zones"):
        with_travel()
    (tmp_path / "od.csv").write_text("from,to,trips\nA,C,5\nB,C,2\n")
    grouped = with_travel(demand=tmp_path / "od.csv", max_zones=2)
    assert (len(grouped.zones.ids), grouped.demand.trips.sum()) == (2, 7)


def test_ids_that_a_program_wrote_with_a_point_and_a_table_that_lacks_its_trips(tmp_path):
    path, zones = tmp_path / "od.csv", {"1": 0, "3.0": 1, "01": 2}
    path.write_text("from,to,trips\n1.0,3,5\n01,3.0,2\n")
    demand = read_demand(path, zones, "zones.csv", Findings())
    assert (demand.origin.tolist(), demand.destination.tolist()) == ([0, 2], [1, 1])
    path.write_text("from,to\n1,3\n3,1\n")
    with pytest.raises(TndpError, match="no column 'trips'"):
        read_demand(path, zones, "zones.csv", Findings())
