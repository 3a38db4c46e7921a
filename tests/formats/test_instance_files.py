from dataclasses import replace
from pathlib import Path

import pytest
from formats_samples import TOWN, assert_same_instance, write_town

from tndp.errors import InputError
from tndp.io.native.instance import FILES, read_instance, write_instance
from tndp.io.native.lines import read_lines, write_lines


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_files_of_format_1_give_their_values(tmp_path):
    town = read_instance(write_town(tmp_path))
    assert town.nodes.ids == ("007", "NA", "7")
    assert town.nodes.terminal.tolist() == [True, False, True]
    assert town.zones.ids == ("7", "z")
    assert town.zones.coordinates[1] == pytest.approx([12.51, 41.905])
    assert (town.demand.origin.tolist(), town.demand.trips.tolist()) == ([0, 1], [100, 50.5])
    bus, metro = town.lines
    assert [(d.stops, d.minutes, d.km, d.frequency) for d in bus.directions] == [
        ((0, 1, 2), (4, 6), (1, 1.25), 6),
        ((1, 0), (5,), (1,), 4),
    ]
    # 0.01 degrees are 1.112 km northwards and, at this latitude, 0.828 km eastwards.
    assert metro.fixed and metro.directions[0].km == pytest.approx([1.386], abs=1e-3)


def test_without_connectors_each_node_is_a_zone_and_demand_may_be_empty(tmp_path):
    town = read_instance(write_town(tmp_path, connectors=None, lines=None, demand="from,to,trips\n"))
    assert town.zones.ids == town.nodes.ids
    assert town.connectors.minutes.tolist() == [0, 0, 0]
    assert not town.lines and not len(town.demand.trips)


def test_zones_file_may_write_7_as_7_point_0_unless_it_lists_both(tmp_path):
    town = read_instance(write_town(tmp_path, zones="id,lon,lat\n7.0,12.6,42\n"))
    assert town.zones.ids == ("7", "z")
    assert town.zones.coordinates[0].tolist() == [12.6, 42]
    town = read_instance(write_town(tmp_path, zones="id,lon,lat\n7.0,12.6,42\n7,12.5,41.9\n"))
    assert town.zones.ids == ("7.0", "7", "z")


def test_zones_file_places_zones_and_may_list_one_with_no_connector(tmp_path):
    town = read_instance(write_town(tmp_path, zones="id,lon,lat\nfar,12.6,42\nz,12.52,41.92\n"))
    assert town.zones.ids == ("far", "z", "7")
    assert town.zones.coordinates.tolist() == [[12.6, 42], [12.52, 41.92], [12.5, 41.9]]
    assert town.demand.origin.tolist() == [2, 1]


def test_repeats_add_up_or_keep_the_quickest(tmp_path):
    more = {"links": "007,NA,0.9,3,\n007,NA,2,9,11\n", "demand": "7,z,1\n7,z,2\n", "connectors": "7,007,1\n"}
    town = read_instance(write_town(tmp_path, **{key: TOWN[f"{key}.csv"] + more[key] for key in more}))
    links = town.links
    assert (len(links.km), links.km[0], links.bus_minutes[0], links.walk_minutes[0]) == (4, 0.9, 3, 11)
    assert town.demand.trips.tolist() == [103, 50.5]
    assert town.connectors.minutes.tolist() == [1, 3, 1.5]


