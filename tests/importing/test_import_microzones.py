"""The microzones that an import writes, from each kind of zones."""

import json

import numpy as np
import pytest
from command_line import run_tndp
from small_feeds import degrees, imported, stops, tables, write_feed

import tndp
from tndp.cities.imported.travel import TravelSources

PLACES = {"A": (0, 0), "B": (0.6, 0), "C": (1.2, 0), "D": (8, 0), "E": (8.6, 0)}
BUS = "A 7:00, B 7:02, C 7:04, D 7:20, E 7:22"
ZONES = {"a": ("A", 300, 0), "c": ("C", 0, 50), "d": ("D", 0, 10), "e": ("E", 40, 0)}


@pytest.fixture
def feed(tmp_path):
    return write_feed(tmp_path / "feed.zip", tables(BUS, stops=stops(PLACES)))


def file(path, text):
    path.write_text(text)
    return path


def points(folder, counts=True):
    rows = [("id", "lon", "lat", "population", "jobs")]
    rows += [(zone, *degrees(*PLACES[stop]), *people) for zone, (stop, *people) in ZONES.items()]
    return file(
        folder / "points.csv", "".join(",".join(map(str, x[: 5 if counts else 3])) + "\n" for x in rows)
    )


def shares(city, column):
    micro = city.microzones
    return {city.nodes.ids[n]: x for n, x in zip(micro.node, getattr(micro, column), strict=True) if x}


def test_they_are_written_unless_turned_off_and_then_trips_within_a_zone_are_left_out(feed, tmp_path, capsys):
    demand = file(tmp_path / "trips.csv", "from,to,trips\na,c,10\na,d,30\n")
    options = (
        feed,
        "--zones",
        points(tmp_path),
        "--demand",
        demand,
        "--max-zones",
        2,
        "-o",
        tmp_path / "city",
    )
    for flags, spread in (((), True), (("--no-microzones",), False)):
        status, text = run_tndp(capsys, "import", "gtfs", *options, *flags)
        assert status == 0 and ("10 trips stay within a zone" not in text) == spread
        assert (tmp_path / "city/microzones.csv").exists() == spread
        assert (tndp.evaluate(tndp.load_instance(tmp_path / "city")).terms.trips > 30) == spread


def test_grouped_zones_with_no_counts_keep_the_places_of_their_trips(feed, tmp_path):
    demand = file(tmp_path / "trips.csv", "from,to,trips\na,d,30\nc,e,10\n")
    city = imported(feed, travel=TravelSources(points(tmp_path, counts=False), demand, max_zones=2))[0]
    origins, destinations = shares(city, "origins"), shares(city, "destinations")
    # B lies half way between two zones, and may go to either.
    assert origins["A"] + origins["B"] == pytest.approx(0.75) or origins["A"] == pytest.approx(0.75)
    assert (destinations["D"], destinations["E"]) == pytest.approx((0.75, 0.25))
    assert city.people is None


def test_a_polygon_shares_its_trips_among_the_stops_in_it(feed, tmp_path):
    pytest.importorskip("geopandas")

    def box(name, west, east):
        ring = [degrees(*xy) for xy in ((west, -1), (east, -1), (east, 1), (west, 1), (west, -1))]
        return {
            "type": "Feature",
            "properties": {"id": name},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }

    # B and C are far nearer to the small zone's centre, and E is in neither.
    layer = {"type": "FeatureCollection", "features": [box("small", -0.2, 0.3), box("large", 0.3, 8.3)]}
    city = imported(feed, travel=TravelSources(file(tmp_path / "zones.geojson", json.dumps(layer))))[0]
    assert shares(city, "origins") == pytest.approx({"A": 1, "B": 1 / 3, "C": 1 / 3, "D": 1 / 3}, abs=1e-5)


def test_modelled_trips_within_a_group_are_about_those_between_its_members(feed, tmp_path):
    def within(**options):
        city = imported(feed, travel=TravelSources(points(tmp_path), gravity=1000, **options))[0]
        west = city.nodes.to_km(city.zones.coordinates)[:, 0] < city.nodes.xy[:, 0].mean()
        assert city.demand.trips.sum() == pytest.approx(1000)
        return city.demand.trips @ np.equal(west[city.demand.origin], west[city.demand.destination])

    assert within(max_zones=2) == pytest.approx(within(), rel=0.05)
    assert within(max_zones=2, microzones=False) == 0


def test_riders_at_microzones_walk_to_a_stop_that_another_feed_adds(feed, tmp_path):
    demand = file(tmp_path / "trips.csv", "from,to,trips\nc,d,30\n")
    city = imported(feed, travel=TravelSources(points(tmp_path), demand))[0]
    moved = tables(BUS.replace("D 7:20, E 7:22", "N 7:20"), stops=stops(PLACES | {"N": (7.8, 0)}))
    after = tndp.compare(city, write_feed(tmp_path / "next.zip", moved)).after.evaluation.terms
    assert after.unsatisfied == 0 and after.boardings == pytest.approx(30)
