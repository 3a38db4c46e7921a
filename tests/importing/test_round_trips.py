"""An instance compared with its own feed, or its own export, shows no change. A real change always shows."""

import datetime as dt
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from command_line import run_tndp
from random_feeds import random_trips, random_types, write_trips
from small_feeds import CALENDAR, PLACES, imported, stops, tables, timetable, write_feed

import tndp
from tndp.io.gtfs.export import write_gtfs
from tndp.io.native.instance import read_instance, write_instance
from tndp.scenario.matching import match_lines
from tndp.scenario.plans import read_plan

CASES = Path(__file__).with_name("cases")


def changes(city, path):
    """What became of each line that is not as it was, down to its closed stops, minutes and km."""
    plan = read_plan(path, city)
    after, found = (*plan.lines, *plan.instance.fixed_lines), {}
    for change in match_lines(city.lines, after):
        if change.kind != "same":
            found[(after[change.after] if change.kind == "new" else city.lines[change.before]).name] = (
                change.kind
            )
        elif exactly(city.lines[change.before]) != exactly(after[change.after]):
            found[after[change.after].name] = "altered"
    return found


def exactly(line):
    runs = (
        (d.stops, d.no_boarding, d.no_alighting, np.round([d.frequency, *d.minutes, *d.km], 3).tolist())
        for d in line.directions
    )
    return line.name, line.mode, line.fixed, sorted(runs)


def exported(city, path, lines=None):
    write_gtfs(city, lines or city.lines, path)
    return path


def stored(city, folder):
    write_instance(city, folder)
    return read_instance(folder)


@pytest.fixture
def compare(tmp_path, capsys, monkeypatch):
    """Run commands in a copy of a case, then compare `city` with a plan."""

    def run(case, plan, *commands):
        monkeypatch.chdir(shutil.copytree(CASES / case, tmp_path / case))
        for command in (*commands, f"compare city {plan} -o out"):
            status, output = run_tndp(capsys, *command.split())
            assert not status, output
        summary = json.loads(Path("out/summary.json").read_text())
        return (
            [summary[side][key] for key in ("trip_minutes", "vehicle_km")] for side in ("before", "after")
        )

    return run


IMPORT, EXPORT = "import gtfs feed --demand od.csv -o city", "export city --gtfs own.zip"
WITH_ZONES = "import gtfs today --zones zones.csv --demand trips.csv -o city"


@pytest.mark.parametrize(
    "case",
    [
        ("holiday-feed-as-plan", "feed", f"{IMPORT} --date 2027-03-29"),
        ("export-outside-5-to-24", "own.zip", f"{IMPORT} --window 04:00-06:00", EXPORT),
        ("fixed-trolleybus-doubled", "own.zip", EXPORT),
        ("ids-shifted", "next", WITH_ZONES),
    ],
    ids=lambda case: case[0],
)
def test_the_same_service_is_no_change(compare, case):
    before, after = compare(*case)
    assert after == pytest.approx(before, rel=1e-9)


def test_another_way_between_the_same_stops_shows_also_in_its_export(compare, capsys):
    before, after = compare(
        "new-shape-same-stops", "next", WITH_ZONES, "export city --lines next --gtfs own.zip"
    )
    assert [before[1], after[1]] == pytest.approx([24, 36], abs=0.02)
    assert "Takes other streets: 6.0 km in all, was 4.0" in Path("out/line_changes.csv").read_text()
    assert read_plan("own.zip", read_instance("city")).lines[0].vehicle_km == pytest.approx(36, abs=0.02)
    output = run_tndp(capsys, "evaluate", "city", "--lines", "next", "--keep-frequencies", "--json")[1]
    assert json.JSONDecoder().raw_decode(output)[0]["vehicle_km"] == pytest.approx(36, abs=0.02)


def test_a_stop_that_closes_to_boarding_is_a_change(tmp_path):
    today, plan = (
        write_feed(tmp_path / f"{at}.zip", tables(f"A 7:00, B 7:03{rule}, C 7:09"))
        for at, rule in enumerate(["", " /10"])
    )
    assert changes(imported(today)[0], plan) == {"1": "rerouted"}


def test_shapes_are_no_change_where_today_has_none(tmp_path):
    today = shutil.copytree(CASES / "new-shape-same-stops/today", tmp_path / "today")
    (today / "shapes.txt").unlink()
    city = imported(today, date=None)[0]
    assert not changes(city, CASES / "new-shape-same-stops/next")


def test_next_years_feed_is_read_for_a_sunday_if_the_holiday_had_its_service(tmp_path):
    feed = shutil.copytree(CASES / "holiday-feed-as-plan/feed", tmp_path / "feed")
    city = stored(imported(feed, date=dt.date(2027, 3, 29), window="7-9")[0], tmp_path / "city")
    (feed / "calendar_dates.txt").unlink()
    (feed / "calendar.txt").write_text((feed / "calendar.txt").read_text().replace("2027", "2028"))
    assert city.runs_like == "Sunday" and not changes(city, feed)


