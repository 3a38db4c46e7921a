"""The date and window that an import picks, what it leaves out, and what it refuses."""

import datetime as dt
import struct

import pytest
from small_feeds import CALENDAR, imported, tables, timetable, write_feed

from tndp.errors import TndpError

PLAIN = tables("A 7:00, B 7:02, C 7:06")


def test_the_typical_weekday_is_no_holiday_event_or_weekend(tmp_path):
    days = CALENDAR + "week,1,1,1,1,1,0,0,20240513,20240519\nend,0,0,0,0,0,1,1,20240101,20241231\n"
    dates = "service_id,date,exception_type\nweek,20240515,2\nend,20240515,1\nend,20240514,1\n"
    runs = "A 7:00, B 7:02", "A 7:30, B 7:32", ("r,end,", "A 7:00, B 7:09")
    feed = write_feed(tmp_path / "feed.zip", tables(*runs, calendar=days, calendar_dates=dates))
    instance, summary = imported(feed, date=None)
    assert "Thursday 2024-05-16, a typical weekday" in summary
    assert timetable(instance) == {"1": [("A B", [2], 2)]}


def test_the_typical_weekday_suits_every_feed(tmp_path):
    def feed(name, start, end):
        return write_feed(
            tmp_path / name, PLAIN | {"calendar": CALENDAR + f"week,1,1,1,1,1,0,0,{start},{end}\n"}
        )

    may = feed("may.zip", 20240501, 20240531)
    assert "Friday 2024-05-31" in imported(may, feed("later.zip", 20240531, 20240731), date=None)[1]
    assert "2024-05-16" in imported(may, feed("always.zip", 20000101, 99991231), date=None)[1]
    with pytest.raises(TndpError, match="july.zip: it runs on 2024-07-01 to 2024-07-31.*in common"):
        imported(may, feed("july.zip", 20240701, 20240731), date=None)


def test_no_service_on_the_date_names_the_dates_that_have_some(tmp_path):
    dates = "service_id,date,exception_type\nweek,20240704,1\n"
    feed = write_feed(tmp_path / "feed.zip", PLAIN | {"calendar_dates": dates})
    expected = (
        r"no service on Sunday 2024-05-12.*2024-05-01 to 2024-05-31, 2024-07-04 \(Mon, Tue, Wed, Thu, Fri\)"
    )
    with pytest.raises(TndpError, match=expected):
        imported(feed, date=dt.date(2024, 5, 12))


def test_a_feed_with_no_morning_buses(tmp_path):
    runs = [f"A {hour}:{tens}0, B {hour}:{tens}2" for hour, tens in ((10, 0), (13, 0), (14, 0), (14, 3))]
    feed = write_feed(tmp_path / "feed.zip", tables(*runs))
    assert "Window: 13:00-15:00, the busiest" in imported(feed, window=None)[1]
    with pytest.raises(TndpError, match="No bus leaves in 07:00-08:00.* 10:00-11:00, 13:00-15:00"):
        imported(feed)


def test_the_summary_accounts_for_every_trip(tmp_path):
    runs = (
        "A 7:00, B 7:02",
        "A 9:00, B 9:02",
        "A 7:05, B 7:01",
        "A 7:00, B",
        "A 7:00",
        ("r,never,", "A 7:00, B 7:02"),
    )
    instance, summary = imported(write_feed(tmp_path / "feed.zip", tables(*runs)))
    assert timetable(instance) == {"1": [("A B", [2], 1)]}
    for note in (
        "1 of 6 trips",
        "they run on other dates",
        "they leave outside the window",
        "times that run backwards (such as t2)",
        "no time at the first or last stop (such as t3)",
        "fewer than two stops (such as t4)",
        "3 stops: nothing calls there",
    ):
        assert note in summary


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("stop_times", "7:02:00,7", "7h02,7", "stop_times.txt, row 3: arrival_time '7h02' is not a time"),
        ("stop_times", "t0,C", "t0,Q", "stop_times.txt, row 4: stop_id 'Q' has no position"),
        ("stop_times", "stop_sequence", "order", "row 1: there is no column stop_sequence"),
        ("stops", "10.009,0.0,", "east,0.0,", "stops.txt, row 3: stop_lon 'east' is not a number"),
        ("stops", "10.009,0.0,", "510000,0.0,", "stops.txt, row 3: stop_lon '510000' is out of range"),
        ("stops", "D,Stop", "A,Stop", "stops.txt, row 5: stop_id 'A' is used twice"),
        ("stops", "Stop B", '"Stop B', "stops.txt: the file cannot be read"),
        ("calendar", "20240531", "31/5/24", "calendar.txt, row 2: end_date '31/5/24' is not a date"),
        ("trips", "t0,r", "t0,q", "trips.txt, row 2: route_id 'q' is not in routes.txt"),
        ("stop_times", "t0,", "other,", "No bus trip of 2024-05-15 can be used: fewer than two stops"),
    ],
)
def test_faults_name_the_file_and_row(tmp_path, table, old, new, message):
    with pytest.raises(TndpError, match=message):
        imported(write_feed(tmp_path / "feed.zip", PLAIN | {table: PLAIN[table].replace(old, new)}))


@pytest.mark.parametrize("table", ["stops", "routes", "trips", "stop_times", "calendar"])
@pytest.mark.parametrize("rest", ["no file", "no bytes", "header"])
def test_a_missing_or_empty_table_is_refused(tmp_path, table, rest):
    text = {"no file": None, "no bytes": "", "header": PLAIN[table].splitlines()[0]}[rest]
    with pytest.raises(TndpError):
        imported(write_feed(tmp_path / "feed.zip", PLAIN | {table: text}))


def test_a_download_cut_short_and_a_feed_given_twice(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", PLAIN)
    with pytest.raises(TndpError, match="given twice"):
        imported(feed, feed)
    feed.write_bytes(feed.read_bytes()[:300])
    with pytest.raises(TndpError, match="cut short"):
        imported(feed)


def test_a_feed_past_the_size_limit_is_refused_from_its_directory_alone(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", PLAIN)
    content = bytearray(feed.read_bytes())
    struct.pack_into("<I", content, content.rindex(b"PK\1\2") + 24, 4_200_000_000)
    feed.write_bytes(content)
    with pytest.raises(TndpError, match="unpacks to 4.2 GB; the limit is 4 GB"):
        imported(feed)


@pytest.mark.parametrize("window", ["morning", "7", "7-7", "07:60-09:00", "0-30"])
def test_a_bad_window(tmp_path, window):
    with pytest.raises(TndpError, match="Write it as 07:00-09:00"):
        imported(tmp_path, window=window)
