"""What each edit does to a line, in one period and through a day."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from editor_tools import CONFIG, Client, Refused, longest_bus, off_the_line, serving, town, two_periods

import tndp
from tndp.io.native.day import read_day_plan
from tndp.network.sketch.edits import Sketch
from tndp.network.sketch.request import Edit


def saved(client, name, city=None):
    plan = tndp.load_plan(client.folder / "lines.csv", city or town())
    return next(line for line in plan if line.name == name)


def times(line):
    return {
        hop: x for run in line.directions for hop, x in zip(pairwise(run.stops), run.minutes, strict=True)
    }


def test_a_drawn_line_is_that_of_the_table_of_edits(client):
    nodes, sketch = [3, 100, 200], Sketch(town())
    sketch.apply(Edit(0, "add", "N1", 6, tuple(town().nodes.ids[node] for node in nodes)))
    preview = client.ask("POST", "/preview", {"kind": "draw", "nodes": nodes, "headway": 10})
    assert client.load()["undo"] is None
    assert client.edit("draw", nodes=nodes, headway=10)["lines"] == [preview]
    assert saved(client, "N1") == sketch.lines["N1"]
    client.edit("draw", nodes=[*nodes, 3], headway=10)
    (loop,) = client.lines["N2"]["stops"]
    assert loop[0] == loop[-1]


def test_a_drag_changes_only_its_stretch_and_the_rest_keeps_its_times(tmp_path):
    slow = [
        replace(
            x, directions=tuple(replace(d, minutes=tuple(m + 0.25 for m in d.minutes)) for d in x.directions)
        )
        for x in town().lines
    ]
    city = replace(town(), lines=tuple(slow))
    with serving(city, tmp_path) as client:
        client.folder, line = tmp_path / client.key, longest_bus(client)
        old, call = saved(client, line["name"], city), len(line["stops"][0]) // 2
        node = off_the_line(city, line, line["stops"][0][call])
        client.edit("drag", line=line["name"], direction=0, call=call, node=node)
    new = saved(client, line["name"], city)
    assert any(node in run.stops for run in new.directions)
    for was, now in zip(old.directions, new.directions, strict=True):
        assert was.stops != now.stops and (was.stops[:2], was.stops[-2:]) == (now.stops[:2], now.stops[-2:])
        assert now.frequency == was.frequency
    links = city.links
    assert times(new) == {hop: times(old).get(hop, links.bus_minutes[links.index[hop]]) for hop in times(new)}


@pytest.mark.parametrize("end", [0, -1])
def test_an_end_goes_back_along_the_line_or_onward(client, end):
    line = longest_bus(client)
    out, back = line["stops"]
    kept = out[3:] if end == 0 else out[:-3]
    client.edit("end", line=line["name"], direction=0, call=end % len(out), node=kept[end])
    now = client.lines[line["name"]]["stops"]
    assert now[0] == kept and len(now[1]) < len(back) and now[1][end] == back[end]
    client.edit("undo")
    node = off_the_line(town(), line, out[end], 0.8)
    client.edit("end", line=line["name"], direction=0, call=end % len(out), node=node)
    now = client.lines[line["name"]]["stops"]
    assert node in (now[0][end], now[1][~end]) and now[0][~end] == out[~end]


def test_a_skipped_stop_has_no_riders_either_way_until_it_is_put_back(client):
    line = longest_bus(client)
    call = next(at for at, stop in enumerate(line["stops"][0]) if at > 3 and stop in line["stops"][1])
    client.edit("skip", line=line["name"], direction=0, call=call)
    now, after = client.lines[line["name"]], client.figures()["after"]
    assert now["skipped"] == [[call], [line["stops"][1].index(line["stops"][0][call])]]
    for loads, (at,) in zip(after["loads"][after["names"].index(line["name"])], now["skipped"], strict=True):
        assert loads[at - 1] == loads[at] > 0
    client.edit("call", line=line["name"], direction=0, call=call)
    assert client.lines[line["name"]] == line


def test_a_dropped_line_comes_back_as_it_is_today(client):
    bus, rail = longest_bus(client), next(x for x in client.lines.values() if x["fixed"])
    for line in (bus, rail):
        client.edit("drop", line=line["name"])
    assert bus["name"] not in client.lines and client.lines[rail["name"]]["headway"] is None
    assert (
        tndp.compare(town(), client.folder, config=CONFIG).after.trip_minutes
        == client.figures()["after"]["trip_minutes"]
    )
    client.edit("restore", was=bus["name"])
    client.edit("restore", was=rail["name"], line=rail["name"])
    assert {kind for *_, kind in client.state["changes"]} == {"same"}


def test_an_edit_that_cannot_be_made_says_why_and_changes_nothing(tmp_path):
    links, island = town().links, int(town().nodes.xy[:, 0].argmax())
    near = np.linalg.norm(town().nodes.xy - town().nodes.xy[island], axis=1) < 1
    lines = tuple(
        x for x in town().lines if x.fixed or not any(near[list(d.stops)].any() for d in x.directions)
    )
    closed = np.where(near[links.tail] != near[links.head], np.nan, links.bus_minutes)
    with serving(replace(town(), links=replace(links, bus_minutes=closed), lines=lines), tmp_path) as client:
        line, rail = longest_bus(client), next(x for x in client.lines.values() if x["fixed"])
        at, before = {"line": line["name"], "direction": 0, "call": 2}, client.state
        for kind, fields, reason in [
            (
                "draw",
                {"nodes": [line["stops"][0][0], island], "headway": 10},
                "no street open to buses leads",
            ),
            ("drag", at | {"node": island}, "no street open to buses leads"),
            ("end", at | {"call": 0, "node": line["stops"][0][-1]}, "too close together"),
            ("draw", {"nodes": [3, 3], "headway": 10}, "two different stops"),
            ("draw", {"nodes": [3, 10**6], "headway": 10}, "no such stop"),
            ("draw", {"nodes": [3, 4] * 51, "headway": 10}, "at most 100"),
            ("drag", at | {"line": rail["name"], "node": 3}, "fixed line"),
            ("skip", at | {"call": 0}, "its own end"),
            ("skip", at | {"direction": 7}, "no such stop"),
            ("headway", at | {"headway": 0}, "headway"),
            ("headway", at | {"headway": float("nan")}, "headway"),
            ("rename", at | {"name": rail["name"]}, "already"),
            ("rename", at | {"name": " "}, "a name needs"),
            ("drop", {"line": "none"}, "there is no line"),
        ]:
            with pytest.raises(Refused, match=f"422.*{reason}"):
                client.edit(kind, **fields)
        assert client.load() == before


def test_a_day_shares_its_routes_and_has_a_headway_for_each_period(tmp_path):
    day = two_periods()
    with serving(day, tmp_path) as am:
        noon, line, resting = Client(am.port, am.key, 1), longest_bus(am), town().existing[-1].name
        name, call = line["name"], len(line["stops"][0]) // 2
        assert noon.state["resting"] == [resting] != [name]
        am.edit(
            "drag", line=name, direction=0, call=call, node=off_the_line(town(), line, line["stops"][0][call])
        )
        am.edit("headway", line=name, headway=3)
        am.edit("draw", nodes=[3, 100], headway=10)
        am.edit("rest", line="N1")
        noon.load()
        noon.edit("run", line=resting)
        plans = [{x.name: x for x in plan} for plan in read_day_plan(tmp_path / am.key, day)]
        assert noon.lines[name]["stops"] == am.lines[name]["stops"] != line["stops"]
        assert (am.lines[name]["headway"], noon.lines[name]["headway"]) == (3, 15)
        assert "N1" not in plans[0] and {"N1", resting} <= set(plans[1])
        links, own = day.instances[1].links, times(next(x for x in day.instances[1].lines if x.name == name))
        assert times(plans[1][name]) == {
            x: own.get(x, links.bus_minutes[links.index[x]]) for x in times(plans[1][name])
        }

        am.load()
        found = [
            tndp.compare(city, tmp_path / am.key / x.name, config=CONFIG).after
            for x, city in zip(day.periods, day.instances, strict=True)
        ]
        assert [x.figures()["after"]["trip_minutes"] for x in (am, noon)] == [x.trip_minutes for x in found]
        assert am.state["needs"]["bus_hours"] == pytest.approx(
            3 * found[0].bus_hours + 6 * found[1].bus_hours
        )
        assert am.state["needs"]["buses"] == max(x.buses for x in found)

        am.edit("drop", line=name)
        assert name not in noon.load()["names"]
        am.edit("restore", was=name)
        assert (
            noon.load() and noon.lines[name]["stops"] == line["stops"] and noon.lines[name]["headway"] == 15
        )
        assert am.ask("POST", "/exports/gtfs") and am.ask("POST", "/exports/page")
