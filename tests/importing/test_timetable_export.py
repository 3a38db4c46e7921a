"""A day exported as a timetable, read with the csv module and by an independent validator."""

import csv
import datetime as dt
import io
import json
import zipfile
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from command_line import run_tndp
from small_feeds import WEDNESDAY, degrees, imported, stops, tables, write_feed

import tndp
from tndp.cities.imported.city import import_day
from tndp.cities.imported.travel import TravelSources
from tndp.io.native.day import write_day, write_day_plan
from tndp.io.native.periods import parse_periods
from tndp.model import Direction, Line
from tndp.model.lines import route_name
from tndp.model.source import Source
from tndp.scenario.plans import read_plan

# A street from west to east, with a stop on each side: `e` for buses to the east, `w` to the west.
# At B, route 1 calls twice on its way east. Route 2 runs one way only, from C by N to D.
PLACES = {"Ae": (0, -0.01), "Aw": (0, 0.01), "Be": (1, -0.01), "B e2": (1.05, -0.01), "Bw": (1, 0.01)}
PLACES |= {"Ce": (2, -0.01), "Cw": (2, 0.01), "N": (2.5, 1), "D": (3, 0)}
PERIODS = parse_periods([("am", "7-9"), ("late", "23-1")], "periods")
AGENCY = (
    "agency_id,agency_name,agency_url,agency_timezone\nt,Town,https://example.com,Europe/Oslo\nu,Up,none,\n"
)
ROUTES = (
    "route_id,agency_id,route_short_name,route_long_name,route_type,route_color\n"
    "r,t,1,High Street,3,#C81E28\nq,u,2,Hill,704,red\n"
)


def town_feed(path):
    runs = []
    for hour, slow in ((7, 0), (8, 0), (24, 1)):
        runs += [
            ("r,week,0", f"Ae {hour}:00, Be {hour}:03, B_e2 {hour}:04, Ce {hour}:0{7 + slow}"),
            ("r,week,1", f"Cw {hour}:10, Bw {hour}:13, Aw {hour}:16"),
            ("q,week,0", f"Ce {hour}:20, N {hour}:24, D {hour}:28"),
        ]
    files = tables(*runs, stops=stops(PLACES), agency=AGENCY, routes=ROUTES)
    return write_feed(path, files | {"stop_times": files["stop_times"].replace("B_e2", "B e2")})


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """It has been through its files."""
    folder = tmp_path_factory.mktemp("town")
    write_day(
        import_day([town_feed(folder / "town.zip")], date=WEDNESDAY, periods=PERIODS)[0], folder / "day"
    )
    return tndp.load_day(folder / "day")


def rows(path, table):
    with zipfile.ZipFile(path) as feed:
        return list(csv.DictReader(io.StringIO(feed.read(f"{table}.txt").decode("utf-8-sig"))))


def trips(path):
    """Each trip's calls, as (stop, seconds)."""
    calls = defaultdict(list)
    for row in sorted(rows(path, "stop_times"), key=lambda row: int(row["stop_sequence"])):
        seconds = np.dot([int(part) for part in row["departure_time"].split(":")], [3600, 60, 1])
        calls[row["trip_id"]].append((row["stop_id"], int(seconds)))
    return list(calls.values())


def starts(path):
    """By the stops called at, the minutes at which trips leave."""
    found = defaultdict(list)
    for calls in trips(path):
        found[",".join(stop for stop, _ in calls)].append(calls[0][1] / 60)
    return {pattern: sorted(times) for pattern, times in found.items()}


def hops(path):
    return {hop for calls in trips(path) for hop in pairwise(stop for stop, _ in calls)}


def assert_valid(path):
    result = pytest.importorskip("gtfs_guru").validate(str(path))
    assert [(notice.code, notice.message) for notice in result.errors()] == []


def along(city, name, *paths):
    """A line that needs no links, at 3 minutes a hop."""
    index = {stop.id: stop.node for stop in city.merged_stops} | city.nodes.index
    nodes = [[index[stop] for stop in path.split()] for path in paths]
    runs = (
        Direction(tuple(own), (3.0,) * len(own[1:]), (1.0,) * len(own[1:]), label=str(at))
        for at, own in enumerate(nodes)
    )
    return Line(name, tuple(runs))


def service(city, lines):
    def exactly(run):
        return [city.nodes.ids[stop] for stop in run.stops], round(run.frequency, 6), run.no_boarding

    return sorted((route_name(line.name), sorted(map(exactly, line.directions))) for line in lines)


