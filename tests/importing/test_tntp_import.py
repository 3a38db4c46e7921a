import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from command_line import run_tndp
from scipy.spatial.distance import pdist

import tndp
from tndp.io.native.instance import read_instance

CASES = Path(__file__).parent / "cases"
# Zones 1 and 2 may not be passed; through zone 1, node 3 would be no time from node 5.
FILES = {
    "net": """<NUMBER OF ZONES> 2
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 7
<END OF METADATA>
~ tail head capacity Length (ft) Free Flow Time (min) ;
1 3 9 1000 0 ;
3 1 9 1000 0 ;
1 5 9 2000 0 ;
3 4 9 5280 2 ;
4 3 9 5280 2 ;
4 5 9 2640 0 ;
5 2 9 0 0 ;
""",
    "trips": "<TOTAL OD FLOW> 30.5\n<END OF METADATA>\nOrigin 1\n 1 : 0; 2 : 10.5;\nOrigin 2\n 1 : 20;\n",
    "node": "Node X Y ;\n1 0 900 ;\n2 8000 0 ;\n3 0 0 ;\n4 5000 0 ;\n5 7500 0 ;\n",
}


def import_files(folder, capsys, *options, encoding="utf-8", **changes):
    for kind, text in (FILES | changes).items():
        if text is not None:
            (folder / f"Town_{kind}.tntp").write_text(text, encoding=encoding)
    return run_tndp(capsys, "import", "tntp", folder / "Town_net.tntp", "--out", folder / "town", *options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_centroids_units_and_untimed_roads(tmp_path, capsys, encoding):
    assert import_files(tmp_path, capsys, encoding=encoding)[0] == 0
    town = read_instance(tmp_path / "town")
    assert (town.nodes.ids, town.zones.ids) == (("3", "4", "5"), ("1", "2"))
    assert town.nodes.coordinates[1] == pytest.approx([1.524, 0])
    assert list(town.links.index) == [(0, 1), (1, 0), (1, 2), (2, 1)]
    assert town.links.km == pytest.approx([1.609344, 1.609344, 0.804672, 0.804672])
    assert town.links.bus_minutes == pytest.approx([2, 2, 1, math.nan], nan_ok=True)
    assert (town.connectors.zone.tolist(), town.connectors.node.tolist()) == ([0, 0, 1], [0, 2, 2])
    assert town.connectors.minutes == pytest.approx([0.3048 / 4.8 * 60, 0.6096 / 4.8 * 60, 0])
    assert town.demand.trips.tolist() == [10.5, 20]


def test_given_units_go_before_the_headings(tmp_path, capsys):
    import_files(tmp_path, capsys, "--length-unit", "metres", "--time-unit", "hours")
    links = read_instance(tmp_path / "town").links
    assert (links.km[0], links.bus_minutes[0]) == pytest.approx((5.28, 120))


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("net", "5 2 9 0 0 ;\n", "", "<NUMBER OF LINKS> is 7, but the file holds 6"),
        ("net", "3 4 9 5280", "3 4 9 far", "row 9: 'far' is not a number"),
        ("net", "<FIRST THRU NODE> 3", "", "<FIRST THRU NODE> is missing"),
        ("trips", "Origin 2\n 1 : 20;\n", "", "<TOTAL OD FLOW> is 30.5, but the file holds 10.5"),
        ("trips", "1 : 20", "3 : 20", "row 6: unknown zone 3"),
        ("node", "4 5000 0 ;\n", "", "node '4' has no position"),
    ],
)
def test_faults_are_named_and_nothing_is_written(tmp_path, capsys, kind, old, new, message):
    status, output = import_files(tmp_path, capsys, **{kind: FILES[kind].replace(old, new)})
    assert status == 1 and message in output
    assert not (tmp_path / "town").exists()


@pytest.mark.parametrize(
    ("name", "zones", "nodes", "trips", "first_km"),
    [("SiouxFalls", 24, 24, 360_600, 6), ("ChicagoSketch", 387, 546, 1_260_907.44, 12.0468 * 1.609344)],
)
def test_published_networks_keep_their_trips_and_can_be_searched(
    data, tmp_path, capsys, name, zones, nodes, trips, first_km
):
    assert (
        run_tndp(capsys, "import", "tntp", data / "tntp" / f"{name}_net.tntp", "--out", tmp_path / "c")[0]
        == 0
    )
    city = read_instance(tmp_path / "c")
    assert (len(city.zones.ids), len(city.nodes.ids)) == (zones, nodes)
    assert city.demand.trips.sum() == pytest.approx(trips, abs=1e-3)
    assert city.links.km[0] == pytest.approx(first_km)
    config = tndp.Config(routes={"a": 10, "b": 10}, search={"population": 4, "iterations": 3})
    pool = tndp.generate_routes(city, config=config)
    result = tndp.solve(city, pool, lines=5, algorithm="pso", config=config)
    assert len(result.plan) == 5 and result.terms.boardings > 0
    assert result.terms.unsatisfied < tndp.evaluate(city, (), config=config).terms.unsatisfied


