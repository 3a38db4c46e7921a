"""Made-up feeds of kinds that were once misread, through the command line, against their right values."""

from dataclasses import replace
from pathlib import Path

import pytest
from small_feeds import timetable
from typer.testing import CliRunner

import tndp
from tndp.cli import app
from tndp.errors import TndpError

CASES = Path(__file__).with_name("cases")


@pytest.fixture
def run(tmp_path, monkeypatch):
    def invoke(case, *arguments):
        monkeypatch.chdir(CASES / case)
        command = ["import", "gtfs", *(arguments or ["feed"]), "--out", str(tmp_path / "city")]
        output = CliRunner().invoke(app, command, catch_exceptions=False).output
        return tndp.load_instance(tmp_path / "city"), output

    return invoke


def terms(city, plan=None):
    return tndp.evaluate(city, plan, keep_frequencies=True).terms


def test_whole_minutes_leave_links_as_quick_as_the_line(run):
    city, _ = run("whole-minute-links")
    lines = *city.existing, *tndp.load_plan("same-stops.csv", city)
    assert [d.duration for line in lines for d in line.directions] == pytest.approx([2] * 4)
    assert lines[1].directions[0].minutes == (0.5,) * 4


def test_a_short_turn_does_not_take_the_full_lines_way_back(run):
    city, _ = run("wrong-way-back", "feed", "--demand", "od.csv")
    assert timetable(city) == timetable(replace(city, lines=tndp.load_plan("right.csv", city)))


def test_the_fleet_rounds_up_each_line_so_it_is_no_lower_bound(run):
    city, _ = run("fleet-not-lower-bound")
    assert sum(line.vehicle_hours for line in city.existing) == pytest.approx(0.5)
    assert sum(line.fleet for line in city.existing) == 2
    for page in (Path(__file__).parents[2] / "docs").glob("*.md"):
        assert "fleet is a lower bound" not in page.read_text(encoding="utf-8")


def test_riders_stay_seated_on_a_through_run(run):
    city, _ = run("block-through-run", "feed", "--demand", "od.csv")
    assert (terms(city).transfers, terms(city).waiting_hours) == pytest.approx((0, 2.5))


@pytest.mark.parametrize("feed", ["feed", "feed-depot-end"])
def test_nobody_boards_at_the_garage(run, feed):
    city, _ = run("deadhead-carries-riders", feed)
    assert timetable(city) == {"1": [("A B C D E", [3] * 4, 1), ("E D C B A", [3] * 4, 1)]}
    city, output = run("deadhead-carries-riders", feed, "--demand", "od.csv")
    assert (terms(city).boardings, terms(city).unsatisfied) == (0, 10)
    assert "G" not in city.nodes.ids and "'G'" in output.partition("Warnings")[2]


def test_dial_a_ride_is_left_out_unless_asked_for(run):
    for options, hours in (([], 0.8), (["--keep-restricted"], 2.4)):
        city, output = run("on-demand-as-bus", "feed", *options)
        assert 2 * sum(line.vehicle_hours for line in city.existing) == pytest.approx(hours)
        assert ("on-demand service" in output and "'Call'" in output) == (not options)


def test_school_routes_are_named_and_a_long_name_serves(run):
    city, output = run("route-types")
    assert {line.name for line in city.lines} == {"1", "Red Line"}
    assert "'School'" in output and "'OnCall'" in output


def test_trips_under_two_calendars_count_once(run):
    city, output = run("duplicate-trips")
    assert [d.frequency for d in city.existing[0].directions] == [1, 1]
    assert "4 trips of feed are duplicates" in output.partition("Warnings")[2]


def test_the_window_is_in_the_first_feeds_time_zone(run):
    city, _ = run("two-time-zones", "city", "rail", "--date", "2026-01-14", "--window", "7-8")
    assert timetable(city)["R"][0][2] == 12


def test_a_stop_at_0_0_refuses_only_the_window_that_uses_it(run):
    city, output = run("unused-stop-at-0-0")
    assert len(city.lines) == 1 and "making 4 departures" in output
    with pytest.raises(TndpError, match="'Z' has no position"):
        run("unused-stop-at-0-0", "feed", "--window", "22-23")


@pytest.mark.parametrize(("feed", "minutes"), [("stated", [2, 4, 2]), ("block", [4, 8, 4])])
def test_a_through_run_passes_a_closed_stop_in_the_timetables_time(run, feed, minutes):
    city, _ = run("through-run-closed-stop", feed, "--window", "7-8")
    assert timetable(city) == {"1+2": [("A B D E", minutes, 1)]}


def test_a_tram_runs_through_as_a_train_if_the_feed_says_so(run):
    city, _ = run("type-4-across-modes", "feed", "--window", "7-8")
    assert timetable(city) == {"R+S": [("A B C D E", [4, 4, 3, 3], 1)]}


def test_a_forbidden_transfer_is_a_warning_that_the_instance_keeps(run):
    city, _ = run("type-3-ignored", "feed", "--demand", "od.csv")
    assert any("forbids" in warning and "'C'" in warning for warning in city.warnings)


def test_a_stand_at_a_timepoint_is_not_spread_over_the_stops_before_it(run):
    city, _ = run("dwell-spread-over-blanks", "feed", "--window", "7-8")
    assert timetable(city) == {"1": [("A B C D E", [4, 12, 4, 4], 1)]}


def test_a_loops_shape_may_start_anywhere_on_it(run):
    city, _ = run("loop-shape-starts-elsewhere")
    assert city.lines[0].directions[0].km == pytest.approx([1] * 4, abs=0.005)


def test_tourist_and_car_trains_are_left_out_and_named(run):
    city, output = run("route-types-107-115", "feed", "--window", "7-8")
    assert not city.fixed_lines
    assert "sightseeing service" in output and "service that carries vehicles" in output


@pytest.mark.parametrize("streets", ["psv.osm", "busway.osm"])
def test_a_contraflow_lane_in_either_spelling(run, streets):
    assert " 8 bus links" in run("osm-psv-opposite-lane", "feed", "--osm", streets)[1]
