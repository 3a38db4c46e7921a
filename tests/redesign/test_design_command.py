import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from command_line import run_tndp
from plain_checker import broken_rules, needs, trips_from
from towns import town

import tndp
from tndp.io.native.instance import write_instance
from tndp.redesign.robustness import check_gain
from tndp.redesign.search import Redesign
from tndp.scenario.scenario import Scenario

QUICK = ("--moves", 300)


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    write_instance(town(2), folder)
    return folder


@pytest.fixture(scope="module")
def designed(city, tmp_path_factory):
    folder = tmp_path_factory.mktemp("design")
    tndp.design(tndp.load_instance(city), moves=QUICK[1], out=folder)
    return folder


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_the_summary_gives_the_figures_of_the_lines_written(city, designed):
    instance, summary = tndp.load_instance(city), json.loads((designed / "summary.json").read_text())
    plan = tndp.load_plan(designed / "lines.csv", instance)
    after, guards = summary["after"], summary["guards"]
    assert after["trip_minutes"] == tndp.evaluate(instance, plan, keep_frequencies=True).trip_minutes
    assert (after["bus_hours"], after["vehicle_km"], after["buses"]) == pytest.approx(needs(plan))
    assert list(summary["budget"].values()) == pytest.approx(needs(instance.existing))
    assert guards["remote_stops_lost"]["after"] == 0 < summary["remote_stops"]
    assert guards["worst_zone"]["after"] <= guards["worst_zone"]["limit"] == 1.1
    low, high = summary["robustness"]["gain_range"]
    assert 0 < low < summary["gain"] < high
    assert (
        "never checked against counts" in summary["alerts"][-1] and not summary["robustness"]["unseen_fits"]
    )


def test_two_cores_give_the_same_bytes(city, designed, tmp_path, capsys):
    status, said = run_tndp(capsys, "design", city, "--out", tmp_path / "two", *QUICK, "--cores", 2)
    assert status == 0 and "300 of 300 moves" in said and "does not show" in said and "tested" not in said
    assert contents(tmp_path / "two") == contents(designed)
    assert [file.name for file in tmp_path.iterdir()] == ["two"]


def test_a_run_that_is_cut_off_leaves_the_old_folder_and_resumes(
    city, designed, tmp_path, monkeypatch, capsys
):
    out, iterate, rounds = tmp_path / "plan [1]", Redesign.iterate, []
    out.mkdir()
    (out / "lines.csv").write_text("old")
    (out / "notes.txt").write_text("mine")

    def counted(search):
        rounds.append(len(search.history))
        if len(rounds) == 9:
            raise KeyboardInterrupt
        iterate(search)

    monkeypatch.setattr(Redesign, "iterate", counted)
    monkeypatch.setattr("tndp.runner.progress._WORK_PER_CHECKPOINT", 0)
    assert run_tndp(capsys, "design", city, "--out", out, *QUICK)[0] != 0
    assert contents(out) == {"lines.csv": b"old", "notes.txt": b"mine"}
    assert "resuming" in run_tndp(capsys, "design", city, "--out", out, *QUICK)[1]
    assert rounds[8:10] == [8, 8]
    assert contents(out) == contents(designed) | {"notes.txt": b"mine", "lines.before-design-1.csv": b"old"}


def test_a_failed_write_leaves_the_old_design(city, designed, tmp_path, monkeypatch, capsys):
    def full(*_, **__):
        raise OSError("No space left on device")

    out = shutil.copytree(designed, tmp_path / "out")
    monkeypatch.setattr("tndp.api.design_folder.write_comparison", full)
    assert run_tndp(capsys, "design", city, "--out", out, "--moves", 20)[0] == 1
    assert contents(out) == contents(designed)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--keep", "loop"], ["design.keep", "Loop"]),
        (["--keep", "0,1"], ["--keep 1 --keep 2"]),
        (["--keep", "N2"], ["fixed"]),
        (["--keep", "Loop", "--keep", "N1", "--buses", "1"], ["must stay", "over the 1 allowed", "--buses"]),
        (["--budget", "15%", *QUICK], ["No plan was found", "The nearest has", "design."]),
        (["--budget", "lots"], ["budget", "90%"]),
        (["--budget", "0"], ["budget"]),
        (["--budget", "90%", "--buses", "9"], ["one of the two"]),
        (["--cores", "0"], ["cores"]),
    ],
)
def test_a_wish_that_cannot_be_met_is_explained(city, tmp_path, capsys, options, words):
    status, said = run_tndp(capsys, "design", city, "--out", tmp_path / "out", *options)
    assert status == 1 and all(word in said for word in words), said
    assert not list(tmp_path.iterdir())


