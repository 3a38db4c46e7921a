"""A day from a feed, and as a folder."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from command_line import run_tndp
from small_days import FLAGS, PERIODS, TRIPS, small_day, timetable

import tndp
from tndp.cities.imported.city import import_city
from tndp.io.gtfs.window import parse_window
from tndp.io.native.day import read_day, read_day_plan, write_day, write_day_plan
from tndp.io.native.instance import write_instance


def trips_of(city):
    ids, demand = city.zones.ids, city.demand
    return {
        ids[a] + ids[b]: n for a, b, n in zip(demand.origin, demand.destination, demand.trips, strict=True)
    }


def test_a_name_means_the_same_stops_all_day(day):
    assert timetable(day, day.existing) == {
        "1": ("ABCD", [10, 15, None]),
        "1~2": ("ABC", [None, None, 30]),
        "2": ("EBCF", [15, 30, 60]),
        "X": ("AEFD", [20, None, None]),
    }
    assert day.hours == (2, 6, 4)
    assert {part.line for part in day.instances[2].line_routes} == {"1~2", "2"}


def test_each_period_runs_as_its_own_import_does(home, day):
    def runs(city):
        ways = (d for line in city.lines for d in line.directions)
        return sorted(([city.nodes.ids[s] for s in d.stops], d.minutes, d.frequency) for d in ways)

    for period, city in zip(day.periods, day.instances, strict=True):
        assert runs(city) == runs(import_city([home / "feed"], window=parse_window(period.window))[0])


def test_a_link_that_rests_takes_the_pace_of_its_period(day):
    def minutes(city, tail, head):
        return city.links.bus_minutes[city.links.index[city.nodes.index[tail], city.nodes.index[head]]]

    assert [minutes(city, "A", "B") for city in day.instances] == [4, 3, 2]
    # Only X runs here, in 4 minutes at the peak. The evening's buses take 2 where the day's take about 3.2.
    peak, midday, evening = (minutes(city, "E", "F") for city in day.instances)
    assert peak == 4 > midday > evening == pytest.approx(4 * 2 / 3.2, rel=0.05)


def test_demand_by_rows_by_columns_by_files_or_by_matrices(tmp_path, day):
    rows = [f"{a},{b},{','.join(map(str, own))}" for (a, b), own in TRIPS.items()]
    (tmp_path / "wide.csv").write_text("\n".join(["Origin,Destination,AM,Midday,trips evening", *rows]))
    files = {name: tmp_path / f"{name}.csv" for name in PERIODS}
    for at, path in enumerate(files.values()):
        path.write_text("from,to,trips\n" + "".join(f"{a},{b},{own[at]}\n" for (a, b), own in TRIPS.items()))
    wanted = [{pair: own[at] for pair, own in TRIPS.items()} for at in range(3)]
    for found in (day, small_day(tmp_path, tmp_path / "wide.csv"), small_day(tmp_path, files)):
        assert list(map(trips_of, found.instances)) == wanted
    with pytest.importorskip("h5py").File(tmp_path / "day.omx", "w") as file:
        file["lookup/zone"] = np.array([b"A", b"D"])
        for at, name in enumerate(PERIODS):
            file[f"data/{name}"] = np.array([[0, at + 1.0], [0, 0]])
    assert list(map(trips_of, small_day(tmp_path, tmp_path / "day.omx").instances)) == [
        {"AD": n} for n in (1, 2, 3)
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            ["--period=am=6-9", "--period=mid=8:30-14"],
            "periods 'am' (06:00-09:00) and 'mid' (08:30-14:00) overlap",
        ),
        (
            ["--period=am=6-9", "--period=night=22-7"],
            "periods 'am' (06:00-09:00) and 'night' (22:00-31:00) overlap",
        ),
        (["--period=am=6-9", "--period=pm=15-17"], "no service in period 'pm' (15:00-17:00)"),
        (["--period=am=6-9", "--period=AM=9-10"], "period 'AM' is given twice"),
        (["--period=../am=6-9"], "cannot be called '../am'"),
        (["--period=am"], "period 'am' spans ''"),
        (["--period=am=6-9", "--window=6-9"], "Use one of them"),
        (["--period=am=6-9", "--period=base=9-14", "--demand=trips.csv"], "period 'base' has no demand"),
        ([*FLAGS, "--demand=am=trips.csv", "--demand=midday=trips.csv"], "Period 'evening' has no demand"),
        ([*FLAGS, "--demand=pm=trips.csv"], "--demand names 'pm', which is no --period"),
        ([*FLAGS, "--demand=town/am/demand.csv"], "period 'am' has no demand"),
    ],
)
def test_bad_periods_are_named(home, tmp_path, monkeypatch, capsys, options, message):
    monkeypatch.chdir(home)
    status, text = run_tndp(capsys, "import", "gtfs", "feed", *options, "--out", tmp_path / "new")
    assert status and message in " ".join(text.split()) and not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: replace(x, lines=()), "period 'evening' has no service"),
        (
            lambda x: replace(x, demand=replace(x.demand, trips=0 * x.demand.trips)),
            "period 'evening' has no demand",
        ),
        (
            lambda x: replace(x, nodes=replace(x.nodes, ids=(*x.nodes.ids[:-1], "Z"))),
            "periods 'am' and 'evening' differ in their nodes: only one of them has 'F', 'Z'",
        ),
        (
            lambda x: replace(x, zones=replace(x.zones, ids=(*x.zones.ids[:-1], "Z"))),
            "periods 'am' and 'evening' differ in their zones",
        ),
    ],
)
def test_a_period_that_does_not_belong_is_named(home, day, tmp_path, capsys, change, message):
    folder = shutil.copytree(home / "town", tmp_path / "town")
    write_instance(change(day.instances[2]), folder / "evening")
    with pytest.raises(tndp.TndpError, match=message):
        read_day(folder)
    status, text = run_tndp(capsys, "check", folder)
    assert status and message in text


def test_lines_of_one_name_on_other_stops_are_told_apart_today_and_refused_in_a_plan(day, tmp_path):
    evening = day.instances[2]
    lines = tuple(replace(line, name=line.name.removesuffix("~2")) for line in evening.lines)
    clashing = replace(day, instances=(*day.instances[:2], replace(evening, lines=lines)))
    write_day(clashing, tmp_path / "town")
    assert tndp.load_day(tmp_path / "town").existing == day.existing
    write_day_plan(clashing.existing, day, tmp_path / "plan")
    with pytest.raises(tndp.TndpError, match="line '1' has other stops in 'am'"):
        read_day_plan(tmp_path / "plan", day)


def test_trips_of_a_period_that_the_day_lacks_are_left_out_with_a_warning(home, tmp_path):
    (tmp_path / "more.csv").write_text((home / "trips.csv").read_text() + "A,B,midady,9\n")
    (warning,) = small_day(tmp_path, tmp_path / "more.csv").instances[0].warnings
    assert "from row 17" in warning and "'midady'" in warning


def test_an_import_replaces_its_own_day_and_no_edited_file(home, tmp_path, capsys):
    command = [
        "import",
        "gtfs",
        home / "feed",
        *FLAGS,
        "--demand",
        home / "trips.csv",
        "-o",
        tmp_path / "new",
    ]
    assert [run_tndp(capsys, *command)[0] for _ in range(2)] == [0, 0]
    assert run_tndp(capsys, "check", tmp_path / "new", "--config", tmp_path / "new.yaml")[0] == 0
    (tmp_path / "new/midday/lines.csv").write_text("mine")
    status, text = run_tndp(capsys, *command)
    assert status and "was changed" in text and (tmp_path / "new/midday/lines.csv").read_text() == "mine"


def test_counts_of_each_period_fit_and_validate_the_day(home, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    totals = {"1": (400, 600, 120), "2": (160, 180, 40), "X": (60,)}
    rows = [
        f"{route},{name},{n}" for route, own in totals.items() for name, n in zip(PERIODS, own, strict=False)
    ]
    (tmp_path / "counts.csv").write_text("\n".join(["route,period,boardings", *rows]))
    assert (
        run_tndp(capsys, "import", "gtfs", home / "feed", *FLAGS, "--counts", "counts.csv", "-o", "fit")[0]
        == 0
    )
    counted = [
        {x.route: x.counted for x in city.calibration.routes} for city in tndp.load_day("fit").instances
    ]
    assert counted == [{"1": 200, "2": 80, "X": 30}, {"1": 100, "2": 30}, {"1": 30, "2": 10}]

    status, text = run_tndp(capsys, "validate", "fit", "--counts", "counts.csv", "-o", "checked", "--json")
    found = json.loads(text)
    assert (
        found["routes"]["n"] == 3 and found["routes"]["rmse_percent"] < 10 and found["fitted_to_these_counts"]
    )
    assert [each["routes"]["n"] for each in found["periods"].values()] == [3, 2, 2]
    assert f"1,{round(1120 / 12, 3)}," in (tmp_path / "checked/route_errors.csv").read_text()
    assert (tmp_path / "checked/evening/validation.html").exists()

    # Counts that state no hours are for the whole day, and are shared out by departures.
    (tmp_path / "whole.csv").write_text("route,boardings\n1,880\n2,240\n")
    assert run_tndp(capsys, "calibrate", home / "town", "--counts", "whole.csv", "-o", "whole")[0] == 0
    first = [city.calibration.routes[0].counted for city in tndp.load_day("whole").instances]
    assert first == pytest.approx([880 * departures / 88 for departures in (12, 8, 4)])
