"""Tables of edits on a small grid, whose right routes can be seen by eye, and on Rome."""

import re
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from built_cities import built
from small_cities import city

from tndp.errors import InputError
from tndp.io.native.lines import read_lines, write_lines
from tndp.model import Links, MergedStop, Nodes, route_along
from tndp.model.config import CitySettings
from tndp.scenario.plans import read_plan

HEADER = "action,line,headway,stops\n"
# Columns a-e and rows 1-3, 500 m apart. Row 2 is one-way eastwards between b and d. `pier` has no street,
# `b1x` lies across the street from b1, and `metro` is an entrance 100 m from e3.
PLACES = {f"{c}{r}": (x / 2, r / 2) for (x, c), r in product(enumerate("abcde"), (1, 2, 3))}
PLACES |= {"b1x": (0.62, 0.5), "metro": (2.1, 1.5), "pier": (9, 9)}
NAMES = {"a1": "Estação", "b1": "Market", "b1x": "Market", "a3": "School", "e1": "School", "metro": "Metro"}
NAMES |= {"c3": "St. Mary, North", "d3": "<b>", "b3": "=1+1"}
IDS = list(PLACES)


@pytest.fixture(scope="module")
def town():
    xy = np.array(list(PLACES.values()))
    pairs = {
        (a, b)
        for a, b in product(IDS[:15], repeat=2)
        if np.isclose(np.hypot(*np.subtract(PLACES[a], PLACES[b])), 0.5)
    }
    pairs = pairs - {("c2", "b2"), ("d2", "c2"), ("c1", "b1")} | {("c1", "b1x"), ("b1x", "a1")}
    tail, head = np.array(sorted((IDS.index(a), IDS.index(b)) for a, b in pairs), np.int32).T
    km = np.hypot(*(xy[tail] - xy[head]).T)
    links = Links(tail, head, km, km * 4, km * 12)

    def line(name, frequency, *paths):
        return route_along(links, name, [map(IDS.index, path.split()) for path in paths]).with_frequency(
            frequency
        )

    one = line("01", 4, "a1 b1 c1 d1 e1", "e1 d1 c1 b1x a1")
    out = replace(one.directions[0], minutes=(3.0, 3.0, 3.0, 3.0), frequency=5.0, no_boarding=(3,))
    lines = (
        replace(one, directions=(out, one.directions[1])),
        line("7", 2, "a1 a2 a3", "a3 a2 a1"),
        line("7~2", 1, "a1 a2"),
        line("O", 3, "d2 e2 e3 d3 d2"),
        replace(line("M", 10, "a3 b3"), mode="metro", fixed=True),
    )
    nodes = Nodes(tuple(IDS), xy, False, tuple(NAMES.get(i, "") for i in IDS), np.ones(len(IDS), bool))
    merged = (MergedStop("900", "Old Mill", (1.5, 1.05), IDS.index("d2")),)
    return replace(city(len(IDS)), nodes=nodes, links=links, lines=lines, merged_stops=merged)


@pytest.fixture
def edit(town, tmp_path):
    def apply(rows, header=HEADER, instance=town):
        (tmp_path / "edits.csv").write_text(header + rows, encoding="utf-8")
        return read_plan(tmp_path / "edits.csv", instance)

    return apply


def named(plan, name):
    return next(line for line in (*plan.lines, *plan.instance.fixed_lines) if line.name == name)


def paths(plan, name):
    return [" ".join(IDS[stop] for stop in direction.stops) for direction in named(plan, name).directions]


def test_no_rows_are_no_change(edit, town):
    plan = edit("")
    assert (plan.kind, plan.lines, plan.instance.fixed_lines) == ("edits", town.existing, town.fixed_lines)


@pytest.mark.parametrize(
    ("name", "left"), [("7", ["01", "O"]), ("7~1", ["01", "7~2", "O"]), ("1", ["7", "7~2", "O"])]
)
def test_a_line_is_dropped_with_its_variants(edit, name, left):
    assert [line.name for line in edit(f"drop,{name},,").lines] == left


