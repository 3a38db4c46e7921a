import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from city_checks import assert_buses_keep_to_the_streets, fingerprint

from tndp.cities.rome import FILES, build_rome
from tndp.cities.rome.timetable import peak_shares, read_routes
from tndp.cities.rome.zones import read_precincts
from tndp.errors import TndpError
from tndp.io.native.config_file import load_config
from tndp.io.native.instance import read_instance, write_instance
from tndp.measures.evaluator import Evaluator
from tndp.model.config import CitySettings


@pytest.fixture(scope="module")
def paths(data):
    pytest.importorskip("geopandas")
    return {file: data / file for file in FILES}


@pytest.fixture(scope="module")
def rome(paths):
    return build_rome(paths, CitySettings())


def test_it_is_the_size_of_the_papers(rome):
    assert len(rome.zones.ids) == 450
    assert rome.nodes.terminal.sum() > 4000
    assert rome.demand.trips.sum() == pytest.approx(230_000, abs=1e-3)
    assert len(rome.existing) > 200
    assert sum(line.vehicle_km for line in rome.existing) == pytest.approx(18_912, rel=0.1)
    assert set(np.bincount(rome.connectors.zone)) == {4, 5}
    assert rome.demand_kind == "modelled"
    assert any("CC BY-SA" in credit for credit in rome.credits)


def test_it_is_the_one_of_the_published_results(rome, tmp_path):
    write_instance(rome, tmp_path)
    assert fingerprint(rome) == fingerprint(read_instance(tmp_path)) == "e239272adfd7e6c3"


def test_day_buses_keep_to_the_streets_and_come_back(rome):
    assert_buses_keep_to_the_streets(rome)
    assert not any(line.name.startswith("N") for line in rome.existing)
    for line in rome.existing:
        start, turn, end = (
            line.directions[0].stops[0],
            line.directions[0].stops[-1],
            line.directions[-1].stops[-1],
        )
        if rome.nodes.terminal[[start, turn]].all():
            assert np.hypot(*(rome.nodes.xy[start] - rome.nodes.xy[end])) <= 0.5, line.name


def test_known_lines_are_as_on_the_map(rome):
    out = {line.name: line.directions[0] for line in rome.fixed_lines}
    assert [len(out[name].stops) for name in ("MEA", "MEB")] == [27, 22]
    assert 15 < out["MEA"].frequency < 30
    # The file draws tram 8 on its way to the depot; its regular run ends at Piazza Venezia.
    assert rome.nodes.names[out["Tram-8"].stops[-1]] == "VENEZIA"


def test_nobody_walks_faster_than_the_crow_flies(rome):
    links = rome.links
    straight = np.hypot(*(rome.nodes.xy[links.tail] - rome.nodes.xy[links.head]).T)
    assert np.nanmax(60 * straight / links.walk_minutes) < 4.85
    for (tail, head), link in links.index.items():
        assert links.walk_minutes[link] == links.walk_minutes[links.index[head, tail]]


def test_peak_shares_explain_the_departures_counted_at_stops(paths):
    stops = pd.read_csv(paths["rome/network_nodes.csv"], sep=";", index_col="stop_I")
    hops = pd.read_csv(paths["rome/network_combined.csv"], sep=";")
    buses = [
        route for route in read_routes(paths["rome/routes.geojson"], stops, hops) if route.route_type == 3
    ]
    assert peak_shares(buses, paths["rome/peak_hour.json"], 3)[1] > 0.98


def test_precincts_keep_the_census_totals_when_files_lie_in_two_folders(paths, tmp_path):
    moved = tmp_path / "precincts_roma_voronoi.dbf"
    moved.write_bytes(paths["rome/precincts_roma_voronoi.dbf"].read_bytes())
    precincts = read_precincts(paths | {"rome/precincts_roma_voronoi.dbf": moved})
    assert precincts[["commuters", "jobs"]].sum().tolist() == pytest.approx([1_284_405, 1_151_221], abs=1)


def test_the_calibration_holds_at_the_settings_of_the_study(rome):
    model = load_config(Path(__file__).parents[2] / "config/rome.yaml").model
    terms = Evaluator(rome, model).evaluate(rome.existing, keep_frequencies=True).terms
    assert terms.in_vehicle_hours == pytest.approx(99_906, rel=0.005)
    assert terms.unsatisfied == pytest.approx(14_206, rel=0.005)


def test_without_the_geo_extra_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "geopandas", None)
    with pytest.raises(TndpError, match=r"\[geo\]"):
        read_precincts({})
