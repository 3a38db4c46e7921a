"""The editor's figures against `tndp compare` on the files that it saves, and against plain arithmetic."""

import gc
import json
import threading
import tracemalloc
import zipfile
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from command_line import run_tndp
from editor_tools import CONFIG, Refused, longest_bus, off_the_line, serving, town

import tndp
from tndp.assignment.hyperpaths import Hyperpaths
from tndp.io.native.instance import write_instance
from tndp.measures.evaluator import Evaluator
from tndp.scenario.summary import summarise
from tndp.web import store

KINDS = ("draw", "drag", "end", "skip", "call", "headway", "drop", "rename", "undo", "undo", "undo", "redo")


def assert_as_compared(figures, found):
    """To the bit, but for what is rounded for the map."""
    summary = summarise(found)
    for side in ("before", "after"):
        ours, theirs = figures[side], summary[side]
        assert ours["trip_minutes"] == theirs["trip_minutes"]
        assert ours["needs"] == {
            **{key: theirs[key] for key in ("bus_hours", "vehicle_km", "buses")},
            "cost": pytest.approx(theirs["terms"]["operator_cost"], rel=1e-12),
        }
        assert figures["zones"][side] == found.zones[f"uncut_minutes_{side}"].round(3).tolist()
    assert (figures["trips"], figures["touched"]) == (summary["trips"], summary["trips_touched"])
    assert figures["trips_lost"] == pytest.approx(summary["losses"]["trips_lost"])
    after, running = figures["after"], found.lines[found.lines.change != "dropped"].set_index("line")
    riders = running.forecast_after if found.forecast else running.boardings_after
    assert dict(zip(after["names"], after["riders"], strict=True)) == riders.to_dict()
    peaks = [max(map(max, loads)) for loads in after["loads"]]
    assert dict(zip(after["names"], peaks, strict=True)) == running.peak_load_after.round().to_dict()


def random_edit(client, rng):
    kind, nodes = KINDS[rng.integers(len(KINDS))], len(town().nodes.ids)
    line = list(client.lines.values())[rng.integers(len(client.lines))]
    stops = line["stops"][direction := int(rng.integers(len(line["stops"])))]
    call = int(rng.choice([0, len(stops) - 1]) if kind == "end" else rng.integers(len(stops)))
    client.edit(
        kind,
        line=line["name"],
        direction=direction,
        call=call,
        node=int(rng.choice(stops) if rng.random() < 0.3 else rng.integers(nodes)),
        nodes=rng.integers(nodes, size=3).tolist(),
        headway=float(rng.uniform(3, 40)),
        name=f'={rng.integers(1e6)}, "é"',
    )
    return kind


def test_a_chain_of_edits_and_undos_has_the_figures_of_compare_in_flat_memory(client, tmp_path, capsys):
    rng, made, held = np.random.default_rng(29), [], {}
    past, future = [(client.folder / "lines.csv").read_bytes()], []
    while len(made) < 200:
        before = client.state["revision"]
        try:
            kind = random_edit(client, rng)
        except Refused as refusal:
            assert str(refusal).startswith("422") and client.load()["revision"] == before
            continue
        if client.state["revision"] == before:
            continue
        # A plain list of the file's states says what undo and redo must bring back.
        if kind == "undo":
            future.append(past.pop())
        elif kind == "redo":
            past.append(future.pop())
        else:
            past, future = [*past, (client.folder / "lines.csv").read_bytes()], []
        assert (client.folder / "lines.csv").read_bytes() == past[-1]
        made.append(kind)
        figures = client.figures()
        if len(made) in (1, 50, 100):
            assert_as_compared(figures, tndp.compare(town(), client.folder, config=CONFIG))
        if len(made) == 100:
            tracemalloc.start()
            # Memory from before is not traced, so a solver's scratch that was outgrown would count as a leak.
            client.editor._figures.clear()
        if len(made) in (120, 200):
            gc.collect()
            # The test itself holds each state of the file.
            held[len(made)] = sum(
                trace.size
                for trace in tracemalloc.take_snapshot().traces
                if "pathlib" not in trace.traceback[0].filename
            )
    tracemalloc.stop()
    assert set(made) >= set(KINDS) - {"call"}
    # An edit keeps one line, to undo it. Keeping its trips' costs or its loads would take far more.
    assert (
        (held[200] - held[120]) / 80
        < 5000
        < client.editor.figures_of(0).scenario.evaluator.trips.riders.nbytes / 20
    )

    assert_as_compared(figures, tndp.compare(town(), client.folder, config=CONFIG))
    write_instance(town(), tmp_path / "town")
    _, printed = run_tndp(
        capsys, "compare", tmp_path / "town", client.folder, "-o", tmp_path / "out", "--json"
    )
    summary = json.JSONDecoder().raw_decode(printed)[0]
    assert figures["after"]["trip_minutes"] == summary["after"]["trip_minutes"]
    assert figures["touched"] == summary["trips_touched"]
    assert client.state["needs"]["buses"] == summary["after"]["buses"] != summary["before"]["buses"]