@pytest.mark.parametrize("text", ["7.5", '"7,5"', "7.5 min", "every 7.5 minutes", "0:07:30"])
def test_a_headway_as_people_write_it(edit, text):
    assert [d.frequency for d in named(edit(f"Headway,01,{text},"), "01").directions] == [8, 8]


def test_a_pasted_name_finds_its_line(edit):
    plan = edit("add,Ré 2,10,a1 > a3\nadd,Ré 3,10,a1 > a3\ndrop,re\u0301\u00a02,,")
    assert [line.name for line in plan.lines[4:]] == ["Ré 3"]


def test_whole_numbers_may_have_a_point(edit):
    assert edit("divert,7.0,,900.0").lines == edit("divert,7,,Old Mill").lines != edit("").lines


def test_a_fixed_line_may_change_its_headway_or_go(edit):
    assert named(edit("M,20", header="Route,Buses per hour\n"), "M").directions[0].frequency == 20
    assert edit("drop,M,,").instance.fixed_lines == ()


def test_the_way_back_goes_round_a_one_way_street(edit):
    plan = edit("add,N,10,a2 > e2")
    out, back = paths(plan, "N")
    assert out == "a2 b2 c2 d2 e2"
    assert back == "e2 d2 d3 c3 b3 b2 a2"
    assert [(d.duration, d.frequency) for d in named(plan, "N").directions] == [(8, 6), (12, 6)]


@pytest.mark.parametrize(
    "stops",
    ["estacao > MARKET > d1", "a1 b1 d1", '"a1, Market, d1"', "a1; b1x; d1", "a1 -> b1 → d1", "a1 - b1 - d1"],
)
def test_each_direction_calls_on_its_own_side_of_the_street(edit, stops):
    assert paths(edit(f"add,N,10,{stops}"), "N") == ["a1 b1 c1 d1", "d1 c1 b1x a1"]


def test_names_with_separators_merged_stops_and_stations_off_the_street(edit):
    plan = edit(
        'add,N,10,"\'=1+1 > St. Mary, North > <b> > Metro"\nadd,P,10,900 > e2\nadd,Q,10,old mill > e2'
    )
    assert paths(plan, "N") == ["b3 c3 d3 e3", "e3 d3 c3 b3"]
    assert paths(plan, "P") == paths(plan, "Q") == ["d2 e2", "e2 d2"]


def test_stops_may_stand_in_columns_of_their_own_in_a_workbook(town, tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["My idea"], ["Line", "Headway", "Stop 1", "Stop 2", "Stop 3"], ["N", 7.5, 900, None, "e2"]):
        book.active.append(row)
    book.save(tmp_path / "idea.xlsx")
    plan = read_plan(tmp_path / "idea.xlsx", town)
    assert paths(plan, "N") == ["d2 e2", "e2 d2"]
    assert named(plan, "N").directions[0].frequency == 8


def test_a_line_that_ends_where_it_starts_is_a_loop(edit):
    assert paths(edit("add,N,10,a2 > c2 > c3 > a3 > a2"), "N") == ["a2 b2 c2 c3 b3 a3 a2"]


def test_an_edited_line_keeps_what_it_can_of_today(edit):
    plan = edit("extend,01,,e3")
    assert paths(plan, "01") == ["a1 b1 c1 d1 e1 e2 e3", "e3 e2 e1 d1 c1 b1x a1"]
    out, back = named(plan, "01").directions
    assert (out.minutes, out.frequency, out.no_boarding, back.frequency) == ((3, 3, 3, 3, 2, 2), 5, (3,), 4)


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("reroute,01,,a1 > d1", ["a1 b1 c1 d1", "d1 c1 b1x a1"]),
        ("reroute,01,,a1 > c1 > c3", ["a1 b1 c1 c2 c3", "c3 c2 c1 b1x a1"]),
        ("extend,01,,a2", ["a2 a1 b1 c1 d1 e1", "e1 d1 c1 b1x a1 a2"]),
        ("divert,7,,a1 > b1 > b3 > a3", ["a1 b1 b2 b3 a3", "a3 b3 b2 b1 a1"]),
        ("divert,O,,e2 > e1 > d1 > d2", ["d2 e2 e1 d1 d2"]),
        ("divert,O,,c3 > c2", ["d2 e2 e3 d3 c3 c2 d2"]),
    ],
)
def test_routes_are_changed(edit, row, expected):
    assert paths(edit(row), row.split(",")[1]) == expected


