"""Zones and demand in each form that the import takes."""

import math

import numpy as np
import pytest
from small_feeds import degrees, imported, tables, write_feed

from tndp.cities.imported.columns import Columns
from tndp.cities.imported.travel import TravelSources
from tndp.errors import TndpError

ZONES = {"007": (0, 0.4), "NA": (1, 0.1), "3": (3, 0.2)}
POINTS = "id,lon,lat,population,jobs\n" + "".join(
    "{},{},{},{}\n".format(zone, *degrees(*xy), people)
    for (zone, xy), people in zip(ZONES.items(), ("300,0", "100,10", "0,30"), strict=True)
)
TRIPS = {("007", "NA"): 1.5, ("007", "3"): 20, ("3", "007"): 7}
LONG = "from,to,trips\n3,007,7\n007,NA,1.5\n007,3,20\n"
SQUARE = ",3,NA,007\n007,20,1.5,0\n3,0,0,7\nNA,0,0,0\n"


@pytest.fixture
def city(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", tables("A 7:00, B 7:02, C 7:06"))

    def build(zones=POINTS, demand=None, columns=(), **options):
        files = {"zones": zones, "demand": demand}
        for name, content in files.items():
            if isinstance(content, str):
                files[name] = tmp_path / f"{name}.csv"
                files[name].write_text(content)
        return imported(feed, travel=TravelSources(**files, columns=Columns(columns), **options))

    return build


def trips(instance):
    ids, demand = instance.zones.ids, instance.demand
    return {
        (ids[o], ids[d]): n for o, d, n in zip(demand.origin, demand.destination, demand.trips, strict=True)
    }


def write_omx(path, matrices, ids):
    with pytest.importorskip("openmatrix").open_file(str(path), "w") as file:
        for name, values in matrices.items():
            file[name] = np.array(values, dtype=float)
        if ids:
            file.create_mapping("taz", ids)
    return path


@pytest.mark.parametrize(
    "demand", [LONG, SQUARE, "Peak\n\nOrigin;Trips;Destination\n3;7;007\n007;1,5;NA\n007;20;3\n"]
)
def test_demand_is_matched_by_id(city, demand):
    instance, _ = city(demand=demand)
    assert trips(instance) == TRIPS
    assert instance.demand_kind == ""


@pytest.mark.parametrize("text", [LONG, SQUARE])
def test_demand_from_a_workbook(city, tmp_path, text):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in text.splitlines():
        book.active.append([1.5 if cell == "1.5" else cell for cell in row.split(",")])
    book.save(tmp_path / "demand.xlsx")
    assert trips(city(demand=tmp_path / "demand.xlsx")[0]) == TRIPS


def test_demand_from_omx(city, tmp_path):
    zones = POINTS.replace("007", "7")
    file = write_omx(tmp_path / "d.omx", {"am": [[0, 4], [9, 0]], "pm": [[0, 1], [-1, 0]]}, [3, 7])
    assert trips(city(zones, file, ["trips=am"])[0]) == {("3", "7"): 4, ("7", "3"): 9}
    with pytest.raises(TndpError, match="am.*pm.*--column trips=NAME"):
        city(zones, file)
    with pytest.raises(TndpError, match="from zone 7 to 3 there are -1"):
        city(zones, file, ["trips=pm"])
    instance, summary = city(POINTS, file, ["trips=am"])
    assert trips(instance)["3", "007"] == 4 and "'7' is '007'" in summary
    with pytest.raises(TndpError, match="never matched by position"):
        city(zones, write_omx(tmp_path / "bare.omx", {"am": [[0, 4], [9, 0]]}, None))


def test_demand_between_stops_needs_no_zones(city):
    assert trips(city(None, "from,to,trips\nC,A,5\n")[0]) == {("C", "A"): 5}


def test_gravity_demand_is_labelled_as_modelled(city):
    instance, summary = city(gravity=400, decay=0.5)
    near, far = 10 * math.exp(-0.5 * math.hypot(1, 0.3)), 30 * math.exp(-0.5 * math.hypot(3, 0.2))
    share = near / (near + far)
    expected = {("007", "NA"): 300 * share, ("007", "3"): 300 * (1 - share), ("NA", "3"): 100}
    assert trips(instance) == pytest.approx(expected, abs=0.1)
    assert instance.demand_kind == "modelled"
    assert "modelled" in summary


def test_connectors_reach_two_kilometres(city):
    instance, summary = city(POINTS + "far,{},{},5,5\n".format(*degrees(9, 9)), LONG)
    first = instance.connectors.zone == 0
    assert [instance.nodes.ids[node] for node in instance.connectors.node[first]] == ["A", "B"]
    expected = np.array([0.4, math.hypot(1, 0.4)]) * 1.25 / 4.8 * 60
    assert instance.connectors.minutes[first] == pytest.approx(expected, rel=0.005)
    assert "1 zones cannot walk to a stop" in summary


@pytest.mark.parametrize("name", ["zones.gpkg", "zones.shp", "zones.geojson"])
def test_projected_polygons_with_their_own_field_names(city, tmp_path, name):
    geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")
    squares = [shapely.box(*degrees(x - 0.3, y - 0.3), *degrees(x + 0.3, y + 0.3)) for x, y in ZONES.values()]
    fields = {"CODE": list(ZONES), "P1": [300, 100, 0], "Jobs": [None, 10, 30]}
    geopandas.GeoDataFrame(fields, geometry=squares, crs=4326).to_crs(32632).to_file(tmp_path / name)
    instance, _ = city(tmp_path / name, columns=["id=CODE", "population=P1"], gravity=400)
    points, _ = city(gravity=400)
    assert instance.zones.coordinates == pytest.approx(points.zones.coordinates, abs=1e-6)
    assert trips(instance) == pytest.approx(trips(points), abs=0.02)
    assert (instance.connectors.minutes > points.connectors.minutes).all()
    with pytest.raises(TndpError, match="no field 'id'.*--column id=NAME"):
        city(tmp_path / name)


def test_grouping_keeps_every_trip(city):
    instance, summary = city(demand=LONG, max_zones=2)
    assert trips(instance) == {("007+1", "007+1"): 1.5, ("007+1", "3"): 20, ("3", "007+1"): 7}
    assert "3 zones, grouped into 2" in summary


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"zones": POINTS.replace("lon,lat", "lat,lon")}, "swapped"),
        ({"zones": POINTS.replace("NA,", "3,")}, "row 4: id .3. is in row 3 too"),
        ({"zones": "id,x,y\n1,480000,6700000\n"}, "row 2: the zone is not on the globe"),
        ({"zones": POINTS.replace("jobs", "work"), "gravity": 5}, "no column .jobs.*--column"),
        ({"demand": LONG + "7,3,1\n"}, "row 5: unknown zone .7"),
        ({"demand": LONG + "NA,3,-1\n"}, "row 5: `trips` is negative"),
        ({"demand": "0,1,2\n3,4,5\n6,7,8\n"}, "as a square matrix"),
        ({"demand": LONG, "gravity": 5}, "Use one of them"),
        ({"zones": None, "gravity": 5}, "--zones"),
        ({"columns": ["people=P1"]}, "The roles are"),
    ],
)
def test_faults(city, options, message):
    with pytest.raises(TndpError, match=message):
        city(**options)


