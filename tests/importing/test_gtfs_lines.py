"""From trips to lines: ways back, through runs, duplicates and link times."""

from dataclasses import replace

import numpy as np
import pytest
from small_feeds import CALENDAR, PLACES, imported, stops, tables, timetable, write_feed

from tndp.io.gtfs.export import write_gtfs
from tndp.model import Line, route_along

ROUTES = "route_id,route_short_name,route_type\nr,1,3\ns,2,3\nu,3,3\nr2,1,3\ntram,T,0\n"
TWO_CALENDARS = CALENDAR + "week,1,1,1,1,1,0,0,20240501,20240531\nalso,0,0,1,0,0,0,0,20240501,20240531\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"
TRANSFERS = "from_trip_id,to_trip_id,transfer_type\n"


@pytest.fixture
def city(tmp_path):
    def read(*runs, **others):
        files = tables(*runs, **{"routes": ROUTES, "calendar": TWO_CALENDARS} | others)
        return imported(write_feed(tmp_path / "feed.zip", files))[0]

    return read


def outline(instance):
    return {name: [(run[0], run[2]) for run in runs] for name, runs in timetable(instance).items()}


@pytest.mark.parametrize(
    ("out", "back"), [("r,week,0", "r,week,1"), ("r,week,", "r,week,"), ("r,week,0", "r2,week,0")]
)
@pytest.mark.parametrize("km", [0.15, 1])
def test_the_best_match_is_paired_first_however_the_ids_run(city, out, back, km):
    short = [(out, f"A 7:{m}0, B 7:{m}2, C 7:{m}4") for m in "012"]
    full = (out, "A 7:05, B 7:07, C 7:09, D 7:11"), (back, "D 7:20, C 7:22, B 7:24, A 7:26")
    found = city(*short, *full, stops=stops({stop: (at * km, 0) for at, stop in enumerate("ABCD")}))
    assert outline(found) == {"1": [("A B C D", 1), ("D C B A", 1)], "1~2": [("A B C", 3)]}


def test_an_express_comes_back_as_an_express(city):
    local, express = "A 7:{0}0, B 7:{0}2, C 7:{0}6, D 7:{0}8", "D 7:{0}0, A 7:{0}5"
    runs = [*map(local.format, "012"), *map(express.format, "012"), "A 7:05, D 7:10"]
    assert outline(city(*runs, "D 7:05, C 7:07, B 7:11, A 7:13")) == {
        "1": [("A B C D", 3), ("D C B A", 1)],
        "1~2": [("D A", 3), ("A D", 1)],
    }


def test_routes_of_two_names_pair_only_if_each_is_just_the_others_way_back(city):
    out, back = "A 7:00, B 7:02, C 7:06", "C 7:10, B 7:14, A 7:16"
    assert outline(city(out, ("s,week,", back))) == {"1/2": [("A B C", 1), ("C B A", 1)]}
    assert set(outline(city(out, ("s,week,", "C 7:10, E 7:14, A 7:16")))) == {"1", "2"}
    assert set(outline(city(out, ("tram,week,", back)))) == {"1", "T"}
    assert set(outline(city(out, back, ("s,week,", back)))) == {"1", "2"}


def test_one_name_in_two_towns_is_two_lines(city):
    runs = ("r,week,0", "A 7:00, B 7:02"), ("r2,week,1", "D 7:00, C 7:02")
    assert outline(city(*runs)) == {"1": [("A B", 1)], "1~2": [("D C", 1)]}


@pytest.mark.parametrize(
    ("then", "transfers", "joined"),
    [
        (("s,week,,b", "B 7:02, C 7:06"), "", True),
        (("s,also,,b", "B 7:07, C 7:11"), "", True),
        (("s,week,,b", "B 7:20, C 7:24"), "", False),
        (("s,week,,b", "E 7:05, C 7:09"), "", False),
        (("s,week,,c", "B 7:02, C 7:06"), "", False),
        (("s,week,,b", "B 7:02, C 7:06"), "t0,t1,5\n", False),
        (("s,week,,", "B 7:12, C 7:16"), "t0,t1,4\n", True),
        (("s,week,,", "B 7:02, C 7:06"), "t0,t1,1\n", False),
    ],
)
def test_who_stays_seated(city, then, transfers, joined):
    found = timetable(city(("r,week,,b", "A 7:00, B 7:02"), then, transfers=TRANSFERS + transfers))
    assert found == {"1+2": [("A B C", [2, 4], 1)]} if joined else set(found) == {"1", "2"}


