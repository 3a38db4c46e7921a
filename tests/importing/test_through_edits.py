"""A route is known by its name inside a through run."""

from dataclasses import replace
from pathlib import Path

import pytest
from small_feeds import PLACES, imported, stops, tables, timetable, write_feed

from tndp.errors import InputError
from tndp.io.native.instance import read_instance, write_instance
from tndp.scenario.plans import read_plan

CASE = Path(__file__).with_name("cases") / "drop-interlined-route"


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """1, 2 and 3 run through from A to D and back once an hour, and 2 has a bus more. 5 returns as 6."""
    folder = tmp_path_factory.mktemp("through")
    routes = "route_id,route_type\n" + "".join(f"{route},3\n" for route in "12356")
    runs = [
        ("1,week,0,x", "A 7:00, B 7:03"),
        ("2,week,0,x", "B 7:03, C 7:09"),
        ("3,week,0,x", "C 7:09, D 7:11"),
    ]
    runs += [
        ("3,week,1,y", "D 7:20, C 7:22"),
        ("2,week,1,y", "C 7:22, B 7:28"),
        ("1,week,1,y", "B 7:28, A 7:31"),
    ]
    runs += [
        ("2,week,0,", "B 7:30, C 7:36"),
        ("5,week,0,", "A 7:00, E 7:04"),
        ("6,week,0,", "E 7:10, A 7:14"),
    ]
    write_instance(
        imported(
            write_feed(
                folder / "feed.zip", tables(*runs, routes=routes, stops=stops(PLACES | {"E": (-1, 0)}))
            )
        )[0],
        folder / "city",
    )
    return read_instance(folder / "city")


@pytest.fixture
def edit(town, tmp_path):
    def lines(*rows, city=town):
        (tmp_path / "idea.csv").write_text("\n".join(["action,line,headway,stops", *rows]))
        plan = read_plan(tmp_path / "idea.csv", city)
        lines.notes = " ".join(plan.notes)
        found = timetable(replace(city, lines=plan.lines)).items()
        return {name: {calls.replace(" ", ""): buses for calls, _, buses in runs} for name, runs in found}

    return lines


def test_all_of_a_dropped_route_goes():
    city = imported(CASE / "today", date=None, window="7-9")[0]
    before, after = city.existing, read_plan(CASE / "idea.csv", city).lines
    assert [sum(x.vehicle_km for x in lines) for lines in (before, after)] == pytest.approx(
        [2.5, 1], abs=0.01
    )
    assert [line.name for line in after] == ["45"]


def test_the_other_routes_run_on_and_still_run_through(edit):
    pair = {"5/6": {"AE": 1, "EA": 1}}
    assert edit("drop,2") == pair | {"1": {"AB": 1, "BA": 1}, "3": {"CD": 1, "DC": 1}}
    assert "no longer run through as 1+2+3" in edit.notes
    assert edit("drop,1") == pair | {"2": {"BC": 1}, "2+3": {"BCD": 1, "DCB": 1}}
    assert edit("drop,1", "drop,3", "drop,6") == {"2": {"BC": 2, "CB": 1}, "5": {"AE": 1}}


def test_a_headway_is_that_of_the_whole_route(edit):
    assert edit("headway,2,15", "headway,5,20") == {
        "1+2+3": {"ABCD": 1, "DCBA": 1},
        "2": {"BC": 3, "CB": 3},
        "5/6": {"AE": 3, "EA": 1},
    }
    rarer = edit("headway,3,120")
    assert (rarer["1+2+3"], rarer["1"], rarer["2"]) == (
        {"ABCD": 0.5, "DCBA": 0.5},
        {"AB": 0.5, "BA": 0.5},
        {"BC": 1.5, "CB": 0.5},
    )


def test_an_extended_route_takes_its_through_buses_along(edit):
    assert edit("extend,1,,E")["1+2+3"] == {"EABCD": 1, "DCBAE": 1}


def test_what_cannot_be_told_apart_is_said(edit, town):
    assert "1+2+3" in edit("drop,2", city=replace(town, line_routes=()))
    assert "Line 1+2+3 stays as it is, though it may run partly as route 2" in edit.notes
    with pytest.raises(InputError, match="an earlier row changes route '2'"):
        edit("drop,2", "headway,1+2+3,10")
