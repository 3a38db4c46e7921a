"""What real feeds do, each on a feed small enough to work out."""

import pytest
from small_feeds import CALENDAR, PLACES, imported, stops, tables, timetable, write_feed

from tndp.io.native.instance import read_instance, write_instance

PLAIN = tables("A 7:00, B 7:02, C 7:06")
PLAIN_LINES = {"1": [("A B C", [2, 4], 1)]}
FREQUENCIES = "trip_id,start_time,end_time,headway_secs,exact_times\n"


@pytest.fixture
def lines(tmp_path):
    def read(files, **options):
        write_instance(imported(write_feed(tmp_path / "feed.zip", files), **options)[0], tmp_path / "city")
        return timetable(read_instance(tmp_path / "city"))

    return read


def test_trips_count_by_first_departure_and_times_are_averaged(lines):
    feed = tables("A 6:59, B 7:09", "A 7:00, B 7:02", "A 8:10, B 8:13", "A 8:59, B 9:06", "A 9:00, B 9:09")
    assert lines(feed, window="07:00-09:00") == {"1": [("A B", [4], 1.5)]}


def test_dwell_counts_on_the_way_but_not_at_the_ends(lines):
    assert lines(tables("A 6:50-7:00, B 7:02-7:03, C 7:06-7:20")) == {"1": [("A B C", [3, 3], 1)]}


def test_only_calendar_dates(lines):
    dates = "service_id,date,exception_type\nx,20240515,1\ny,20240516,1\n"
    runs = ("r,x,", "A 7:00, B 7:02"), ("r,y,", "A 7:30, B 7:39")
    assert lines(tables(*runs, calendar=None, calendar_dates=dates)) == {"1": [("A B", [2], 1)]}


def test_a_holiday_replaces_the_weekday_service(lines):
    dates = "service_id,date,exception_type\nweek,20240515,2\nholiday,20240515,1\n"
    feed = tables("A 7:00, B 7:02", ("r,holiday,", "A 7:30, B 7:39"), calendar_dates=dates)
    assert lines(feed) == {"1": [("A B", [9], 1)]}


@pytest.mark.parametrize(
    ("periods", "per_hour"),
    [
        (["06:00:00,10:00:00,437,0"], 3600 / 437),
        (["07:00:00,09:00:00,437,1"], 3600 / 437),
        (["06:00:00,07:30:00,600,", "07:30:00,12:00:00,900,"], (3 + 6) / 2),
        (["07:00:00,07:59:00,600,", "08:00:00,08:59:00,1200,", "09:00:00,09:59:00,60,"], (6 + 3) / 2),
        (["06:50:00,07:45:00,1500,1"], 2 / 2),  # 06:50, 07:15 and 07:40
    ],
)
def test_frequencies_replace_the_trips_own_departure(lines, periods, per_hour):
    frequencies = FREQUENCIES + "".join(f"t0,{period}\n" for period in periods)
    found = lines(tables("A 7:10, B 7:12", frequencies=frequencies), window="7-9")
    assert found == {"1": [("A B", [2], pytest.approx(per_hour, rel=1e-14))]}


def test_times_past_midnight_belong_to_the_day_before(lines):
    days = CALENDAR + "tue,0,1,0,0,0,0,0,20240501,20240531\nwed,0,0,1,0,0,0,0,20240501,20240531\n"
    runs = ("r,tue,", "A 24:30, B 24:32"), ("r,wed,", "A 0:10, B 0:14"), ("r,wed,", "A 24:40, B 24:49")
    feed = tables(*runs, calendar=days)
    assert lines(feed, window="0-1") == {"1": [("A B", [3], 2)]}
    assert lines(feed, window="23-1") == lines(feed, window="23-25") == {"1": [("A B", [9], 0.5)]}


def test_a_clock_that_wraps_at_midnight(lines):
    assert lines(tables("A 23:58, B 0:01, C 0:05"), window="23-24") == {"1": [("A B C", [3, 4], 1)]}


