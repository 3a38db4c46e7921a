"""Another feed, read onto an instance."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from built_cities import built
from small_feeds import CALENDAR, PLACES, degrees, imported, stops, tables, timetable, write_feed

import tndp
from tndp.cities.imported.travel import TravelSources
from tndp.io.counts import read_counts
from tndp.io.native.instance import read_instance, write_instance
from tndp.measures.resources import resources
from tndp.model import Demand
from tndp.model.config import CitySettings
from tndp.scenario.plans import read_plan

ROUTES = "route_id,route_short_name,route_type\nr,1,3\nm,M,1\nn,N,1\n"
BUS, METRO = "A 7:00, B 7:03, C 7:09", ("m,week,", "A 7:00, D 7:05")


@pytest.fixture
def town(tmp_path):
    return imported(write_feed(tmp_path / "today.zip", tables(BUS, METRO, routes=ROUTES)))[0]


@pytest.fixture
def read(tmp_path, town):
    def plan(*runs, instance=town, options=None, **files):
        feed = write_feed(tmp_path / "plan.zip", tables(*runs, routes=ROUTES, **files))
        found = read_plan(feed, instance, **options or {})
        lines = timetable(replace(found.instance, lines=found.lines + found.instance.fixed_lines))
        return found, lines, " ".join(found.notes)

    return plan


def test_counts_on_a_plan_may_name_the_stops_of_its_feed(read, tmp_path):
    plan, _, _ = read("A 7:00, new 7:02, C 7:09", stops=stops(PLACES | {"new": (1.05, 0)}))
    (tmp_path / "counts.csv").write_text("route,stop,boardings\n1,A,20\n1,new,10\n")
    counts = read_counts(tmp_path / "counts.csv", replace(plan.instance, lines=plan.lines))
    assert [plan.instance.nodes.ids[node] for node in counts.node] == ["A", "B"]


def figures(instance, plan):
    return [tndp.evaluate(instance, plan, keep_frequencies=True).trip_minutes, *resources(plan)]


def test_stops_match_by_id_then_by_position_and_the_rest_are_added(read, town):
    # A moved across the square, B is renumbered, C's id went to another stop, and X is new.
    places = {"A": (0.2, 0), "b": (1.05, 0), "X": (1.5, 0), "C": (4, 0.05)}
    plan, lines, notes = read("A 7:00, b 7:02, X 7:04, C 7:09", stops=stops(places))
    assert lines["1"] == [("A B X D", [2, 2, 5], 1)]
    assert "1 match by id and 2 by position" in notes
    assert "not taken for it: Stop C (C)" in notes
    assert "1 match nothing" in notes
    assert "Stop X (X)" in notes
    assert plan.instance.nodes.ids == (*town.nodes.ids, "X")
    links, (b, x) = plan.instance.links, map(plan.instance.nodes.index.get, "BX")
    assert links.walk_minutes[[links.index[b, x], links.index[x, b]]] == pytest.approx(7.8, abs=0.1)


def test_riders_reach_a_new_stop_on_foot(read, town):
    zone = town.zones.ids.index
    town = replace(town, demand=Demand(np.array([zone("B")]), np.array([zone("C")]), np.array([10.0])))
    runs = [f"X 7:{minute:02}, C 7:{minute + 3:02}" for minute in range(0, 56, 5)]
    plan, _, _ = read(*runs, stops=stops(PLACES | {"X": (1.2, 0)}), instance=town)
    assert tndp.evaluate(plan.instance, plan.lines, keep_frequencies=True).loads[0][0].tolist() == [10]


def test_fixed_lines_run_as_today_unless_the_feed_has_them(read, town):
    today = timetable(town)
    _, lines, notes = read(BUS)
    assert lines == today
    assert "nothing for metro lines 'M'" in notes
    _, lines, _ = read(BUS, ("n,week,", "A 7:00, D 7:04, E 7:08"))
    assert list(lines) == ["1", "N"]
    _, lines, _ = read(BUS, ("n,week,", "A 7:00, E 7:04"))
    assert list(lines) == ["1", "N", "M"]
    _, lines, notes = read(("m,week,", "A 7:00, D 7:03"))
    assert lines == today | {"M": [("A D", [3], 1)]}
    assert "no buses" in notes


def test_next_years_feed_is_read_for_the_same_kind_of_day_and_hours(read, tmp_path):
    def calendar(year):
        return (
            f"{CALENDAR}week,1,1,1,1,1,0,0,{year}0501,{year}0531\nsat,0,0,0,0,0,1,0,{year}0501,{year}0531\n"
        )

    runs = BUS, ("r,sat,", "A 7:00, B 7:05"), ("r,sat,", "B 20:00, A 20:04")
    feed = write_feed(tmp_path / "old.zip", tables(*runs, calendar=calendar(2024)))
    write_instance(imported(feed, date=dt.date(2024, 5, 18), window="20-21")[0], tmp_path / "evening")
    next_year = {"instance": read_instance(tmp_path / "evening"), "calendar": calendar(2025)}
    _, lines, notes = read(*runs, **next_year)
    assert lines == {"1": [("B A", [4], 1)]}
    assert "Saturday 2025-05" in notes and "still those of" not in notes
    _, lines, notes = read(*runs, **next_year, options={"date": "2025-05-14", "window": "7-8"})
    assert lines == {"1": [("A B C", [3, 6], 1)]}
    assert "still those of 20:00-21:00" in notes


def test_a_new_link_follows_the_feeds_shape(read):
    corners = [degrees(*xy) for xy in ((0, 0), (0, -1), (3, -1), (3, 0))]
    shapes = "shape_id,shape_pt_sequence,shape_pt_lon,shape_pt_lat\n"
    shapes += "".join(f"s,{at},{lon},{lat}\n" for at, (lon, lat) in enumerate(corners))
    plan, _, _ = read(
        "A 7:00, C 7:12", shapes=shapes, trips="trip_id,route_id,service_id,shape_id\nt0,r,week,s\n"
    )
    (run,) = plan.lines[0].directions
    assert run.length == pytest.approx(5, abs=0.01)
    assert np.allclose(plan.instance.bends[run.stops], corners[1:3], 0)


def test_another_citys_feed_is_refused(read):
    with pytest.raises(tndp.TndpError, match="none of its 3 stops"):
        read(BUS, stops=stops({stop: (x + 500, y) for stop, (x, y) in PLACES.items()}))


@pytest.fixture(scope="module")
def porto_alegre(data, tmp_path_factory):
    folder, out = data / "porto_alegre", tmp_path_factory.mktemp("poa")
    travel = TravelSources(folder / "poa_hexgrid.csv", gravity=40_000, max_zones=120)
    feeds = folder / "poa_eptc.zip", folder / "poa_trensurb.zip"
    write_instance(imported(*feeds, date=None, window="13-15", travel=travel)[0], out)
    return read_instance(out)


def test_the_imported_feed_is_no_change(porto_alegre, data):
    feed, today = data / "porto_alegre/poa_eptc.zip", figures(porto_alegre, porto_alegre.existing)
    plan = read_plan(feed, porto_alegre)
    assert plan.lines == porto_alegre.existing
    assert plan.instance.fixed_lines == porto_alegre.fixed_lines
    # The first release did not record which stops it had merged.
    plan = read_plan(feed, replace(porto_alegre, merged_stops=()))
    assert figures(plan.instance, plan.lines) == pytest.approx(today, rel=1e-3)


@pytest.mark.parametrize("name", ["generated", "rome", "porto_alegre"])
def test_an_exported_plan_gives_the_plans_figures(name, request, tmp_path):
    if name == "rome":
        request.getfixturevalue("data")
    city = request.getfixturevalue(name) if name == "porto_alegre" else built(CitySettings(source=name))
    lines = tndp.evaluate(city).lines  # Demand sets fractional frequencies.
    lines = tuple(line if number % 3 else line.with_frequency(8) for number, line in enumerate(lines))
    tndp.save_plan(lines, city, tmp_path / "lines.csv")
    lines = tndp.load_plan(tmp_path / "lines.csv", city)
    centre = None if city.nodes.geographic else (10, 50)
    tndp.export(city, lines, gtfs=tmp_path / "plan.zip", centre=centre)
    plan = read_plan(tmp_path / "plan.zip", city)
    assert len(plan.instance.fixed_lines) == len(city.fixed_lines)
    assert figures(plan.instance, plan.lines) == pytest.approx(figures(city, lines), rel=0.002)
