import math

import pytest
from formats_samples import run_tndp

import tndp
from tndp.formats.instance import read_instance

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
    assert run_tndp(capsys, "import", "tntp", data / "tntp" / f"{name}_net.tntp", "--out", tmp_path)[0] == 0
    city = read_instance(tmp_path)
    assert (len(city.zones.ids), len(city.nodes.ids)) == (zones, nodes)
    assert city.demand.trips.sum() == pytest.approx(trips, abs=1e-3)
    assert city.links.km[0] == pytest.approx(first_km)
    config = tndp.Config(routes={"a": 10, "b": 10}, search={"population": 4, "iterations": 3})
    pool = tndp.generate_routes(city, config=config)
    result = tndp.solve(city, pool, lines=5, algorithm="pso", config=config)
    assert len(result.plan) == 5 and result.terms.boardings > 0
    assert result.terms.unsatisfied < tndp.evaluate(city, (), config=config).terms.unsatisfied
