"""What surrounds a day's search: its files, its summary, and its checkpoint."""

import json

import pytest
from command_line import run_tndp
from small_days import HOURS, timetable

import tndp
from tndp.io.native.day import read_day_plan
from tndp.model.instance import route_along
from tndp.redesign.from_period import through_the_day
from tndp.redesign.robustness import Robustness, Scored, over_the_day

OPTIONS = ("--moves", 60, "--cores", 1)


def test_the_command_writes_a_plan_for_each_period_and_one_summary(home, day, tmp_path, capsys):
    assert run_tndp(capsys, "design", home / "town", "-o", tmp_path / "new", *OPTIONS)[0] == 0
    summary, plans = (
        json.loads((tmp_path / "new/summary.json").read_text()),
        read_day_plan(tmp_path / "new", day),
    )

    def minutes(of):
        each = zip(HOURS, day.instances, of, strict=True)
        return sum(
            h * x.demand.trips.sum() * tndp.evaluate(x, y, keep_frequencies=True).trip_minutes
            for h, x, y in each
        )

    assert summary["gain"] == pytest.approx(1 - minutes(plans) / minutes(day.existing), abs=1e-6)
    assert summary["gain"] > 0 and all(
        summary["after"][key] <= cap + 1e-6 for key, cap in summary["budget"].items()
    )
    assert all(x["guards"]["worst_zone"]["after"] <= 1.1 for x in summary["periods"].values())
    low, high = summary["robustness"]["gain_range"]
    assert low <= summary["gain"] + 1e-9 and summary["gain"] - 1e-9 <= high
    assert timetable(day, tndp.design(day, moves=60, cores=1).plan) == timetable(day, plans)
    assert [file.name for file in tmp_path.iterdir()] == ["new"]

    status, text = run_tndp(capsys, "design", home / "town", "-o", home / "town", *OPTIONS)
    assert status and "this is an instance" in text


def test_a_design_that_was_cut_off_resumes_to_the_same_bytes(day, tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError("no room")

    tndp.design(day, out=tmp_path / "whole", moves=60, cores=1)
    with monkeypatch.context() as patch, pytest.raises(tndp.TndpError, match="no room"):
        patch.setattr("tndp.api.design_folder.write_comparison", full)
        tndp.design(day, out=tmp_path / "cut", moves=60, cores=1)
    assert (tmp_path / "cut.checkpoint.json").exists() and not (tmp_path / "cut").exists()
    tndp.design(day, out=tmp_path / "cut", moves=60, cores=2)
    for file in filter(lambda x: x.is_file(), (tmp_path / "whole").rglob("*")):
        assert file.read_bytes() == (tmp_path / "cut" / file.relative_to(tmp_path / "whole")).read_bytes()


def test_each_fit_is_weighed_by_its_own_trips():
    def period(before, after, trips):
        given = Scored(before, after, 100)
        return Robustness(given, (Scored(before, after, trips),), ("other",), given, (1, 1))

    found = over_the_day([period(40, 30, 300), period(20, 20, 50)], [1, 2])
    assert found.given.gain == pytest.approx(1000 / 8000) and found.other_demand[0].gain == pytest.approx(
        3000 / 14000
    )


def test_one_periods_design_is_carried_through_the_day(day):
    midday = day.instances[1]
    one, _ = midday.existing
    stops = [midday.nodes.index[stop] for stop in "AEF"]
    new = route_along(midday.links, "N", [stops, stops[::-1]]).with_frequency(2)
    found = timetable(day, through_the_day(day, 1, (one.with_frequency(2), new)))
    # Line 1 has half its buses wherever it runs, line 2 is gone, and those that rest at midday stay.
    assert found.pop("N")[1][0] < 30
    assert found == {
        "1": ("ABCD", [20, 30, None]),
        "1~2": ("ABC", [None, None, 30]),
        "X": ("AEFD", [20, None, None]),
    }