@pytest.mark.parametrize(
    ("file", "row", "message"),
    [
        ("nodes", "a b,12,41,,", "nodes.csv, row 5.*holds a space"),
        ("nodes", "NA,12,41,,", "nodes.csv, row 5.*row 3 too"),
        ("nodes", "b,290000,4640000,,", "nodes.csv, row 5.*not on the globe"),
        ("links", "007,07,1,1,1", "links.csv, row 6: unknown node '07'"),
        ("links", "007,7,,1,1", "links.csv, row 6: `km` is empty"),
        ("connectors", "z,q,1", "connectors.csv, row 5: unknown node 'q'"),
        ("demand", "007,z,1", "demand.csv, row 4: unknown zone '007'"),
        ("lines", "2,0,bus,0,6,007 7,3", "lines.csv, row 5: there is no link from '007' to '7'"),
        ("lines", "2,0,rail,1,6,007 7,", "lines.csv, row 5: there is no link.*own `minutes`"),
        ("lines", "2,0,bus,0,6,7 NA,", "lines.csv, row 5.*closed to buses"),
        ("lines", "2,0,bus,0,6,007 q,", "lines.csv, row 5: unknown node 'q'"),
        ("lines", "2,0,bus,0,6,007,", "lines.csv, row 5.*fewer than two"),
        ("lines", "2,0,bus,0,6,007 NA,1 2", "lines.csv, row 5: 2 stops need 1"),
        ("lines", "2,0,bus,0,6,007 NA,-1", "lines.csv, row 5.*negative"),
        ("lines", "2,0,bus,2,6,007 NA,", "lines.csv, row 5: `fixed` is '2'"),
        ("lines", "1,1,bus,0,6,007 NA,", "lines.csv, row 5.*direction '1' twice"),
        ("lines", "M,1,metro,0,6,007 NA,", "lines.csv, row 5.*another `mode` or `fixed`"),
    ],
)
def test_a_fault_is_told_once_with_file_and_row(tmp_path, file, row, message):
    with pytest.raises(InputError, match=message) as raised:
        read_instance(write_town(tmp_path, **{file: TOWN[f"{file}.csv"] + row}))
    assert len(raised.value.faults) == 1


def test_a_line_with_its_own_minutes_may_use_a_link_closed_to_buses(tmp_path):
    town = read_instance(write_town(tmp_path, lines=TOWN["lines.csv"] + "2,0,bus,0,0,7 NA,3\n"))
    (direction,) = town.lines[-1].directions
    assert (direction.minutes, direction.km, direction.frequency) == ((3,), (1.25,), 0)


def test_a_newer_format_is_refused_before_anything_else(tmp_path):
    with pytest.raises(InputError, match="newer.*Upgrade") as raised:
        read_instance(write_town(tmp_path, instance="format_version: 2\n", nodes="unheard of"))
    assert len(raised.value.faults) == 1


def test_an_instance_reads_back_the_same_and_writes_the_same_bytes(tmp_path):
    town = read_instance(write_town(tmp_path / "typed"))
    town = replace(
        town,
        nodes=replace(town.nodes, ids=("-1", "=a", "007"), names=("@home", "", "+")),
        demand=replace(town.demand, trips=town.demand.trips / 3),
        name="No",
        credits=("Streets: © them",),
        demand_kind="modelled",
    )
    write_instance(town, tmp_path / "one")
    again = read_instance(tmp_path / "one")
    assert_same_instance(town, again)
    write_instance(again, tmp_path / "two")
    assert contents(tmp_path / "one") == contents(tmp_path / "two")


def test_lines_that_share_a_name_stay_apart(tmp_path):
    town = read_instance(write_town(tmp_path))
    bus = town.lines[0]
    write_lines([bus, bus, replace(bus, name="1~2")], town, tmp_path / "plan.csv")
    plan = read_lines(tmp_path / "plan.csv", town)
    assert [line.name for line in plan] == ["1", "1~3", "1~2"]
    assert all(line.directions == bus.directions for line in plan)


def test_writing_over_an_instance_keeps_other_files_and_no_old_lines(tmp_path):
    town = read_instance(write_town(tmp_path, notes="mine"))
    write_instance(replace(town, lines=()), tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {*FILES, "notes.csv"}
    assert (tmp_path / "notes.csv").read_text() == "mine"
    assert read_instance(tmp_path).lines == ()


# Six tables are written, five old files leave and seven new ones arrive.
@pytest.mark.parametrize("failing", range(18))
def test_a_failure_at_any_step_leaves_the_old_instance(tmp_path, monkeypatch, failing):
    town = read_instance(write_town(tmp_path, notes="mine"))
    before, steps, move = contents(tmp_path), iter(range(99)), Path.replace

    def fail_once(source, target):
        if next(steps) == failing:
            raise OSError("no space left")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", fail_once)
    with pytest.raises(OSError, match="no space"):
        write_instance(replace(town, lines=()), tmp_path)
    assert contents(tmp_path) == before