def test_blank_times_follow_distance_between_timepoints(lines):
    assert lines(tables("A 7:00, B, C 7:09, D 7:20")) == {"1": [("A B C D", [3, 6, 11], 1)]}


def test_blank_times_follow_the_shape_where_it_is_measured(lines):
    times = "trip_id,stop_id,stop_sequence,arrival_time,departure_time,shape_dist_traveled\n"
    times += "t0,A,1,7:00:00,7:00:00,0\nt0,B,2,,,4000\nt0,C,3,7:09:00,,6000\n"
    assert lines(PLAIN | {"stop_times": times}) == {"1": [("A B C", [6, 3], 1)]}


def test_a_stop_that_is_only_passed_is_skipped(lines):
    times = "trip_id,stop_id,stop_sequence,departure_time,pickup_type,drop_off_type\n"
    times += "t0,A,1,7:00:00,0,1\nt0,B,2,7:02:00,1,1\nt0,C,3,7:09:00,1,0\n"
    assert lines(PLAIN | {"stop_times": times}) == {"1": [("A C", [9], 1)]}


def test_each_way_round_a_loop_is_a_line_of_one_row(lines):
    runs = ("r,week,0", "A 7:00, B 7:02, E 7:05, A 7:09"), ("r,week,1", "A 7:00, E 7:04, B 7:07, A 7:08")
    assert lines(tables(*runs)) == {"1": [("A B E A", [2, 3, 4], 1)], "1~2": [("A E B A", [4, 3, 1], 1)]}


def test_a_line_may_pass_a_stop_twice(lines):
    feed = tables("A 7:00, B 7:02, E 7:05, B 7:09, C 7:14")
    assert lines(feed) == {"1": [("A B E B C", [2, 3, 4, 5], 1)]}


@pytest.mark.parametrize(("out", "back"), [("r,week,0", "r,week,1"), ("r,week,", "r,week,")])
def test_patterns_pair_with_their_own_way_back_with_or_without_direction_id(lines, out, back):
    runs = [(out, f"A 7:{m}0, B 7:{m}2, C 7:{m}6") for m in "012"] + [(back, "C 7:00, B 7:05, A 7:07")]
    runs += [(out, f"A 7:{m}0, B 7:{m}2") for m in "34"] + [(back, "B 7:00, A 7:03")]
    assert lines(tables(*runs)) == {
        "1": [("A B C", [2, 4], 3), ("C B A", [5, 2], 1)],
        "1~2": [("A B", [2], 2), ("B A", [3], 1)],
    }


def test_two_patterns_the_same_way_are_not_paired(lines):
    found = lines(tables("A 7:00, B 7:02, C 7:06", "A 7:00, C 7:05"))
    assert found == PLAIN_LINES | {"1~2": [("A C", [5], 1)]}


def test_platforms_join_their_parent_station(lines):
    places = PLACES | {"B1": (0.8, 0), "B2": (1.2, 0)}
    feed = tables("A 7:00, B1 7:02", "B2 7:10, A 7:13", stops=stops(places, {"B1": "B", "B2": "B"}))
    assert lines(feed, merge_metres=0) == {"1": [("A B", [2], 1), ("B A", [3], 1)]}


def test_nearby_stops_merge_into_the_busiest_and_no_time_is_lost(lines):
    places = PLACES | {"A2": (0.05, 0), "B2": (1.09, 0), "C2": (3.05, 0)}
    runs = "A 7:00, A2 7:01, B 7:03, B2 7:04, C 7:08, C2 7:10", "C 7:20, B2 7:25, A 7:27"
    feed = tables(*runs, stops=stops(places))
    assert lines(feed) == {"1": [("A B2 C", [4, 6], 1), ("C B2 A", [5, 2], 1)]}
    assert lines(feed, merge_metres=0)["1"][0] == ("A A2 B B2 C C2", [1, 2, 1, 4, 2], 1)