def test_todays_day_has_the_feeds_own_stops_routes_and_agencies(town, tmp_path):
    tndp.export(town, gtfs=(path := tmp_path / "day.zip"), dates=("2027-01-04", "2027-06-04"))
    assert_valid(path)
    found = starts(path)
    assert set(found) == {"Ae,Be,B e2,Ce", "Cw,Bw,Aw", "Ce,N,D"}
    assert found["Cw,Bw,Aw"] == [7.5 * 60, 8.5 * 60, 24 * 60]
    east = [calls[-1][1] - calls[0][1] for calls in trips(path) if calls[0][0] == "Ae"]
    assert east == [7 * 60, 7 * 60, 8 * 60]
    places = {row["stop_id"]: (float(row["stop_lon"]), float(row["stop_lat"])) for row in rows(path, "stops")}
    assert places == {stop: degrees(*xy) for stop, xy in PLACES.items()}
    assert [list(row.values())[:6] for row in rows(path, "routes")] == [
        ["q", "u", "2", "Hill", "704", ""],
        ["r", "t", "1", "High Street", "3", "C81E28"],
    ]
    assert {(row["agency_name"], row["agency_timezone"]) for row in rows(path, "agency")} == {
        ("Town", "Europe/Oslo"),
        ("Up", "Europe/Oslo"),
    }
    assert ",".join(rows(path, "calendar")[0].values()) == "plan,1,1,1,1,1,0,0,20270104,20270604"
    for city in town.instances:
        assert set(read_plan(path, city).lines) == set(city.existing)


def test_a_new_line_keeps_to_its_side_and_gets_a_new_stop_where_that_has_none(town, tmp_path):
    city = town.instances[0]
    lines = [
        along(city, "X", "Ae Ce N D", "D N Ce Ae").with_frequency(2),
        along(city, "1 (edited)", "Be Ce", "Ce Be").with_frequency(1),
    ]
    notes = tndp.export(town, [lines, []], gtfs=(path := tmp_path / "plan.zip"))
    assert_valid(path)
    assert set(starts(path)) == {"Ae,Ce,N,D", "D~2,N~2,Cw,Aw", "Be,B e2,Ce", "Cw,Bw"}
    assert any("2 stops are new" in note for note in notes)
    routes = {row["route_short_name"]: row for row in rows(path, "routes")}
    assert (routes["1"]["route_color"], routes["1"]["route_long_name"]) == ("C81E28", "Stop Be - Stop Ce")
    assert set(routes) == {"1", "X"}
    again, _ = imported(path, window="7-9")
    assert service(again, again.lines) == service(city, lines)


def test_trips_are_even_and_lines_on_one_street_take_turns(town, tmp_path):
    city = town.instances[0]
    long, short = along(city, "1", "Cw Bw Aw"), along(city, "1~2", "Cw Bw")
    plans = [[long.with_frequency(3), short.with_frequency(3)], [long.with_frequency(1)]]
    tndp.export(town, plans, gtfs=(path := tmp_path / "plan.zip"))
    assert set(imported(path, window="7-9")[0].nodes.ids) == set(city.nodes.ids)
    found = starts(path)
    assert np.diff(found["Cw,Bw,Aw"][:6]).tolist() == np.diff(found["Cw,Bw"]).tolist() == [20] * 5
    assert np.diff(sorted(found["Cw,Bw,Aw"][:6] + found["Cw,Bw"])).tolist() == [10] * 11
    assert found["Cw,Bw,Aw"][6:] == [23.5 * 60, 24.5 * 60]


@pytest.mark.parametrize("seed", range(5))
def test_whole_trips_keep_the_headways_the_periods_and_the_hours(town, tmp_path, seed):
    city, rng = town.instances[0], np.random.default_rng(seed)
    frequencies = rng.uniform(0.6, 12, 30)
    lines = [along(city, f"L{at}", "Cw Bw Aw").with_frequency(f) for at, f in enumerate(frequencies)]
    notes = tndp.export(town, [lines, []], gtfs=(path := tmp_path / "plan.zip"))
    assert any("do not fit a period" in note for note in notes)
    leaving = defaultdict(list)
    for trip, calls in zip(rows(path, "trips"), trips(path), strict=True):
        leaving[trip["route_id"]].append(calls[0][1])
    for line, frequency in zip(lines, frequencies, strict=True):
        times = leaving[line.name]
        assert 7 * 3600 <= times[0] <= times[-1] < 9 * 3600 and abs(len(times) - 2 * frequency) < 1
        assert np.diff(times) == pytest.approx(3600 / frequency, abs=1)
    assert sum(map(len, leaving.values())) == round(2 * frequencies.sum())


