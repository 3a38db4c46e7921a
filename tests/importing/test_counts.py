"""The reader of counts, against sums that can be done on paper, and on four agencies' own files."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from small_feeds import PLACES, imported, stops, tables, write_feed

from tndp.errors import TndpError
from tndp.io.counts import read_counts
from tndp.io.native.instance import read_instance, write_instance
from tndp.model import Direction, Line, Nodes
from tndp.model.counts import KINDS


def trip(route, way, hour, calls):
    return f"{route},week,{way}", ", ".join(f"{s} {hour}:{10 + 4 * at}" for at, s in enumerate(calls.split()))


# Route 1 runs east and back at 7, 8, 12 and 17 o'clock. Route 2 runs at 7 and 8, and route 3 only at noon.
FEED = tables(
    *(
        trip("r", way, hour, calls)
        for hour in (7, 8, 12, 17)
        for way, calls in enumerate(["A B C", "C2 B A"])
    ),
    *(trip("s", 0, hour, "E B P") for hour in (7, 8)),
    trip("t", 0, 12, "A E"),
    routes="route_id,route_short_name,route_type\nr,1,3\ns,2,3\nt,3,3\n",
    stops=stops(PLACES | {"C2": (3, 0.02), "P": (4, 0)}, parents={"P": "D"}),
)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("counts")
    write_instance(imported(write_feed(folder / "feed.zip", FEED), window="7-9")[0], folder / "town")
    return read_instance(folder / "town")


@pytest.fixture
def read(town, tmp_path):
    def read(text, instance=town, name="counts.csv", **options):
        if text:
            (tmp_path / name).write_text(text.replace(" | ", "\n"))
        counts = read_counts(tmp_path / name, instance, **options)
        ids = [*instance.nodes.ids, ""]
        rows = zip(counts.kind, counts.route, counts.direction, counts.node, counts.riders, strict=True)
        found = {f"{KINDS[k][0]} {r}/{d}/{ids[n]}": round(float(riders), 4) for k, r, d, n, riders in rows}
        return found, " ".join(counts.notes)

    return read


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        (
            "route,direction,stop,boardings,alightings,load | 1,0,A,10,,10 | 1,1,C2,8,0,8 | 2,0,P,0,6,",
            {
                "b 1/0/A": 5,
                "l 1/0/A": 5,
                "b 1/1/C": 4,
                "a 1/1/C": 0,
                "l 1/1/C": 4,
                "b 2/0/D": 0,
                "a 2/0/D": 3,
            },
            "",
        ),
        ("route,ons,offs | 1,8,0 | 2,4,4", {"b 1//": 4, "b 2//": 2, "a 2//": 2}, "all 0 on route '1'"),
        ("stop,ons,offs | A,8,0", {"b //A": 4}, "all 0, so"),
        ("Stop ID,Ons | C,4 | C2,6 | Stop A,2", {"b //C": 5, "b //A": 1}, ""),
        ("Line,Riders | 01,30 | s,10 | Total,40", {"b 1//": 15, "b 2//": 5}, ""),
        (
            "route,stop,boardings | 1,A,4 | 1,B,6 | 1,Total,10 | 2,E,1 | 2,,8",
            {"b 1//A": 2, "b 1//B": 3, "b 2//": 4},
            "",
        ),
        # Half of route 1's departures are in the window, all of route 2's and none of route 3's.
        (
            "route,day_type,boardings | 1,Weekday,80 | 2,Weekday,80 | 3,Weekday,900 | 1,Saturday,7",
            {"b 1//": 20, "b 2//": 40},
            "by each route's departures",
        ),
        ("stop,period,boardings | B,All day,100", {"b //B": 30}, "shared out to 07:00-09:00"),
        (
            "route,period,boardings | 1,AM peak (6-9am),8 | 1,PM 3-7,50 | 1,daily,99",
            {"b 1//": 4},
            "shared out",
        ),
        ("route,period,boardings | 1,AM,8 | 1,Midday,50", {"b 1//": 4}, "AM as 06:00-09:00"),
        ("route,hour,boardings | 1,7,8 | 1,8,2 | 1,12,50", {"b 1//": 5}, ""),
        ("route,start_time,end_time,boardings | 1,7:00,7:59,8", {"b 1//": 8}, "shared out"),
        # A Wednesday, a Thursday, a holiday and a Saturday. Nobody boarded at B on the Thursday.
        (
            (
                "route,stop,date,boardings | 2,E,2024-05-15,8 | 2,B,2024-05-15,4 | 2,E,2024-05-16,4"
                " | 2,E,2024-05-27,0 | 2,E,2024-05-18,70"
            ),
            {"b 2//E": 3, "b 2//B": 1},
            "other days are left out: 1 ('2024-05-18')",
        ),
        ("route,dir,stop,ons | 1,WB,B,2 | 1,Eastbound,B,4", {"b 1/1/B": 1, "b 1/0/B": 2}, ""),
        (
            "route,dir,stop,ons,offs | 1,In,C,2,0 | 1,In,A,0,2 | 1,Out,A,4,0 | 1,Out,C,0,4",
            {
                f"{k} 1/{at}": n
                for at, on, off in [("1/C", 1, 0), ("1/A", 0, 1), ("0/A", 2, 0), ("0/C", 0, 2)]
                for k, n in [("b", on), ("a", off)]
            },
            "",
        ),
        ("route,dir,stop,ons | 1,WEST,B,2 | １,Westbound.,B,2 | 1,eb,B,4", {"b 1/1/B": 2, "b 1/0/B": 2}, ""),
        ("route,date,boardings | 2,15 May 2024,8 | 2,18 May 2024,70", {"b 2//": 4}, "('18 May 2024')"),
        ("route,date,boardings | 2,45427,8 | 2,45430,70", {"b 2//": 4}, "('45430')"),
        ("route,day,boardings | 2,Weekday,8 | 2,Schoolday,70", {"b 2//": 4}, "('Schoolday')"),
        ("route,dir,stop,ons | 1,In,B,2 | 1,Out,B,4", {"b 1//B": 3}, "cannot be told apart"),
        (
            "route,stop,boardings | 1,A,14 | 9,A,3 | 1,Z,2 | 1,E,1",
            {"b 1//A": 7},
            "unknown route: row 3, with 15.0% of the boardings ('9')",
        ),
    ],
)
def test_counts_become_riders_an_hour_of_the_window(read, text, expected, note):
    found, notes = read(text)
    assert found == expected
    assert note in notes if note else not notes


def test_hours_can_be_given(read):
    assert read("route,boardings | 1,80", hours=["day"])[0] == {"b 1//": 20}
    assert read("route,day,boardings | 1,weekday,80", hours=["7-9"])[0] == {"b 1//": 40}
    assert read("route,period,boardings | 1,P1,60 | 1,P2,9", hours=["P1=5-13", "P2=13-20"])[0] == {
        "b 1//": 20
    }


def test_an_instance_with_no_timetable_shares_evenly_and_says_so(read, town):
    found, notes = read("route,period,boardings | 1,daily,180", replace(town, departures=None))
    assert found == {"b 1//": 10} and "evenly" in notes
    assert read("route,boardings | 1,18", replace(town, window="")) == ({"b 1//": 18}, "")


def test_counted_trips_of_gtfs_ride_stand_for_all_of_the_window(read, tmp_path):
    rows = ["t0,A,0,6,0,20240515", "t0,A,0,2,0,20240516", "t0,C,0,0,8,20240516", "t4,A,0,50,0,20240515"]
    rows += ["t1,B,0,1,0,20240515", "t3,B,0,5,0,20240515", "t2,A,1,,,20240515"]
    header = "trip_id,stop_id,record_use,boardings,alightings,service_date"
    write_feed(tmp_path / "ride.zip", FEED | {"board_alight": "\n".join([header, *rows])})
    found, notes = read("", name="ride.zip")
    assert {key: n for key, n in found.items() if n} == {"b 1/0/A": 4, "a 1/0/C": 4, "b 1/1/B": 3}
    assert "not every trip" in notes


def test_gtfs_rides_totals_are_spread_over_their_days(read):
    text = (
        "total_boardings,ridership_start_date,ridership_end_date,route_id,monday,tuesday |"
        " 80,20240506,20240519,s,1,1"
    )
    assert read(text, name="ridership.txt")[0] == {"b 2//": 10}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("route,boardings | 1,4 | 2,-3", "counts.csv, row 3: `boardings` is negative"),
        ("route,boardings | 1,many", "row 2: `boardings` is 'many'"),
        ("route,boardings", "no boardings are counted"),
        ("route,people | 1,4", "no column 'boardings'"),
        ("route,stop,boardings | 1,A,1 | 1,77,9", "90% of the boardings match nothing.*stop_id"),
        ("route,boardings | 1,8000", "22 times the places.*month or year"),
        ("route,day,boardings | 1,Sunday,4", "no row is for a weekday"),
        ("route,period,boardings | 1,P1,4", "row 2: the hours 'P1'"),
        ("route,period,boardings | 1,15:00-18:00,4", "no row is for the instance's hours"),
        ("route,date,boardings | 1,03/04/2024,4", "row 2: the date '03/04/2024'"),
    ],
)
def test_bad_counts_are_refused_with_the_cause(read, text, message):
    with pytest.raises(TndpError, match=message):
        read(text)


def test_josephine_countys_gtfs_ride_feed(data):
    feed = data / "counts/josephine"
    counts = read_counts(feed, imported(feed, date=None, window="0-24")[0])
    rows = pd.read_csv(feed / "ridership.txt", parse_dates=["ridership_start_date"])
    days = rows.query("route_id == 439 and ridership_start_date.dt.day_of_week < 5 and total_boardings > 0")
    found = counts.riders[(counts.route == "10") & (counts.kind == 0)]
    assert 24 * found.sum() == pytest.approx(days.total_boardings.mean())
    assert len(set(counts.route)) == 7


@pytest.mark.parametrize(
    ("name", "columns", "weekdays"),
    [
        ("culver_citybus", ["route_id", "Stop ID", "AVG On"], "day_type == 'Weekday'"),
        ("gold_coast_transit", ["route", "stop_id", "total_on"], "route.notna()"),
        ("sacrt_bus", ["route_short_name", "stop_id", "average_boardings"], "monday == 1"),
    ],
)
def test_agencies_workbooks(data, town, name, columns, weekdays):
    """Their feeds are not at hand, so each route is a line through the stops that it names."""
    path = data / f"counts/{name}_ridership.xlsx"
    rows = pd.read_excel(path, dtype=dict.fromkeys(columns[:2], str)).query(weekdays)[columns]
    rows.columns = ["route", "stop", "boardings"]
    rows["node"], ids = pd.factorize(rows.stop)
    nodes = Nodes(tuple(ids), np.zeros((len(ids), 2)), False, ("",) * len(ids), np.ones(len(ids), bool))
    lines = [Line(name, (Direction(tuple(own.node), (), (), 4),)) for name, own in rows.groupby("route")]
    city = replace(town, nodes=nodes, lines=lines, window="00:00-24:00", merged_stops=(), departures=None)
    counts = read_counts(path, city)
    found = pd.Series(counts.riders * (counts.kind == 0)).groupby(counts.route).sum()
    assert (24 * found).to_dict() == pytest.approx(rows.groupby("route").boardings.sum().to_dict())