def test_the_steps_to_undo_are_capped(server, monkeypatch):
    monkeypatch.setattr(store, "UNDO_STEPS", 3)
    client = server.create("Short memory")
    name = longest_bus(client)["name"]
    for headway in range(31, 37):
        client.edit("headway", line=name, headway=headway)
    while client.state["undo"]:
        client.edit("undo")
    assert client.lines[name]["headway"] == pytest.approx(33)


def test_trips_that_gain_and_lose_are_counted_as_numpy_counts_them(client):
    client.edit("drop", line=longest_bus(client)["name"])
    client.edit("draw", nodes=[3, 100, 200], headway=5)
    evaluator = Evaluator(town(), CONFIG.model, uncut=True)
    plan = tndp.load_plan(client.folder / "lines.csv", town())
    old, new = (
        evaluator.trip_costs(evaluator.hyperpaths([x for x in lines if not x.fixed]))
        for lines in (town().lines, plan)
    )
    trips, change, figures = evaluator.trips.riders.astype(float), new - old, client.figures()
    expected = {
        "gaining": trips[change < -0.1].sum(),
        "losing": trips[change > 0.1].sum(),
        "minutes_gained": -(trips * change)[change < -0.1].sum(),
        "minutes_lost": (trips * change)[change > 0.1].sum(),
    }
    assert figures["touched"] == pytest.approx(expected, rel=1e-6) and min(expected.values()) > 10
    assert figures["trips"]["lose_over_5"] == pytest.approx(trips[change > 5.001].sum() / trips.sum())


def test_any_two_scenarios_stand_side_by_side(client):
    client.edit("drop", line=longest_bus(client)["name"])
    other = client.create("Other", of=client.key)
    for headway in (4, 40):
        other.edit("headway", line=longest_bus(other)["name"], headway=headway)
        found = tndp.compare(town(), client.folder, against=other.state["folder"], config=CONFIG)
        assert_as_compared(client.figures(against=other.key), found)


def test_a_city_with_counts_gets_the_forecast(tmp_path):
    rows = (f"{line.name},{100 + 10 * at}" for at, line in enumerate(town().existing))
    (tmp_path / "counts.csv").write_text("\n".join(["route,boardings", *rows]))
    city = tndp.calibrate(town(), tmp_path / "counts.csv", config=tndp.Config(fit={"rounds": 1, "folds": 2}))
    with serving(city, tmp_path / "scenarios") as client:
        client.edit("headway", line=longest_bus(client)["name"], headway=4)
        figures = client.figures()
        assert figures["after"]["forecast"]
        assert_as_compared(figures, tndp.compare(city, client.state["folder"], config=CONFIG))


def test_work_for_an_edit_is_given_up_at_the_next(client, monkeypatch):
    name, shares, outcomes = longest_bus(client)["name"], [], []
    began, edited, add = threading.Event(), threading.Event(), Hyperpaths.add

    def held_up(*arguments):
        shares.append(1)
        began.set()
        edited.wait(30)
        return add(*arguments)

    def ask(revision):
        with pytest.raises(Refused) as refusal:
            client.figures(revision=revision)
        outcomes.append(str(refusal.value)[:3])

    monkeypatch.setattr(Hyperpaths, "add", held_up)
    waiting = []
    for headway in (21, 22, 23):
        waiting.append(
            threading.Thread(
                target=ask, args=[client.edit("headway", line=name, headway=headway)["revision"]]
            )
        )
        waiting[-1].start()
        began.wait(30)
    client.edit("headway", line=name, headway=24)
    edited.set()
    for thread in waiting:
        thread.join()
    assert (outcomes, len(shares)) == (["409"] * 3, 1)
    assert client.figures()["touched"]["losing"] > 0 and len(shares) > 2


