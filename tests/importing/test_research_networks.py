"""LinTim's files, and the nodes, links and demand files of the benchmark networks."""

import csv
import math

import numpy as np
import pytest
from command_line import run_tndp
from scipy.spatial.distance import pdist

import tndp
from tndp.network.geometry.layout import lay_out

LINTIM = {
    "Stop.giv": "# Made-up town\n# stop-id; short-name; long-name; x; y\n"
    "1; A; Market, east; 0; 0\n2; B; Gate #2; 1400; 0\n"
    '3; C; "Mill; lower"; 1400; 900 # moved\n7; D; ; 3200; 0\n',
    "Edge.giv": "# link_index; from_stop; to_stop; length; lower_bound; upper_bound\n"
    "1; 1; 2; 1.500; 4; 6\n2; 3; 2; 1; 3; 5\n3; 2; 7; 2; 5; 9\n",
    "OD.giv": "#left-stop-id; right-stop-id; customers;\n1; 1; 0\n1; 3; 60;\n3; 1; 2.5\n7; 1; 40\n",
}
TABLES = {
    "town_nodes.txt": "id,lat,lon,terminal\n1,0,0,1\n2,0,3,0\n3,4,3,1\n",
    "town_links.txt": "from,to,travel_time\n1,2,3\n2,1,3\n2,3,4.5\n3,2,4\n3,1,6\n",
    "town_demand.txt": "from,to,demand\n1,3,10.5\n3,2,4\n",
}


@pytest.fixture
def run(tmp_path, capsys):
    def write_and_import(kind, files, *options, refused=False):
        folder = tmp_path / "source" / "basis"
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text)
        source = folder.parent if kind == "lintim" else folder
        status, output = run_tndp(capsys, "import", kind, source, "--out", tmp_path / "city", *options)
        assert status == refused, output
        assert (tmp_path / "city").exists() != refused
        return output if refused else tndp.load_instance(tmp_path / "city")

    return write_and_import


def bus_links(city):
    links, ids = city.links, city.nodes.ids
    return {
        f"{ids[tail]}-{ids[head]}": (round(links.km[at], 6), round(links.bus_minutes[at], 6))
        for (tail, head), at in links.index.items()
        if not math.isnan(links.bus_minutes[at])
    }


def trips(city):
    demand, ids = city.demand, city.zones.ids
    return {
        f"{ids[a]}-{ids[b]}": n
        for a, b, n in zip(demand.origin, demand.destination, demand.trips, strict=True)
    }


def test_lintim_edges_run_both_ways_in_km_and_minutes(run):
    city = run("lintim", LINTIM)
    one_way = {"1-2": (1.5, 4), "3-2": (1, 3), "2-7": (2, 5)}
    assert bus_links(city) == one_way | {pair[::-1]: link for pair, link in one_way.items()}
    assert trips(city) == {"1-3": 60, "3-1": 2.5, "7-1": 40}
    assert city.nodes.names == ("Market, east", "Gate #2", "Mill; lower", "D")
    assert city.nodes.xy[2].tolist() == pytest.approx([1.4, 0.9]) and not city.warnings


def test_lintims_config_gives_units_and_direction_through_its_includes(run):
    files = LINTIM | {
        "Config.cnf": 'setting-name; setting-value\ninclude; "../../Global-Config.cnf"\ninclude; "Own.cnf"\n'
        "period_length; 240\ntime_units_per_minute; 2 # half minutes\n",
        "Own.cnf": "time_units_per_minute; 60\ngen_conversion_length; 0.5\n"
        'ptn_is_undirected; false\ninclude; "Own.cnf"',
    }
    city = run("lintim", files, "--hours", "2")
    assert bus_links(city) == {"1-2": (0.75, 2), "3-2": (0.5, 1.5), "2-7": (1, 2.5)}
    assert trips(city)["1-3"] == 30 and "period is 120 minutes" in city.warnings[0]


def test_lintim_in_metres_and_seconds_with_no_config(run):
    edges = "1;1;2;1500;240;300\n2;2;1;1500;300;360\n"
    city = run("lintim", LINTIM | {"Edge.giv": edges})
    assert bus_links(city) == {"1-2": (1.5, 4), "2-1": (1.5, 5)} and "guess" in city.warnings[0]


def test_lintims_columns_follow_a_heading_that_names_them_all(run):
    od = "remark\tcustomers\tright-stop-id\tleft-stop-id\npeak\t3\t2.0\t1.0\n"
    assert trips(run("lintim", LINTIM | {"OD.giv": od})) == {"1-2": 3}


def test_lintim_reads_the_files_that_its_config_names(run):
    files = LINTIM | {"Config.cnf": 'default_od_file; "basis/OD-peak.giv"\n'}
    assert "'basis/OD-peak.giv', and there is no such file" in run("lintim", files, refused=True)
    assert trips(run("lintim", files | {"OD-peak.giv": "1; 3; 400\n"})) == {"1-3": 400}


def test_lintims_degrees_and_terminals(run):
    geo = "# stop-id; latitude; longitude\n7; 50; 8.044\n1; 50; 8\n2; 50; 8.02\n3; 50.008; 8.02\n"
    nodes = run("lintim", LINTIM | {"Stop.giv.geo": geo, "Terminals.giv": "# stop-id\n1\n7\n"}).nodes
    assert nodes.geographic and nodes.coordinates[3].tolist() == [8.044, 50]
    assert nodes.terminal.tolist() == [True, False, False, True]