def test_an_unreadable_transfer_type_is_named_with_its_row(tmp_path):
    runs = ("r,week,,", "A 7:00, B 7:02"), ("s,week,,", "B 7:02, C 7:06")
    files = tables(*runs, routes=ROUTES, transfers=TRANSFERS + "t1,t0,\nt0,t1,four\n")
    _, summary = imported(write_feed(tmp_path / "feed.zip", files))
    assert "transfers.txt, row 3: transfer_type 'four' is not a number. Such rows (1)" in summary


def test_a_block_is_cut_where_the_bus_turns_round(city):
    legs = [("r", "A", "B"), ("s", "B", "C"), ("u", "C", "D"), ("u", "D", "C"), ("s", "C", "B")]
    legs += [("r", "B", "A")]
    runs = [
        (f"{route},week,,b", f"{start} 7:{5 * at:02}, {end} 7:{5 * at + 4:02}")
        for at, (route, start, end) in enumerate(legs * 2)
    ]
    assert outline(city(*runs)) == {"1+2+3": [("A B C D", 2), ("D C B A", 2)]}


def test_laps_of_a_loop_and_the_halves_of_a_ring_stay_as_they_are(city):
    laps = [("r,week,,b", f"A 7:{m}0, B 7:{m}3, E 7:{m}6, A 7:{m}9") for m in "012"]
    assert outline(city(*laps)) == {"1": [("A B E A", 3)]}
    halves = ("r,week,0,b", "A 7:00, B 7:02, C 7:06"), ("r,week,1,b", "C 7:06, E 7:10, A 7:14")
    assert outline(city(*halves)) == {"1": [("A B C", 1), ("C E A", 1)]}


def test_the_windows_edge_leaves_no_stubs_of_a_through_run(city):
    starts = {"a": ("6:58", "7:00", "7:04"), "b": ("7:28", "7:30", "7:34"), "c": ("7:58", "8:00", "8:04")}
    runs = [
        run
        for block, (a, b, c) in starts.items()
        for run in ((f"r,week,,{block}", f"A {a}, B {b}"), (f"s,week,,{block}", f"B {b}, C {c}"))
    ]
    assert outline(city(*runs)) == {"1+2": [("A B C", 2)]}
    assert outline(city(*runs, "A 7:15, B 7:17")) == {"1+2": [("A B C", 2)], "1": [("A B", 1)]}


def test_a_through_run_may_only_set_down_and_may_change_platform(city):
    runs = ("r,week,,b", "A 7:00, B 7:02 /10"), ("s,week,,b", "F 7:03 /11, G 7:03 /10, C 7:07 /10")
    found = city(*runs, stops=stops(PLACES | {"F": (1.12, 0), "G": (1.15, 0)}))
    assert timetable(found) == {"1+2": [("A B G C", [2, 0.5, 4], 1)]}
    assert found.lines[0].directions[0].no_boarding == (2,)


@pytest.mark.parametrize("seed", range(8))
def test_random_blocks_keep_every_departure_and_minute(city, seed):
    random, runs, hops, minutes = np.random.default_rng(seed), [], {}, 0
    for block in range(6):
        stop, time = "B", 400 + int(random.integers(30))
        for _ in range(8):
            end, taken = random.choice([other for other in "ABCE" if other != stop]), random.integers(1, 9)
            clock = [f"{t // 60}:{t % 60:02}" for t in (time, time + taken)]
            runs.append((f"r,week,,{block}", f"{stop} {clock[0]}, {end} {clock[1]}"))
            if 420 <= time < 480:
                hops[stop, end], minutes = hops.get((stop, end), 0) + 1, minutes + taken
            stop, time = end, time + taken + random.integers(3)
    found = city(*runs)
    assert any(len(d.stops) > 2 for line in found.lines for d in line.directions)
    assert sum(line.vehicle_hours for line in found.lines) * 60 == pytest.approx(minutes)
    for ids, _, frequency in (run for line in timetable(found).values() for run in line):
        for hop in zip(ids.split(), ids.split()[1:], strict=False):
            hops[hop] -= frequency
    assert set(hops.values()) == {0}