def test_people_stay_at_their_own_places_when_zones_are_grouped_or_left_out(tmp_path):
    zones = tmp_path / "zones.csv"
    places = {"far": (40, 0), "a": (0, 0.1), "b": (0, 0.2), "c": (3, 0)}
    rows = (
        "{},{},{},{n}0,{n},{n}\n".format(id, *degrees(*xy), n=n)
        for n, (id, xy) in enumerate(places.items(), 1)
    )
    zones.write_text("id,lon,lat,Residents,jobs,HH 0\n" + "".join(rows))
    travel = TravelSources(zones, gravity=10, max_zones=2, columns=Columns(counts=["No car=hh_0"]))
    instance, _ = imported(write_feed(tmp_path / "feed.zip", tables("A 7:00, C 7:06")), travel=travel)
    people = instance.people
    counts = {name: count.tolist() for name, count in people.counts.items()}
    assert counts == {"population": [10, 20, 30, 40], "jobs": [1, 2, 3, 4], "no_car": [1, 2, 3, 4]}
    assert people.coordinates.tolist() == [list(degrees(*xy)) for xy in places.values()]
    assert people.zone[0] == -1
    assert [instance.zones.ids[zone] for zone in people.zone[1:]] == ["b+1", "b+1", "c"]


def test_counts_that_nobody_asked_for_are_kept_but_never_stop_the_import(city):
    instance, summary = city(zones=POINTS.replace(",100,10", ",many,10"), demand=LONG)
    assert list(instance.people.counts) == ["jobs"]
    assert "population is not kept" in summary
    assert "row 3" in summary