def test_a_feed_that_has_barely_begun_is_read_for_a_later_day(tmp_path):
    routes = "route_id,route_short_name,route_type\nr,1,3\ns,2,3\nt,3,3\n"
    runs = [("r,early,", "A 7:00, B 7:03"), ("s,week,", "B 7:00, C 7:05"), ("t,week,", "B 7:00, E 7:05")]

    def feed(name, start):
        days = f"early,1,1,1,1,1,0,0,20240501,20240630\nweek,1,1,1,1,1,0,0,{start},20240630\n"
        return write_feed(tmp_path / name, tables(*runs, routes=routes, calendar=CALENDAR + days))

    assert not changes(imported(feed("today.zip", 20240501))[0], feed("next.zip", 20240601))


def test_each_of_several_feeds_speaks_for_its_own_lines_alone(tmp_path):
    routes = "route_id,route_short_name,route_type\nr,1,3\ns,2,3\nt,T,0\nu,U,0\n"
    north = ["A 7:00, B 7:03", ("t,week,", "A 7:00, D 7:05"), ("u,week,", "E 7:00, D 7:05")]
    south = ["C 7:00, D 7:03", ("s,week,", "B 7:00, C 7:05")]

    def feed(name, *runs):
        return write_feed(tmp_path / f"{name}.zip", tables(*runs, routes=routes))

    feeds = feed("north", *north), feed("south", *south)
    city = stored(imported(*feeds)[0], tmp_path / "city")
    assert [changes(city, own) for own in feeds] == [{}, {}]
    assert changes(city, feed("next", south[1])) == {"south:1": "dropped"}
    assert changes(city, feed("next", *north[:2])) == {"U": "dropped"}
    no_trams = exported(city, tmp_path / "own.zip", city.existing)
    assert changes(city, no_trams) == {"T": "dropped", "U": "dropped"}


@pytest.mark.parametrize("merge", [(0, 100), (100, 0), (100, 100)])
def test_a_plan_fits_another_import_of_its_feed(tmp_path, merge):
    # The way back calls across the street, and is the busier one after 8:00.
    places = PLACES | {stop.lower(): (x, 0.03) for stop, (x, _) in PLACES.items() if stop != "E"}
    out, back = "A {0}:00, B {0}:03 /10, C {0}:09, D {0}:12", "d {0}:{1}0, c {0}:{1}3, b {0}:{1}7, a {0}:{1}9"
    runs = out.format(7), out.format(8), back.format(7, 2), back.format(8, 2), back.format(8, 4)
    feed = write_feed(tmp_path / "feed.zip", tables(*runs, stops=stops(places)))
    one = imported(feed, merge_metres=merge[0])[0]
    other = imported(feed, merge_metres=merge[1], window="8-9")[0]
    tndp.save_plan(one.lines, one, tmp_path / "plan.csv")
    (line,) = tndp.load_plan(tmp_path / "plan.csv", other)
    assert sorted((d.stops, d.minutes, d.no_boarding) for d in line.directions) == sorted(
        (d.stops, pytest.approx(d.minutes), d.no_boarding) for d in other.lines[0].directions
    )


def test_two_stops_of_a_plan_that_are_one_node_here_keep_their_minutes(tmp_path):
    feed = tables("A 7:00, B 7:03, b 7:04, C 7:09", stops=stops(PLACES | {"b": (1.05, 0)}))
    merged, apart = (imported(write_feed(tmp_path / "feed.zip", feed), merge_metres=m)[0] for m in (100, 0))
    for one, other, stops_here in ((apart, merged, "A B C"), (merged, apart, "A B b C")):
        slower = replace(one.lines[0].directions[0], minutes=(4.0,) * (len(one.nodes.ids) - 1))
        tndp.save_plan([replace(one.lines[0], directions=(slower,))], one, tmp_path / "plan.csv")
        ((found, minutes, _),) = timetable(
            replace(other, lines=tndp.load_plan(tmp_path / "plan.csv", other))
        )["1"]
        assert (found, sum(minutes)) == (stops_here, pytest.approx(slower.duration))


REAL_CHANGES = [
    ("dropped", lambda trip: None),
    ("new headway", lambda trip: trip if trip.leaves % 120 != 60 else None),
    ("retimed", lambda trip: trip._replace(minutes=[minutes + 1 for minutes in trip.minutes])),
    ("rerouted", lambda trip: trip._replace(bend=0.25)),
    (
        "rerouted",
        lambda trip: trip._replace(
            calls=[trip.calls[0], (17, ""), *trip.calls[1:]], minutes=[*trip.minutes, 9]
        ),
    ),
]


@pytest.mark.parametrize("seed", range(5))
def test_random_feeds_show_no_change_but_a_real_one(tmp_path, seed):
    rng, hour = np.random.default_rng(seed), [7, 0, 23, 4][seed % 4]
    trips, types = random_trips(rng, hour), random_types(rng)
    date = [dt.date(2024, 5, 15), dt.date(2024, 5, 18), None][seed % 3]
    today = write_trips(tmp_path / "today.zip", trips, types)
    city = stored(imported(today, date=date, window=f"{hour}-{(hour + 2) % 24}")[0], tmp_path / "city")
    assert city.fixed_lines and any("+" in line.name for line in city.lines)
    assert not changes(city, write_trips(tmp_path / "same.zip", trips, types, shift=seed % 2))
    assert not changes(city, exported(city, tmp_path / "own.zip"))
    kind, edit = REAL_CHANGES[seed % len(REAL_CHANGES)]
    edited = filter(None, (edit(trip) if trip.route == 2 else trip for trip in trips))
    assert changes(city, write_trips(tmp_path / "next.zip", edited, types)) == {"2": kind}
