from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from command_line import run_tndp
from formats_samples import TOWN, write_town

from tndp.cities.checks.reach import least_costs
from tndp.cities.checks.suspects import find_suspects
from tndp.cities.generated import generate_city
from tndp.io.native.instance import read_instance
from tndp.measures.evaluator import Evaluator
from tndp.model.config import MAX_ZONES, ModelSettings


def test_a_sound_instance_passes_in_silence(tmp_path, capsys):
    status, output = run_tndp(
        capsys, "check", write_town(tmp_path, links=TOWN["links.csv"].replace(",,", ",6,"))
    )
    assert status == 0 and "3 nodes" in output and "0 errors, 0 warnings" in output


def test_all_faults_are_reported_at_once(tmp_path, capsys):
    write_town(
        tmp_path,
        links=TOWN["links.csv"].replace("007,NA,1,4", "007,NA,1,four") + "7,q,1,1,1\n",
        connectors="zone,node\n",
        demand="from,to,trips\n7,z,-1\n",
        lines=TOWN["lines.csv"] + "2,0,bus,0,6,007 7,\n",
    )
    (tmp_path / "config.yaml").write_text("model:\n  walk_wieght: 2\n")
    status, output = run_tndp(capsys, "check", tmp_path, "--config", tmp_path / "config.yaml")
    assert status == 1 and "6 errors" in output
    places = {
        "links.csv": (2, 6),
        "connectors.csv": (1,),
        "demand.csv": (2,),
        "lines.csv": (5,),
        "config.yaml": (2,),
    }
    assert all(f"{file}, row {row}:" in output for file, rows in places.items() for row in rows)


def test_a_city_past_the_size_limit_is_an_error(tmp_path, capsys):
    write_town(tmp_path, zones="id,lon,lat\n" + "".join(f"q{n},12.5,41.9\n" for n in range(MAX_ZONES)))
    status, output = run_tndp(capsys, "check", tmp_path)
    assert status == 1 and f"the limit is {MAX_ZONES:,}" in output


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"zones": "id,lon,lat\nq,12.5,41.9\n"}, "no access to the network from zone 'q'"),
        ({"zones": "id,lon,lat\nz,41.9,12.5\n"}, "zone 'z'. Their lon and lat seem to be swapped"),
        (
            {"nodes": TOWN["nodes.csv"] + "q,12.52,41.9,,\n"},
            "cut off from the rest, one way or both: node 'q'",
        ),
        ({"nodes": TOWN["nodes.csv"].replace("terminal", "terminus")}, "column 'terminus' is not used"),
        ({"demand": TOWN["demand.csv"] + "7,z,1\n"}, "row 4: repeats the pair of row 2"),
        ({}, "cannot both reach and leave node '7'"),
        ({"demand": "from,to,trips\n"}, "there are no trips"),
        ({"demand": "from,to,trips\n7,z,30\nz,z,10\n"}, "10 trips (25%) stay within one zone"),
        ({"links": TOWN["links.csv"] + "007,NA,1,4,\n"}, "row 6: repeats the link of row 2"),
        ({"lines": TOWN["lines.csv"].replace(",12,", ",300,")}, "over 90 departures an hour on line 'M'"),
        ({"lines": TOWN["lines.csv"].replace("2.5", "150")}, "km/h on line 'M'"),
        ({"connectors": "zone,node,minutes\n7,007,120\nz,7,1\n"}, "(100%) cost over 150 minutes"),
        (
            {"zones": "id,lon,lat\nq,12.5,41.9\n", "demand": "from,to,trips\n7,z,60\nq,z,20\n"},
            "20 trips (25%) have no path",
        ),
    ],
)
def test_what_is_suspect_is_a_warning(tmp_path, capsys, changes, warning):
    write_town(tmp_path, **changes)
    status, output = run_tndp(capsys, "check", tmp_path)
    assert status == 0 and warning in output


@pytest.fixture(scope="module")
def city():
    return generate_city(16, 1)


def warnings_of(instance):
    return " ".join(map(str, find_suspects(instance, ModelSettings())))


@pytest.mark.parametrize(
    ("column", "factor", "warning"),
    [
        ("bus_minutes", 60, "`bus_minutes` gives a median speed"),
        ("walk_minutes", 1 / 60, "`walk_minutes` gives a median speed"),
        ("km", 1000, "times as long as the straight line"),
    ],
)
def test_wrong_units_show(city, column, factor, warning):
    links = replace(city.links, **{column: getattr(city.links, column) * factor})
    assert warning not in warnings_of(city)
    assert warning in warnings_of(replace(city, links=links))


@pytest.mark.parametrize(("lon", "lat"), [(12.5, 41.9), (27.7, 62.9), (-51.2, -30.0), (-46.6, -23.5)])
def test_swapped_axes_show_in_the_lengths_of_links(city, lon, lat):
    degrees = (lon, lat) + city.nodes.xy / (111.2 * np.cos(np.radians(lat)), 111.2)

    def placed(coordinates):
        nodes = replace(city.nodes, coordinates=coordinates, geographic=True)
        zones = replace(city.zones, coordinates=coordinates[: len(city.zones.ids)])
        return replace(city, nodes=nodes, zones=zones)

    assert "swapped" not in warnings_of(placed(degrees))
    assert "swapped" in warnings_of(placed(degrees[:, ::-1]))


def test_least_costs_by_hand(tmp_path):
    # Out: 2 x 2 to the stop, 5 to board, 4 by bus, 2 x 3. Back: 2 x 1.5, 5 to board, 2.5 by metro, 2 x 2.
    assert least_costs(read_instance(write_town(tmp_path)), ModelSettings()).tolist() == [19, 14.5]


@pytest.mark.parametrize("limit", [25, 35, 45])
def test_no_plan_serves_the_trips_said_to_be_out_of_reach(city, limit):
    model = ModelSettings(unsatisfied_penalty=limit)
    beyond = city.demand.trips[least_costs(city, model) > limit].sum()
    lavish = tuple(line.with_frequency(1000) for line in city.existing)
    assert (
        0 < beyond <= Evaluator(city, model).evaluate(lavish, keep_frequencies=True).terms.unsatisfied + 1e-6
    )


def test_a_misspelt_kept_line_is_an_error_with_a_suggestion(capsys):
    case = Path(__file__).with_name("check-misses-keep-lines")
    status, output = run_tndp(capsys, "check", case / "tiny", "--config", case / "k.yaml")
    assert status == 1 and "'Rde', which is no bus line in lines.csv. Close names: 'Red'" in output


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("search: {keep_lines: [1, 7+8]}", None),
        ("search: {keep_lines: [8]}", "Close names: '7+8'"),
        ("search: {keep_lines: [M]}", "a fixed line"),
        ("lines: [1, 2]\nsearch: {keep_lines: [1, 7+8]}", "more than the 1 of a plan"),
    ],
)
def test_a_configs_wishes_are_checked_against_the_instance(tmp_path, capsys, settings, message):
    write_town(tmp_path, lines=TOWN["lines.csv"] + "7+8,0,bus,0,6,007 NA,\n")
    (tmp_path / "config.yaml").write_text(settings)
    status, output = run_tndp(capsys, "check", tmp_path, "--config", tmp_path / "config.yaml")
    assert status == bool(message) and (message or "0 errors") in output