def test_benchmark_files_on_a_grid(run):
    city = run("benchmark", TABLES, "--speed", "30")
    assert bus_links(city) == {
        "1-2": (1.5, 3),
        "2-1": (1.5, 3),
        "2-3": (2.25, 4.5),
        "3-2": (2, 4),
        "3-1": (3, 6),
    }
    assert trips(city) == {"1-3": 10.5, "3-2": 4} and city.nodes.terminal.tolist() == [True, False, True]
    assert not city.nodes.geographic and pdist(city.nodes.xy) == pytest.approx([1.5, 2.5, 2])


def test_benchmark_links_listed_once_and_with_no_nodes(run):
    city = run(
        "benchmark", {"links.csv": "from;to;travel_time\n10;9;1,5\n", "demand.csv": ",9,10\n9,0,4\n10,0,0\n"}
    )
    assert bus_links(city) == {"9-10": (0.5, 1.5), "10-9": (0.5, 1.5)} and trips(city) == {"9-10": 4}
    assert any("layout is made up" in warning for warning in city.warnings)


@pytest.mark.parametrize(
    ("kind", "file", "old", "new", "message"),
    [
        ("lintim", "Edge.giv", "3; 2; 7", "3; 2; 8", "Edge.giv, row 4: unknown stop '8'"),
        ("lintim", "Edge.giv", "; 3; 5\n", "\n", "Edge.giv, row 3: only 4 values"),
        ("lintim", "OD.giv", "60", "-60", "OD.giv, row 3: `customers` is negative"),
        ("lintim", "Stop.giv", "7; D", "2; D", "Stop.giv, row 6: id '2' is in row 4 too"),
        ("benchmark", "town_links.txt", "4.5", "slow", "links.txt, row 4: `travel_time` is 'slow'"),
        ("benchmark", "town_demand.txt", "3,2", "3,9", "demand.txt, row 3: unknown zone '9'"),
    ],
)
def test_a_fault_is_named_and_nothing_is_written(run, kind, file, old, new, message):
    files = LINTIM if kind == "lintim" else TABLES
    assert message in run(kind, files | {file: files[file].replace(old, new)}, refused=True)


def test_an_import_never_overwrites_its_source(tmp_path, capsys):
    for name, text in TABLES.items():
        (tmp_path / name.removeprefix("town_").replace("txt", "csv")).write_text(text)
    status, output = run_tndp(capsys, "import", "benchmark", tmp_path / "links.csv", "--out", tmp_path)
    assert status == 1 and "would overwrite" in output


@pytest.mark.parametrize(("kind", "files", "total"), [("lintim", LINTIM, 102.5), ("benchmark", TABLES, 14.5)])
def test_past_the_size_limit_max_zones_is_named_and_helps(run, monkeypatch, kind, files, total):
    monkeypatch.setattr("tndp.io.size.MAX_ZONES", 2)
    assert "--max-zones" in run(kind, files, refused=True)
    city = run(kind, files, "--max-zones", "2")
    assert (len(city.zones.ids), city.demand.trips.sum()) == (2, total)
    assert city.connectors.zone.tolist() in ([0, 1], [1, 0])


def design_by_its_own_config(folder):
    city, config = tndp.load_instance(folder), tndp.load_config(folder.with_suffix(".yaml"))
    config = config.model_copy(update={"annealing": config.annealing.model_copy(update={"evaluations": 60})})
    pool = tndp.generate_routes(city, config=config)
    return tndp.solve(city, pool, lines=config.lines[0], config=config).terms


def test_even_a_tiny_network_can_be_designed_with_the_config_beside_it(run, tmp_path):
    run("lintim", LINTIM)
    assert design_by_its_own_config(tmp_path / "city").boardings >= 100


@pytest.mark.parametrize("name", ["mandl1", "mumford0", "mumford3", "rivera1"])
def test_published_networks_keep_every_link_and_trip_and_pass_the_check(data, tmp_path, capsys, name):
    def rows(part):
        with open(data / "benchmarks" / f"{name}_{part}.txt") as file:
            return {f"{a}-{b}": float(value) for a, b, value in list(csv.reader(file))[1:]}

    out = tmp_path / name
    run_tndp(capsys, "import", "benchmark", data / "benchmarks" / f"{name}_nodes.txt", "--out", out)
    assert "0 errors, 0 warnings" in run_tndp(capsys, "check", out, "--config", f"{out}.yaml")[1]
    city = tndp.load_instance(out)
    assert {pair: link[1] for pair, link in bus_links(city).items()} == rows("links")
    assert trips(city) == {pair: count for pair, count in rows("demand").items() if count}
    assert city.nodes.geographic == (name == "rivera1")
    if name == "rivera1":
        terms = design_by_its_own_config(out)
        assert terms.unsatisfied < 0.01 * terms.trips < terms.boardings


def test_a_grids_layout_is_a_grid():
    places = np.array([(x, y) for x in range(15) for y in range(10)])
    tail, head = np.nonzero(np.abs(places[:, None] - places).sum(axis=2) == 1)
    drawn = pdist(lay_out(len(places), tail, head, np.ones(len(tail))))
    assert drawn.min() > 0.8 and np.corrcoef(drawn, pdist(places))[0, 1] > 0.99


def test_a_layout_keeps_leaves_and_separate_parts_apart():
    tail, head = np.array([0, 0, 0, 0, 0, 6]), np.array([1, 2, 3, 4, 5, 7])
    assert pdist(lay_out(9, tail, head, np.ones(6))).min() > 0.3