def test_unsorted_stop_times_with_gaps_and_a_repeated_row(lines):
    times = "stop_sequence,trip_id,stop_id,arrival_time,departure_time\n100,t0,C,07:06:00,07:06:00\n"
    times += "9,t0,A,07:00:00,07:00:00\n\n20,t0,B,07:02:00,07:02:00\n9,t0,A,07:00:00,07:00:00\n"
    assert lines(PLAIN | {"stop_times": times}) == PLAIN_LINES


@pytest.mark.parametrize(
    "saved", [{"encoding": "utf-8-sig"}, {"encoding": "utf-16"}, {"inside": "gtfs/2024/"}]
)
def test_byte_order_marks_and_a_folder_inside_the_zip(tmp_path, saved):
    assert timetable(imported(write_feed(tmp_path / "feed.zip", PLAIN, **saved))[0]) == PLAIN_LINES


def test_an_unpacked_feed_with_spaces_and_windows_line_ends(tmp_path):
    for name, text in PLAIN.items():
        (tmp_path / f"{name}.txt").write_bytes(text.replace(",", ", ").replace("\n", " \r\n").encode())
    assert timetable(imported(tmp_path)[0]) == PLAIN_LINES


def test_ids_stay_text_and_lose_their_spaces(lines):
    feed = tables("007 7:00, NA 7:02, x 7:05", stops=stops({"007": (0, 0), "NA": (1, 0), "x": (2, 0)}))
    feed = {name: text.replace("x,", "Main St,") for name, text in feed.items()}
    assert lines(feed) == {"1": [("007 NA Main_St", [2, 3], 1)]}


@pytest.mark.parametrize(
    ("paths", "labels"),
    [(("north.zip", "south.zip"), ("north", "south")), (("a/g.zip", "b/g.zip"), ("g1", "g2"))],
)
def test_ids_that_clash_between_feeds(tmp_path, paths, labels):
    other = tables("A 7:00, Z 7:07", stops=stops({"A": (0, 5), "Z": (3.02, 0)}))
    instance, _ = imported(write_feed(tmp_path / paths[0], PLAIN), write_feed(tmp_path / paths[1], other))
    one, two = labels
    assert timetable(instance) == {
        f"{one}:1": [(f"{one}:A B C", [2, 4], 1)],
        f"{two}:1": [(f"{two}:A C", [7], 1)],
    }


def test_route_types(tmp_path):
    modes = {0: "tram", 1: "metro", 2: "rail", 3: "bus", 4: "ferry", 11: "bus", 109: "rail", 200: "bus"}
    modes |= {401: "metro", 704: "bus", 800: "bus", 900: "tram", 1200: "ferry", 1400: "funicular"}
    kinds = [*modes, 1100]
    routes = "route_id,route_type\n" + "".join(f"{kind},{kind}\n" for kind in kinds)
    feed = tables(*((f"{kind},week,", "A 7:00, B 7:02") for kind in kinds), routes=routes)
    instance, summary = imported(write_feed(tmp_path / "feed.zip", feed))
    found = {int(line.name): (line.mode, line.fixed) for line in instance.lines}
    assert found == {kind: (mode, mode != "bus") for kind, mode in modes.items()}
    assert "1 trips of feed: route type 1100" in summary


def test_links_take_the_mean_of_their_buses_and_are_never_free(tmp_path):
    runs = "A 7:00, B 7:02", "A 7:10, B 7:12", "A 7:00, B 7:08, E 7:08", ("rail,week,", "A 7:00, D 7:01")
    feed = tables(*runs, routes="route_id,route_type\nr,3\nrail,2\n")
    instance, _ = imported(write_feed(tmp_path / "feed.zip", feed))
    ids, links = instance.nodes.ids, instance.links
    minutes = {ids[a] + ids[b]: links.bus_minutes[at] for (a, b), at in links.index.items()}
    # The slow bus's 8 minutes are shared by its two kilometres.
    assert minutes == pytest.approx({"AB": (2 + 2 + 4) / 3, "BE": 4}, abs=1e-3)