@pytest.mark.parametrize(("closed", "direction"), [("tail", 0), ("head", 1)])
def test_an_extension_leaves_out_a_terminus_that_is_a_dead_end(edit, town, closed, direction):
    links = town.links
    minutes = np.where(getattr(links, closed) == IDS.index("a3"), np.nan, links.bus_minutes)
    plan = edit("extend,7,,c3", instance=replace(town, links=replace(links, bus_minutes=minutes)))
    out, back = (path.split() for path in paths(plan, "7"))
    assert (out[:2], out[-1], back[0], back[-2:]) == (["a1", "a2"], "c3", "c3", ["a2", "a1"])
    assert ["a3" in path for path in (out, back)] == [direction != 0, direction != 1]


def test_a_diversion_keeps_the_ends_and_calls_in_both_directions(edit):
    for path, ends in zip(paths(edit("reroute,01,,d2"), "01"), ("a1e1", "e1a1"), strict=True):
        assert "d2" in path.split()
        assert path[:2] + path[-2:] == ends


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("add,N,10,a1 > School", ["2 places", "id a3", "on '7', 'M'", "id e1", "Write the id"]),
        ("add,N,10,a1 > Markit", ["'Markit'", "close to it: 'Market'"]),
        ("add,N,10,School > Markit", ["'School' is the name of 2 places", "close to it: 'Market'"]),
        ("add,N,10,a1 > pier", ["no bus may drive within 400 m of pier"]),
        ("add,N,,a1 > a3", ["no `headway`"]),
        ("add,N,10,a1", ["two different stops"]),
        ("add,7,10,a1 > a3", ["already", "reroute"]),
        ("headway,8,10,", ["no line '8'"]),
        ("headway,7,0,", ["0 minutes", "drop"]),
        ("headway,7,often,", ["not a number"]),
        ("headway,7,,", ["`headway` is empty"]),
        ("headway,O,5,", ["an earlier row drops"]),
        ("drop,7,,a2", ["whole line"]),
        ("scrap,7,,", ["'scrap'", "drop, headway"]),
        (",7,,", ["`action` is empty"]),
        ("reroute,7,,c2 > e2", ["none of the stops", "divert"]),
        ("divert,7,,a2", ["already calls"]),
        ("divert,M,,a2", ["fixed line"]),
    ],
)
def test_errors_give_the_row_and_a_remedy(edit, row, words):
    with pytest.raises(InputError, match=r"edits\.csv, row 3: ") as error:
        edit(f"drop,O,,\n{row}")
    assert all(word in str(error.value) for word in words), error.value


def test_the_kind_of_plan_is_told_by_its_content(town, tmp_path, edit):
    write_lines(town.existing, town, tmp_path / "lines.csv")
    assert read_plan(tmp_path, town).lines == town.existing
    with pytest.raises(InputError, match="table of edits"):
        edit("1,2", header="from,to\n")


@pytest.fixture(scope="module")
def rome(data):
    return built(CitySettings(source="rome"))