def test_headways_that_make_no_whole_trips_are_no_change_either(town, tmp_path):
    city = town.instances[0]
    city = replace(city, lines=tuple(line.with_frequency(1.3) for line in city.lines))
    tndp.export(city, gtfs=tmp_path / "same.zip", timetable=True)
    assert set(read_plan(tmp_path / "same.zip", city).lines) == set(city.lines)
    tndp.export(
        city, [line.with_frequency(2) for line in city.lines], gtfs=tmp_path / "more.zip", timetable=True
    )
    assert {d.frequency for x in read_plan(tmp_path / "more.zip", city).lines for d in x.directions} == {2}


def test_stations_shapes_closed_stops_and_ids_that_two_feeds_share(tmp_path):
    places = {"S": (0, 0), "1": (0, 0.01), "2": (1, 0), "3": (2, 0)}
    shape = [degrees(*xy) for xy in ((0, 0), (0.5, 0.4), (1, 0), (2, 0))]
    buses = tables(
        "1 7:00, 2 7:04 /10, 3 7:07",
        stops=stops(places, {"1": "S"}),
        trips="trip_id,route_id,service_id,shape_id,trip_headsign\nt0,r,week,s,Harbour\n",
        shapes="shape_id,shape_pt_lon,shape_pt_lat,shape_pt_sequence\n"
        + "".join(f"s,{lon},{lat},{at}\n" for at, (lon, lat) in enumerate(shape)),
    )
    trams = tables(
        "2 7:00, 3 7:05",
        stops=stops({"2": (1, 0.02), "3": (1, 2)}),
        routes="route_id,route_short_name,route_type\nr,1,0\n",
    )
    city, _ = imported(write_feed(tmp_path / "bus.zip", buses), write_feed(tmp_path / "tram.zip", trams))
    tndp.export(city, gtfs=(path := tmp_path / "both.zip"), timetable=True)
    assert_valid(path)
    assert set(starts(path)) == {"1,bus:2,bus:3", "tram:2,tram:3"}
    assert {row["stop_id"]: row["parent_station"] for row in rows(path, "stops")}["1"] == "S"
    assert {row["route_id"]: row["trip_headsign"] for row in rows(path, "trips")}["bus:r"] == "Harbour"
    again, _ = imported(path)
    assert service(again, again.lines) == service(city, city.lines)
    assert again.existing[0].directions[0].minutes == (4, 3)
    assert again.existing[0].vehicle_km == pytest.approx(city.existing[0].vehicle_km, rel=0.005)
    plan = read_plan(path, city)
    assert service(city, [*plan.lines, *plan.instance.fixed_lines]) == service(city, city.lines)


def test_a_line_whose_stops_lie_beside_the_nodes_takes_no_other_way(tmp_path):
    shape = (degrees(*xy) for xy in ((-0.09, 0), (0.5, 0.3), (1.09, 0)))
    files = tables(
        *(f"A 7:{at}0, B 7:{at}4" for at in range(5)),
        "a 7:00, b 7:05",
        stops=stops({"A": (0, 0), "a": (-0.09, 0), "B": (1, 0), "b": (1.09, 0)}),
        routes=ROUTES,
        trips="trip_id,route_id,service_id,shape_id\n"
        + "".join(f"t{at},{route},week,s\n" for at, route in enumerate("rrrrrq")),
        shapes="shape_id,shape_pt_lon,shape_pt_lat,shape_pt_sequence\n"
        + "".join(f"s,{lon},{lat},{at}\n" for at, (lon, lat) in enumerate(shape)),
    )
    city, _ = imported(write_feed(tmp_path / "feed.zip", files))
    (line,) = (line for line in city.lines if line.name == "2")
    tndp.export(city, [line], gtfs=(path := tmp_path / "plan.zip"), timetable=True)
    assert set(starts(path)) == {"a,b"}
    assert read_plan(path, city).lines[0].vehicle_km == pytest.approx(line.vehicle_km, rel=1e-3)