def case(name, tmp_path, capsys):
    status, output = run_tndp(capsys, "import", "tntp", CASES / name / "x_net.tntp", "--out", tmp_path / "x")
    assert status == 0, output
    return read_instance(tmp_path / "x")


def test_a_street_in_metres_is_not_taken_for_miles(tmp_path, capsys):
    city = case("tntp-metres-as-miles", tmp_path, capsys)
    assert city.links.km.tolist() == pytest.approx([0.4, 0.4, 0.2, 0.2])
    assert "units are a guess: metres" in city.warnings[0]


def street(length, time, heading=""):
    """Files of one two-way street, with positions that tell nothing of the unit."""
    net = f"<NUMBER OF ZONES> 2\n<FIRST THRU NODE> 1\n~ {heading}\n"
    net += f"1 2 9 {length} {time} ;\n2 1 9 {length} {time} ;\n"
    return {"net": net, "node": "1 0 0\n2 77 0"}


@pytest.mark.parametrize(
    ("length", "time", "heading", "km", "minutes", "guessed"),
    [
        (1, 2, "", 1.609344, 2, False),
        (600, 1, "", 0.6, 1, True),
        (600, 45, "", 0.6, 0.75, True),
        (5280, 1.5, "", 1.609344, 1.5, True),
        (6, 0.1, "", 9.656064, 6, True),
        (600, 1, "length (miles)", 0.6, 1, True),
        (2, 180, "length (km)", 2, 3, True),
        (2, 180, "length (km) time (s)", 2, 3, False),
    ],
)
def test_units_follow_from_plausible_speeds(tmp_path, capsys, length, time, heading, km, minutes, guessed):
    import_files(tmp_path, capsys, **street(length, time, heading))
    town = read_instance(tmp_path / "town")
    assert (town.links.km[0], town.links.bus_minutes[0]) == pytest.approx((km, minutes))
    assert bool(town.warnings) == guessed


def test_the_import_asks_when_no_units_fit_and_then_obeys(tmp_path, capsys):
    status, output = import_files(tmp_path, capsys, **street(1e6, 0.001))
    assert status == 1 and "--length-unit and --time-unit" in output
    options = ["--length-unit", "feet", "--time-unit", "hours"]
    status, output = import_files(tmp_path, capsys, *options, **street(1e6, 0.001))
    assert status == 0 and "units are in doubt" in output


def test_without_a_node_file_the_layout_is_made_up_and_marked(tmp_path, capsys):
    city = case("tntp-no-node-file", tmp_path, capsys)
    assert all(any("layout is made up" in text for text in texts) for texts in (city.warnings, city.credits))
    assert not city.nodes.geographic and pdist(city.nodes.xy) == pytest.approx([0.4, 0.6, 0.2], rel=0.02)


def test_a_made_up_layout_resembles_the_real_map(data, tmp_path, capsys):
    for kind in ("net", "trips"):
        shutil.copy(data / "tntp" / f"SiouxFalls_{kind}.tntp", tmp_path)
    distances = []
    for folder in (tmp_path, data / "tntp"):
        run_tndp(capsys, "import", "tntp", folder / "SiouxFalls_net.tntp", "--out", tmp_path / "city")
        distances.append(pdist(read_instance(tmp_path / "city").nodes.xy))
    assert np.corrcoef(*distances)[0, 1] > 0.8


@pytest.mark.parametrize("name", ["town_nodes.geojson", "TownCoordinates.json"])
def test_nodes_from_geojson(tmp_path, capsys, name):
    points = [[0.5, 1.002], [0.522, 1], [0.5, 1], [0.514, 1], [0.521, 1]]
    features = [
        {"properties": {"ID": node}, "geometry": {"type": "Point", "coordinates": point}}
        for node, point in enumerate(points, 1)
    ]
    (tmp_path / name).write_text(json.dumps({"type": "FeatureCollection", "features": features[::-1]}))
    assert import_files(tmp_path, capsys, node=None)[0] == 0
    nodes = read_instance(tmp_path / "town").nodes
    assert nodes.geographic and nodes.coordinates.tolist() == points[2:]


def test_too_many_zones_are_refused_before_the_trips_are_read(tmp_path, capsys):
    net = FILES["net"].replace("ZONES> 2", "ZONES> 30000")
    status, output = import_files(tmp_path, capsys, net=net, trips="not read")
    assert status == 1 and "30,000 zones" in output and "--max-zones" in output