@pytest.mark.parametrize(
    ("second", "buses"),
    [
        (("r,also,,c", "A 7:00, B 7:02"), 1),
        (("r,week,,", "A 7:00, B 7:02"), 1),
        (("r2,also,1,", "A 7:00, B 7:03"), 1),
        (("r,week,,c", "A 7:00, B 7:02"), 2),
        (("s,week,,", "A 7:00, B 7:02"), 2),
        (("r,also,,", "A 7:01, B 7:03"), 2),
        (("r,also,,", "A 7:00, E 7:02"), 2),
    ],
)
def test_what_is_a_duplicate(city, second, buses):
    found = city(("r,week,,b", "A 7:00, B 7:02"), second)
    assert sum(d.frequency for line in found.lines for d in line.directions) == buses


def test_headways_that_repeat_or_overlap_count_once(city):
    runs = "A 7:00, B 7:02", ("r,also,", "A 0:00, B 0:02")
    twice = FREQUENCIES + "t0,06:00:00,09:00:00,600\nt1,06:00:00,09:00:00,600\n"
    assert outline(city(*runs, frequencies=twice)) == {"1": [("A B", 6)]}
    nested = FREQUENCIES + "t0,06:00:00,09:00:00,600\nt0,07:00:00,07:30:00,300\n"
    assert outline(city(runs[0], frequencies=nested)) == {"1": [("A B", 6 + 3)]}


def test_a_duplicated_through_run_is_still_one(city):
    legs = ("r", "A 7:00, B 7:02"), ("s", "B 7:02, C 7:06")
    runs = [(f"{route},{service},,b", calls) for service in ("week", "also") for route, calls in legs]
    assert outline(city(*runs)) == {"1+2": [("A B C", 1)]}


def test_a_regional_feed_repeats_the_citys_bus(tmp_path):
    town = write_feed(tmp_path / "town.zip", tables("A 7:00, B 7:02"))
    region = tables("X 7:00, Y 7:02", stops=stops({"X": (0.02, 0), "Y": (1, 0.03)}))
    instance, summary = imported(town, write_feed(tmp_path / "region.zip", region))
    assert outline(instance) == {"1": [("A B", 1)]}
    assert "1 trips of region are duplicates" in summary


@pytest.mark.parametrize("seed", range(8))
def test_rounded_timetables_give_links_the_same_hours_and_none_for_free(city, seed):
    random = np.random.default_rng(seed)
    km = np.cumsum(random.uniform(0.12, 0.35, 14))
    runs = []
    for trip in range(4):
        first, last = random.integers(0, 4), random.integers(9, 15)
        minutes = (10 * trip + random.random() + km * 2).astype(int)
        runs.append(", ".join(f"s{at} 7:{minutes[at]:02}" for at in range(first, last)))
    found = city(*runs, stops=stops({f"s{at}": (x, 0) for at, x in enumerate(km)}))
    directions = [d for line in found.lines for d in line.directions]
    on_links = route_along(found.links, "", [d.stops for d in directions]).directions
    assert 0 in directions[0].minutes
    assert sum(
        d.frequency * (d.duration - timed.duration) for d, timed in zip(directions, on_links, strict=True)
    ) == pytest.approx(0, abs=0.02)
    assert np.nanmax(found.links.km / found.links.bus_minutes * 60) < 2.5 * 30


def test_an_export_comes_back_with_its_own_lines_and_exact_frequencies(city, tmp_path):
    today = city("A 7:00, B 7:02, C 7:06", "C 7:10, B 7:14, A 7:16", "A 7:00, B 7:02, E 7:05, A 7:09")
    (loop,), (out, back) = (line.directions for line in today.lines)
    plan = (
        Line("out", (replace(out, frequency=8),)),
        Line("back", (replace(back, frequency=59.5, minutes=(1 / 3, 2.71828)),)),
        Line("odd", (replace(loop, frequency=1 / 3), replace(out, frequency=13.5))),
    )
    write_gtfs(today, plan, tmp_path / "plan.zip")
    again = {line.name: line for line in imported(tmp_path / "plan.zip", window="7-9")[0].lines}
    assert len(again) == len(plan)
    for line in plan:
        for run, read in zip(line.directions, again[line.name].directions, strict=True):
            assert read.frequency == pytest.approx(run.frequency, rel=1e-12)
            assert read.duration == pytest.approx(run.duration, abs=0.5 / 60)