def test_standards_say_where_they_are_broken(client):
    assert client.figures()["broken"] == []
    line, today = longest_bus(client), town()
    client.edit("headway", line=line["name"], headway=3 * line["headway"])
    ends = {run.stops[at] for x in today.existing for run in x.directions for at in (0, -1)}
    known = [*ends, *(stop for x in today.fixed_lines for run in x.directions for stop in run.stops)]
    lonely = off_the_line(today, {"stops": [known]}, min(ends))
    client.edit("draw", nodes=[min(ends), lonely], headway=0.5)
    broken = {fault["title"]: fault for fault in client.figures()["broken"]}
    assert broken["A line runs too seldom"]["lines"] == [line["name"]]
    termini = broken["A line ends where no bus can wait today"]
    assert termini["lines"] == ["N1"] and lonely in termini["nodes"] and min(ends) not in termini["nodes"]
    crowded = broken["More buses than a stop has room for"]["nodes"]
    assert crowded and set(crowded) <= {stop for run in client.lines["N1"]["stops"] for stop in run}

    for name in [name for name, each in client.lines.items() if not each["fixed"]][::2]:
        client.edit("drop", line=name)
    broken = {fault["title"]: fault for fault in client.figures()["broken"]}
    found = tndp.compare(today, client.folder, config=CONFIG)
    ratio = found.zones.uncut_minutes_after / found.zones.uncut_minutes_before
    assert broken["An area's trips get much longer"]["zones"] == np.flatnonzero(ratio > 1.1).tolist()
    assert set(broken["Too many stops lose their service"]["nodes"]) >= set(
        found.stops.index[found.stops.kept == 0]
    )
    assert not any("design." in fault["detail"] for fault in broken.values())


def test_reach_from_a_place_is_a_row_of_the_skims_by_the_clock(client):
    node = (line := longest_bus(client))["stops"][0][0]
    kept = [x for x in town().existing if x.name != line["name"]][:1]
    for name in {x.name for x in town().existing} - {kept[0].name}:
        client.edit("drop", line=name)
    reach = client.ask("GET", "/reach", node=node)
    clock = {"walk_weight": 1, "wait_weight": 1, "transfer_penalty": 0, "unsatisfied_penalty": 45}
    evaluator = Evaluator(town(), tndp.Config(model=clock).model)
    start = np.linalg.norm(evaluator.centroids.xy - town().nodes.xy[node], axis=1).argmin()
    for side, plan in {"before": town().existing, "after": kept}.items():
        row = np.concatenate(
            [x[start][evaluator.centroids.arriving[ends] > 0] for ends, x in evaluator.centroid_skims(plan)]
        )
        shown = sorted(minutes for minutes in reach["minutes"][side] if minutes)
        assert shown == pytest.approx(sorted(row[np.isfinite(row) & (row > 0)]), abs=0.06)
    assert reach["reached"]["jobs"]["after"] < reach["reached"]["jobs"]["before"]


def test_each_export_holds_the_scenario(client):
    client.edit("draw", nodes=[3, 100], headway=5)
    assert b"<html" in client.ask("POST", "/exports/page")
    summary = json.loads((client.folder / "exports/summary.json").read_text())
    assert summary["after"]["trip_minutes"] == client.figures()["after"]["trip_minutes"]
    features = json.loads(client.ask("POST", "/exports/geojson"))["features"]
    assert {feature["properties"]["line"] for feature in features} == set(client.lines)
    assert b"N1" in zipfile.ZipFile(BytesIO(client.ask("POST", "/exports/gtfs"))).read("routes.txt")


@pytest.mark.parametrize("lacking", ["lines", "demand"])
def test_a_city_without_buses_or_trips_can_be_drawn_on(lacking, tmp_path):
    empty = {"lines": (), "demand": replace(town().demand, trips=0 * town().demand.trips)}
    with serving(replace(town(), **{lacking: empty[lacking]}), tmp_path) as client:
        client.figures()
        client.edit("draw", nodes=[3, 100], headway=5)
        assert (client.figures()["touched"]["gaining"] > 0) == (lacking == "lines")
