"""A day's edits and its comparison, against the same periods taken alone."""

import json

import pytest
from command_line import run_tndp
from small_days import HOURS, SERVICE, timetable, write_feed

import tndp
from tndp.scenario.plans import read_day_plans
from tndp.scenario.summary import summarise

EDITS = ["headway,2,20,,evening", "headway,1,12,,", "headway,1,6,,AM", "drop,X,,,"]


def edits(folder, *rows):
    (folder / "idea.csv").write_text("\n".join(["action,line,headway,stops,period", *rows]))
    return folder / "idea.csv"


def edited(day, folder, *rows):
    return [plan.lines for plan in read_day_plans(edits(folder, *rows), day)]


@pytest.mark.parametrize(
    ("rows", "changes"),
    [
        (["headway,2,12,,"], {"2": ("EBCF", [12, 12, 12])}),
        (["headway,X,12,,"], {"X": ("AEFD", [12, None, None])}),
        (["headway,2,40,,evening", "headway,2,12,,all"], {"2": ("EBCF", [12, 12, 40])}),
        (["headway,X,30,,midday + evening"], {"X": ("AEFD", [20, 30, 30])}),
        (["drop,2,,,evening"], {"2": ("EBCF", [15, 30, None])}),
        (["drop,1,,,"], {"1": None, "1~2": None}),
        (["add,N,10,A > B,"], {"N": ("AB", [10, 10, 10])}),
        (["add,N,10,A > B,am", "add,N,30,A > B,evening"], {"N": ("AB", [10, None, 30])}),
        (["add,N,10,A > B,am", "extend,N,20,C,midday"], {"N": ("ABC", [10, 20, None])}),
        (["reroute,2,5,E > B > C,am"], {"2": ("EBC", [5, 30, 60])}),
        (["reroute,X,,A > E > F,", "headway,X,60,,evening"], {"X": ("AEF", [20, None, 60])}),
    ],
)
def test_routes_are_shared_and_a_headway_may_be_for_one_period(day, tmp_path, rows, changes):
    wanted = {name: row for name, row in (timetable(day, day.existing) | changes).items() if row}
    assert timetable(day, edited(day, tmp_path, *rows)) == wanted


def test_a_line_takes_the_running_times_of_each_period(day, tmp_path):
    plans = edited(day, tmp_path, "add,N,10,A > C,")
    assert [plan[-1].directions[0].minutes for plan in plans] == [(4, 4), (3, 3), (2, 2)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("headway,2,10,,night", "row 2: `period` is 'night'. Write some of am, midday, evening"),
        ("reroute,2,,E > B,am", "row 2: line '2' has one route for the whole day"),
        ("headway,9,10,,am", "row 2: there is no line '9'"),
        ("drop,9,,,evening", "row 2: there is no line '9'"),
    ],
)
def test_a_bad_row_is_named(day, tmp_path, row, message):
    with pytest.raises(tndp.TndpError, match=message):
        edited(day, tmp_path, row)


def test_the_day_is_its_periods_by_their_hours(day, tmp_path):
    plans = edited(day, tmp_path, *EDITS)
    found = tndp.compare(day, plans, config=tndp.Config(model={"cost_per_hour": 100}), crowding=True)
    alone = [tndp.compare(city, plan) for city, plan in zip(day.instances, plans, strict=True)]
    trips = [hours * city.demand.trips.sum() for hours, city in zip(HOURS, day.instances, strict=True)]

    def by_trips(figure):
        return pytest.approx(
            sum(n * figure(x) for n, x in zip(trips, alone, strict=True)) / sum(trips), rel=1e-5
        )

    assert found.before.trip_minutes == by_trips(lambda x: x.before.trip_minutes)
    assert found.after.trip_minutes == by_trips(lambda x: x.after.trip_minutes) == sum(found.after.parts)
    assert found.shares.gain[2] == by_trips(lambda x: x.shares.gain[2]) and found.shares.gain[2] > 0
    assert (found.zones.minutes_after * found.zones.trips).sum() / found.zones.trips.sum() == by_trips(
        lambda x: x.after.trip_minutes
    )
    assert found.after.buses == max(x.after.buses for x in alone)
    assert found.after.crowded.evaluation.trip_minutes >= found.after.trip_minutes - 1e-4

    # By hand, today: departures each way, by the minutes of a trip and its 3 of layover.
    minutes = 2 * (12 * 15 + 24 * 12 + 8 * 7 + 8 * 15 + 12 * 12 + 4 * 9 + 6 * 15)
    km = 2 * (36 * 3 + 8 * 2 + 24 * 3 + 6 * (1 + 2 * 2**0.5))
    year = summarise(found)["year"]
    assert year["before"]["bus_hours"] == pytest.approx(255 * minutes / 60)
    assert year["before"]["cost"] == pytest.approx(255 * (100 * minutes / 60 + 2.5 * km), rel=1e-3)
    assert year["placeholders"] == ["cost_per_km"]
    assert found.lines.bus_hours_before.sum() * 12 == pytest.approx(minutes / 60)

    lines = found.lines.set_index("line")
    assert lines.span_before.to_dict() == {
        "1": "06:00-14:00",
        "2": "06:00-14:00, 18:00-22:00",
        "1~2": "18:00-22:00",
        "X": "06:00-08:00",
    }
    assert lines.what_changed["2"] == "In evening: every 20 min, was 60."
    assert lines.headway_in_am_after["1"] == 6 and lines.headway_before["X"] == pytest.approx(20)


def test_buses_moved_between_periods_are_a_change(day, tmp_path):
    found = tndp.compare(day, edits(tmp_path, "headway,2,30,,am", "headway,2,30,,evening"))
    assert found.lines.set_index("line").change["2"] == "new headway"
    assert found.periods["am"].after.trip_minutes > found.periods["am"].before.trip_minutes


def test_a_feed_is_a_plan_for_each_period_even_with_other_new_stops_in_each(home, day, tmp_path):
    same = tndp.compare(day, home / "feed")
    assert set(same.lines.change) == {"same"} and same.after.trip_minutes == same.before.trip_minutes
    more = [("X", "DG", 3, "midday", 30), ("X", "EH", 3, "evening", 30)]
    found = tndp.compare(day, write_feed(tmp_path / "new", SERVICE + more), out=tmp_path / "out")
    new = found.stops[found.stops.change == "new"].set_index("stop").buses_an_hour_after
    assert new.to_dict() == pytest.approx({"G": 4 * 6 / 12, "H": 4 * 4 / 12})


def test_the_command_writes_one_page_and_the_tables_of_each_period(home, tmp_path, capsys):
    status, text = run_tndp(capsys, "compare", home / "town", edits(tmp_path, *EDITS), "-o", tmp_path / "out")
    assert status == 0 and "which are placeholders" in text and "am: Line X is dropped." in text
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert list(summary["periods"]) == ["am", "midday", "evening"]
    assert (tmp_path / "out/evening/line_changes.csv").exists()
    (tmp_path / "costs.yaml").write_text("model: {cost_per_km: 2.5, cost_per_hour: 30}")
    options = ["--config", tmp_path / "costs.yaml", "-o", tmp_path / "out"]
    status, text = run_tndp(capsys, "compare", home / "town", home / "town", *options)
    assert status == 0 and "placeholder" not in text and "No line changes" in text
    status, text = run_tndp(capsys, "compare", home / "town", home / "town/am/lines.csv", *options)
    assert status and "no plan for period 'am', 'midday', 'evening'" in text