def test_a_bus_could_run_random_edits_of_rome(rome, edit, tmp_path):
    rng = np.random.default_rng(0)
    xy, ids, rows, wanted = rome.nodes.xy, np.array(rome.nodes.ids), [], {}
    lines = [line for line in rome.existing if len(line.directions) == 2 and "~" not in line.name]
    for number, line in enumerate(lines[::7]):
        out, action = line.directions[0].stops, ("add", "reroute", "divert", "extend")[number % 4]
        km = np.hypot(*(xy - xy[out[-1 if action == "extend" else len(out) // 2]]).T)
        near = np.setdiff1d(
            np.flatnonzero((km < 2) & rome.nodes.terminal), [d for x in line.directions for d in x.stops]
        )
        if not len(near):
            continue
        via = [rng.choice(near)]
        name, stops = (
            f"new{number}" if action == "add" else line.name,
            via if number % 4 > 1 else [out[0], *via, out[-1]],
        )
        rows.append(f"{action},{name},10,{' > '.join(ids[stops])}")
        wanted[name] = stops
    plan = edit("\n".join(rows), instance=rome)
    assert len(wanted) > 25
    for name, stops in wanted.items():
        out, back = named(plan, name).directions
        for direction in (out, back):
            assert all(rome.links.bus_minutes[rome.links.index[hop]] > 0 for hop in pairwise(direction.stops))
            assert all(np.hypot(*(xy[list(direction.stops)] - xy[stop]).T).min() <= 0.8 for stop in stops)
        assert all(stop in out.stops + back.stops or not rome.nodes.terminal[stop] for stop in stops), name
        if name.startswith("new"):
            assert all(
                np.hypot(*(xy[a.stops[-1]] - xy[b.stops[0]])) <= 0.4 for a, b in ((out, back), (back, out))
            )
    write_lines(plan.lines, rome, tmp_path / "lines.csv")
    assert read_lines(tmp_path / "lines.csv", rome) == plan.lines


def test_the_manuals_example_runs_on_rome(rome, edit):
    page = (Path(__file__).parents[2] / "docs/formats.md").read_text(encoding="utf-8")
    (rows,) = re.findall(f"```csv\n{HEADER}(.*?)```", page, re.DOTALL)
    changed = set(edit(rows, instance=rome).lines) ^ set(rome.existing)
    assert {line.name for line in changed} == {row.split(",")[1] for row in rows.splitlines()}


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("from,to,via", "a1,e2,c3"),
        ("Via,To,From", "c3,e2,a1"),
        ("origin,destination,via 1,via 2", "a1,e2,c3,"),
        ("stop 10,stop 1,stop 2", "e2,a1,c3"),
        ("from,to,stops", "a1,e2,c3"),
    ],
)
def test_columns_of_stops_are_read_in_running_order(edit, columns, cells):
    found = paths(edit(f"add,X,10,{cells}", f"action,line,headway,{columns}\n"), "X")
    assert found == paths(edit("add,X,10,a1 > c3 > e2"), "X") and found[0].endswith("e2")


def test_a_stop_on_the_way_after_a_whole_route_is_asked_about(edit):
    with pytest.raises(InputError, match="row 2: it is not clear where on the line `via` comes"):
        edit("add,X,10,a1 > e2,c3", "action,line,headway,stops,via\n")


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("Plac Główny", "Plac Glowny"),
        ("Møllevej", "Mollevej"),
        ("Kadıköy", "KADIKÖY"),
        ("İstiklal", "istiklal"),
        ("Đakovo", "Dakovo"),
        ("Ħamrun", "Hamrun"),
        ("Sæby Straße", "Saeby Strasse"),
    ],
)
def test_a_name_is_found_as_a_plain_keyboard_types_it(edit, town, name, typed):
    renamed = replace(town, nodes=replace(town.nodes, names=(name, *town.nodes.names[1:])))
    assert paths(edit(f"add,X,10,{typed} > a2", instance=renamed), "X")[0] == "a1 a2"


def test_two_names_that_differ_in_a_stroke_are_told_apart(edit, town):
    renamed = replace(town, nodes=replace(town.nodes, names=("Łąka", "", "Laką", *town.nodes.names[3:])))
    assert paths(edit("add,X,10,Łąka > a2", instance=renamed), "X")[0] == "a1 a2"
    with pytest.raises(InputError, match="is the name of 2 places"):
        edit("add,X,10,Laka > a2", instance=renamed)