def test_an_instance_keeps_its_frequencies_by_default_and_needs_no_source(town, tmp_path):
    city = replace(town.instances[0], source=Source())
    tndp.export(city, gtfs=tmp_path / "hour.zip")
    assert len(rows(tmp_path / "hour.zip", "frequencies")) == 3
    notes = tndp.export(city, gtfs=(path := tmp_path / "trips.zip"), weekdays="Sat-Sun,wed")
    assert_valid(path)
    assert any("no stops of a feed" in note for note in notes) and len(trips(path)) == 6
    assert ",".join(rows(path, "calendar")[0].values()) == "plan,0,0,1,0,0,1,1,20240515,20491231"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dates": ("2027-06-04", "2027-01-04")}, "before it starts"),
        ({"dates": ("4.1.2027", "2027-06-04")}, "'4.1.2027' is not a date"),
        ({"dates": ("2027-01-02", "2027-01-03")}, "would never run"),
        ({"weekdays": "t"}, "no days of the week"),
        ({"timezone": "Oslo"}, "such as Europe/Oslo"),
        ({"plan": [[]]}, "each of its periods"),
        ({"plan": [[], []]}, "would be empty"),
    ],
)
def test_bad_choices_are_refused(town, tmp_path, options, message):
    with pytest.raises(tndp.TndpError, match=message):
        tndp.export(town, gtfs=tmp_path / "plan.zip", **options)
    assert not (tmp_path / "plan.zip").exists()


def test_the_command_takes_a_days_plan_and_repeats_its_bytes(town, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_day(town, tmp_path / "day")
    write_day_plan(
        [town.existing[0], [line.with_frequency(4) for line in town.existing[1]]], town, tmp_path / "plan"
    )
    for name in ("one", "two"):
        status, output = run_tndp(
            capsys, *f"export day --lines plan --gtfs {name}.zip --geojson a.json".split()
        )
        assert not status and "30 trips a day" in output and "placeholders" in output, output
    assert (tmp_path / "one.zip").read_bytes() == (tmp_path / "two.zip").read_bytes()
    features = json.loads((tmp_path / "a.json").read_text())["features"]
    found = Counter((each["properties"]["period"], each["properties"]["frequency"]) for each in features)
    assert found == {("am", 1): 2, ("late", 4): 2}


KUOPIO = parse_periods([("am", "5-9"), ("day", "9-18"), ("late", "18-24")], "periods")


@pytest.fixture(scope="module")
def kuopio(data, tmp_path_factory):
    """Its feed, its day, and the demand's sources: made-up people, in zones of 2 km, where the stops are."""
    feed, zones = data / "kuopio/week.gtfs.zip", tmp_path_factory.mktemp("kuopio") / "zones.csv"
    cells = Counter(
        (round(float(row["stop_lon"]) * 25) / 25, round(float(row["stop_lat"]) * 50) / 50)
        for row in rows(feed, "stops")
    )
    table = (f"{at},{lon},{lat},{n},{n * n}\n" for at, ((lon, lat), n) in enumerate(cells.items()))
    zones.write_text("id,lon,lat,population,jobs\n" + "".join(table))
    travel = TravelSources(zones=zones, gravity={"am": 1700, "day": 1900, "late": 800})
    return feed, import_day([feed], date=dt.date(2016, 12, 14), periods=KUOPIO, travel=travel)[0], travel


def test_kuopios_day_is_valid_on_real_hops_and_comes_back(kuopio, tmp_path):
    feed, day, _ = kuopio
    tndp.export(day, gtfs=(path := tmp_path / "day.zip"))
    assert_valid(path)
    print(f"{len(hops(path) & hops(feed))} of {len(hops(path))} hops are the feed's")
    assert hops(path) <= hops(feed)
    again, _ = import_day([path], periods=KUOPIO)
    for city, other in zip(day.instances, again.instances, strict=True):
        assert service(other, other.lines) == service(city, city.lines)
        for figure in ("vehicle_hours", "vehicle_km"):
            before, after = (sum(getattr(line, figure) for line in each.lines) for each in (city, other))
            assert after == pytest.approx(before, rel=0.001)


def test_a_design_for_kuopio_keeps_its_figures_when_imported_again(kuopio, tmp_path):
    _, day, travel = kuopio
    design = tndp.design(day, moves=300, cores=1)
    assert design.comparison.changed_routes >= 5
    tndp.export(day, design.plan, gtfs=(path := tmp_path / "design.zip"))
    assert_valid(path)
    again, _ = import_day([path], periods=KUOPIO, travel=travel)
    for city, plan, other in zip(day.instances, design.plan, again.instances, strict=True):
        figures = [
            (
                tndp.evaluate(place, lines, keep_frequencies=True).trip_minutes,
                sum(line.vehicle_hours for line in lines),
                sum(line.vehicle_km for line in lines),
            )
            for place, lines in ((city, plan), (other, other.existing))
        ]
        print("trip minutes, vehicle-hours and km, designed and imported:", np.round(figures, 2).tolist())
        assert figures[1] == pytest.approx(figures[0], rel=0.005)
