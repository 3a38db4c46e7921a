"""Who may board and alight where, and service that is not open to everyone."""

import pytest
from small_feeds import PLACES, imported, stops, tables, timetable, write_feed

import tndp
from tndp.cities.imported.travel import TravelSources
from tndp.errors import TndpError
from tndp.io.gtfs.export import write_gtfs
from tndp.io.native.instance import read_instance, write_instance

FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"
HEADER = "line,direction,mode,fixed,frequency,stops,minutes"


@pytest.fixture
def read(tmp_path):
    return lambda files, **options: imported(write_feed(tmp_path / "feed.zip", files), **options)


def closed(instance):
    return [(d.no_boarding, d.no_alighting) for line in instance.lines for d in line.directions]


def test_the_rules_hold_for_riders_and_survive_files_and_export(read, tmp_path):
    (tmp_path / "od.csv").write_text("from,to,trips\nA,B,1\nB,D,10\nA,C,100\nC,D,1000\n")
    feed = tables("A 7:00 /01, B 7:02 /01, C 7:06 /10, D 7:08 /10")
    feed["stops"] = stops({stop: (20 * at, 0) for at, stop in enumerate("ABCD")})
    write_instance(read(feed, travel=TravelSources(demand=tmp_path / "od.csv"))[0], tmp_path / "city")
    city = read_instance(tmp_path / "city")
    assert (tmp_path / "city/lines.csv").read_text().endswith(",C,B\n")
    assert tndp.evaluate(city, keep_frequencies=True).terms.boardings == pytest.approx(110)
    write_gtfs(city, city.lines, tmp_path / "again.zip")
    assert closed(imported(tmp_path / "again.zip")[0]) == closed(city) == [((2,), (1,))]


def test_rules_at_the_ends_say_nothing_and_leave_the_file_as_it_was(read, tmp_path):
    city, _ = read(tables("A 7:00 /01, B 7:02 /33, C 7:06 /10", "A 7:30, B 7:32, C 7:36"))
    write_instance(city, tmp_path / "city")
    assert (tmp_path / "city/lines.csv").read_text() == f"{HEADER}\n1,0,bus,0,2,A B C,\n"


def test_trips_with_other_rules_are_another_pattern(read):
    city, _ = read(tables("A 7:00, B 7:02 /10, C 7:06", "A 7:30, B 7:32, C 7:36"))
    assert sorted(closed(city)) == [((), ()), ((1,), ())]


def test_a_bay_for_setting_down_merges_with_one_for_picking_up(read):
    feed = tables("A 7:00, B 7:02 /10, F 7:03 /01, C 7:06", stops=stops(PLACES | {"F": (1.05, 0)}))
    assert closed(read(feed)[0]) == [((), ())]
    assert closed(read(feed, merge_metres=0)[0]) == [((1,), (2,))]


@pytest.mark.parametrize(("cell", "calls"), [("B", (1, 3)), ("B#2 E", (2, 3)), ("", ()), ("B#3", None)])
def test_lines_csv_names_a_stop_or_one_of_its_calls(read, tmp_path, cell, calls):
    city, _ = read(tables("A 7:00, B 7:02, E 7:05, B 7:09, C 7:14"))
    path = tmp_path / "plan.csv"
    path.write_text(f"{HEADER},No boarding\nx,0,bus,0,2,A B E B C,,{cell}\n")
    if calls is None:
        with pytest.raises(TndpError, match="row 2: 'B#3' in `no_boarding` is no stop of this direction"):
            tndp.load_plan(path, city)
        return
    plan = tndp.load_plan(path, city)
    tndp.save_plan(plan, city, path)
    assert plan[0].directions[0].no_boarding == calls
    assert tndp.load_plan(path, city) == plan


@pytest.mark.parametrize(
    "run",
    [
        "E 6:45 /11, A 7:00, B 7:02-7:10, D 7:30 /11",
        "E /11, A 7:00, B 7:02, D 6:00 /11",
        "nowhere 6:45 /11, A 7:00, B 7:02",
        "E 6:59 /11, A, B 7:02",
    ],
)
def test_the_run_from_and_to_the_garage_is_no_part_of_a_line(read, run):
    city, _ = read(tables(run, stops=stops(PLACES | {"E": (-0.5, 0)})), window="6-8")
    assert timetable(city) == {"1": [("A B", [2], 0.5)]}


def test_a_headway_from_the_garage_reaches_riders_later(read):
    feed = tables("E 0:00 /11, A 0:30, B 0:32", frequencies=FREQUENCIES + "t0,07:00:00,09:00:00,600\n")
    assert timetable(read(feed)[0]) == {"1": [("A B", [2], 3)]}


@pytest.mark.parametrize(
    ("run", "reason"),
    [
        ("C 7:00 /11, D 7:02 /11", "closed to riders"),
        ("C 7:00 /11, D 7:02", "closed to riders"),
        ("C 7:00 /10, D 7:02 /10, E 7:09", "closed to riders"),
        ("C 7:00 /01, D 7:02 /01", "closed to riders"),
        ("C 7:00 /21, D 7:02 /20, E 7:09", "service booked by phone"),
    ],
)
def test_a_trip_that_nobody_can_just_board_is_no_line(read, run, reason):
    city, summary = read(tables("A 7:00, B 7:02 /22, C 7:06", run))
    assert timetable(city) == {"1": [("A B C", [2, 4], 1)]}
    assert f"1 trips of feed: {reason}" in summary


def test_restricted_route_types(read):
    kinds = [707, 708, 709, 710, 711, 712, 713, 714, 715, 904]
    routes = "route_id,route_type\n" + "".join(f"{kind},{kind}\n" for kind in kinds)
    feed = tables(*((f"{kind},week,", "A 7:00, B 7:02") for kind in kinds), routes=routes)
    assert set(timetable(read(feed)[0])) == {"711", "713", "714"}
    assert len(read(feed, keep_restricted=True)[0].lines) == len(kinds)


def test_flexible_calls_are_dropped_and_a_deviating_bus_keeps_its_fixed_stops(read):
    times = "trip_id,stop_id,location_id,stop_sequence,departure_time,start_pickup_drop_off_window\n"
    times += "t0,A,,1,7:00:00,\nt0,,area,2,,7:00:00\nt0,B,,3,7:05:00,\n"
    times += "t1,C,,1,,7:00:00\nt1,D,,2,,7:00:00\nt2,,area,1,,7:00:00\nt2,,area,2,,7:00:00\n"
    city, summary = read(tables("A", "A", "A", stop_times=times))
    assert timetable(city) == {"1": [("A B", [5], 1)]}
    assert "2 trips of feed: on-demand calls" in summary


def test_demand_at_a_platform_and_at_a_stop_that_only_a_school_bus_serves(read, tmp_path):
    (tmp_path / "od.csv").write_text("from,to,trips\nF,D,10\nA1,D,1\n")
    places = PLACES | {"F": (0, 0.4), "A1": (0, 0.01), "D": (12, 0)}
    feed = tables("A1 7:00, D 7:12", ("s,week,", "F 7:00, E 7:05"), stops=stops(places, {"A1": "A"}))
    feed["routes"] = "route_id,route_type\nr,3\ns,712\n"
    city, _ = read(feed, travel=TravelSources(demand=tmp_path / "od.csv"))
    assert (city.nodes.ids, city.zones.ids) == (("A", "D"), ("A", "D", "F"))
    terms = tndp.evaluate(city, keep_frequencies=True).terms
    assert (terms.boardings, terms.access_hours) == pytest.approx((11, 10 * 0.4 * 1.25 / 4.8), rel=0.01)