def test_an_instance_is_not_written_over(city, capsys):
    before = contents(city)
    assert "is an instance" in run_tndp(capsys, "design", city, "--out", city)[1]
    assert contents(city) == before


def test_options_go_over_the_config_and_names_stay_text(city, tmp_path, capsys):
    config = tmp_path / "wishes.yaml"
    config.write_text("design:\n  keep: [0, 1]\n  buses: 2\n  moves: 20\n")
    assert (
        run_tndp(capsys, "design", city, "-o", tmp_path / "out", "--config", config, "--budget", "110")[0]
        == 0
    )
    asked = json.loads((tmp_path / "out/summary.json").read_text())["design"]
    assert (asked["keep"], asked["buses"], asked["budget"]) == (["0", "1"], None, 1.1)


def test_todays_network_answers_todays_fleet():
    city = tndp.load_instance(Path(__file__).with_name("todays-fleet"))
    names = [line.name for line in city.existing]
    assert tndp.design(city, keep=names, buses=needs(city.existing)[2], moves=1).plan == city.existing
    assert tndp.design(city, moves=1).gain >= 0


def test_the_gain_is_checked_on_slowed_links():
    city, model = town(4), tndp.Config().model

    def at(speed):
        return tuple(
            replace(
                x,
                directions=tuple(
                    replace(d, minutes=tuple(60 * km / speed for km in d.km)) for d in x.directions
                ),
            )
            for x in city.existing
        )

    scenario = Scenario(city, tndp.Config(model=model))
    check = check_gain(scenario.today, scenario.alternative(at(90)), seed=1)
    trips = tndp.evaluate(city).terms.trips
    assert check.slowed.after == pytest.approx(
        trips_from(city, at(35), model, range(18))[0] / trips, rel=1e-5
    )
    assert check.given.after == pytest.approx(trips_from(city, at(90), model, range(18))[0] / trips, rel=1e-5)
    assert check.gain_range[0] == check.slowed.gain < check.given.gain < check.gain_range[1]


def test_a_design_exported_as_a_feed_compares_as_the_design(city, designed, tmp_path, capsys):
    feed = tmp_path / "design.zip"
    for command in (
        ("export", city, "--lines", designed / "lines.csv", "--gtfs", feed, "--centre", 10, 50),
        ("compare", city, feed, "--out", tmp_path),
    ):
        status, printed = run_tndp(capsys, *command)
        assert status == 0, printed
    design, again = (json.loads((folder / "summary.json").read_text()) for folder in (designed, tmp_path))
    for key in ("trip_minutes", "bus_hours", "vehicle_km", "buses"):
        assert again["after"][key] == pytest.approx(design["after"][key], rel=1e-3)
    for key in ("stops_kept", "worst_zone", "changed_routes"):
        assert again[key] == pytest.approx(design[key], rel=1e-3)
    assert design["changed_routes"] > 0


def test_a_design_that_gains_nothing_names_the_guard_that_holds_it_back():
    city = tndp.load_instance(Path(__file__).parent / "blocked-by-guard")
    found, free = (tndp.design(city, moves=300, guard_overload=on, standards=False) for on in (True, False))
    assert found.gain < 0.005 and free.gain > 0.2 and "guard" not in " ".join(free.comparison.alerts)
    promised = float(found.comparison.alerts[0].split("gains ")[1].split("%")[0]) / 100
    assert promised == pytest.approx(free.gain, abs=0.01)
    assert "design.guard_overload" in found.comparison.alerts[0]


def test_a_limit_on_time_gives_a_plan_that_keeps_the_rules_and_says_that_it_may_differ(
    city, tmp_path, capsys
):
    status, said = run_tndp(
        capsys, "design", city, "--out", tmp_path / "d", "--moves", 10**9, "--minutes", 0.005
    )
    instance = tndp.load_instance(city)
    assert status == 0 and "another run may give another design" in said
    assert broken_rules(instance, tndp.load_plan(tmp_path / "d/lines.csv", instance), tndp.Config()) == []
