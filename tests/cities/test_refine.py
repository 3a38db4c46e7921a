"""Spreading zones over their stops: `refine`, and the commands that write and check microzones."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from command_line import run_tndp
from small_cities import city, line, random_city

import tndp
from tndp.demand import microzones
from tndp.demand.microzones import LEFT_OUT, refine
from tndp.io.native.instance import write_instance
from tndp.model import People, Zones
from tndp.network.geometry.walking import DETOUR, WALK_MINUTES_PER_KM

RELEASED = Path(__file__).parents[1] / "released"


def street(**changes):
    """Nodes 0 to 6 lie 300 m apart, and the bus passes 3 by. Zones lie 100 m off nodes 1 and 5."""
    town = city(
        7,
        zones=2,
        walks=[(a, b, 4) for a in range(7) for b in range(7) if abs(a - b) == 1],
        connectors=[(0, 1, 2), (1, 5, 2)],
        demand=[(0, 1, 60), (0, 0, 30)],
        lines=[line("1", [0, 1, 2, 4, 5, 6], [1] * 5, 6, both_ways=True)],
    )
    nodes = replace(town.nodes, coordinates=np.array([[0.3 * node, 0] for node in range(7)]))
    zones = Zones(town.zones.ids, np.array([[0.3, 0.1], [1.51, 0.1]]))
    return replace(town, nodes=nodes, zones=zones, **changes)


def people(*places):
    x, zone, homes, jobs = np.array(places, float).T
    return People(np.column_stack([x, 0 * x]), zone.astype(np.int32), {"population": homes, "jobs": jobs})


def shares(town, column):
    micro = town.microzones
    rows = zip(micro.zone.tolist(), micro.node.tolist(), getattr(micro, column).tolist(), strict=True)
    return pytest.approx({(zone, node): share for zone, node, share in rows if share}, abs=1e-5)


PEOPLE = people((0, 0, 90, 0), (0.5, 0, 10, 100), (1.5, 1, 5, 5), (9, -1, 50, 50))
EVEN = {(0, 0): 1 / 3, (0, 1): 1 / 3, (0, 2): 1 / 3, (1, 4): 1 / 3, (1, 5): 1 / 3, (1, 6): 1 / 3}


def test_with_no_people_or_evenly_each_stop_of_a_zone_gets_the_same():
    for town in (refine(street()), refine(street(people=PEOPLE), evenly=True)):
        assert shares(town, "origins") == EVEN and shares(town, "destinations") == EVEN
        assert town.microzones.minutes == pytest.approx(0.1 * DETOUR * WALK_MINUTES_PER_KM, abs=0.02)


def test_modelled_trips_run_from_homes_to_jobs_and_a_users_own_from_either():
    east = {(1, node): 1 / 3 for node in (4, 5, 6)}
    town = refine(street(people=PEOPLE, demand_kind="modelled"))
    assert shares(town, "origins") == {(0, 0): 0.9, **{(0, node): 0.1 / 3 for node in (1, 2, 3)}, **east}
    assert shares(town, "destinations") == {**{(0, node): 1 / 3 for node in (1, 2, 3)}, **east}
    either = {(0, 0): 0.45, **{(0, node): 0.55 / 3 for node in (1, 2, 3)}, **east}
    town = refine(street(people=PEOPLE))
    assert shares(town, "origins") == either and shares(town, "destinations") == either


def test_with_no_lines_every_node_gets_riders():
    assert refine(street(lines=())).microzones.node.tolist() == list(range(7))


def test_zones_that_are_stops_stay_where_they_are():
    town = street()
    own = city(7, demand=[(0, 6, 5), (3, 5, 7)])
    town = replace(
        town, zones=Zones(own.zones.ids, town.nodes.xy), connectors=own.connectors, demand=own.demand
    )
    assert shares(refine(town), "origins") == {(node, node): 1 for node in range(7)}
    assert tndp.evaluate(refine(town)).trip_minutes == pytest.approx(tndp.evaluate(town).trip_minutes)


@pytest.mark.parametrize("seed", range(5))
def test_shares_sum_to_one_and_a_zone_that_is_cut_off_stays_so(seed):
    town, rng = random_city(seed, 12), np.random.default_rng(seed)
    counts = {name: rng.integers(0, 3, 40) * 10.0 for name in ("population", "jobs")}
    crowd = People(rng.uniform(0, 10, (40, 2)), rng.integers(-1, 10, 40).astype(np.int32), counts)
    for each in (town, replace(town, people=crowd, demand_kind="modelled")):
        micro = refine(each).microzones
        for share in (micro.origins, micro.destinations):
            assert np.bincount(micro.zone, share) == pytest.approx(1.0 * (np.arange(12) != 5), abs=1e-4)


@pytest.mark.parametrize(("pairs", "ends"), [(36, 6), (35, 2), (1, 2)])
def test_past_the_cap_destinations_merge_within_their_zone(monkeypatch, pairs, ends):
    monkeypatch.setattr(microzones, "_MOST_PAIRS", pairs)
    town = refine(street())
    micro = town.microzones
    assert shares(town, "origins") == EVEN
    assert min(ends, 6) <= np.count_nonzero(micro.destinations) <= max(pairs // 6, 2)
    assert np.bincount(micro.zone, micro.destinations) == pytest.approx([1, 1], abs=1e-5)


def test_trips_within_a_zone_count_and_the_warnings_about_them_go(tmp_path, capsys):
    write_instance(street(warnings=(f"30 {LEFT_OUT}", "Another.")), tmp_path / "old")
    assert "stay within one zone" in run_tndp(capsys, "check", tmp_path / "old")[1]
    assert run_tndp(capsys, "refine", tmp_path / "old", "--out", tmp_path / "new")[0] == 0
    text = run_tndp(capsys, "check", tmp_path / "new")[1]
    assert "2 zones with 6 microzones" in text and "within one zone" not in text
    town = tndp.load_instance(tmp_path / "new")
    assert town.warnings == ("Another.",)
    # A third of the 30 trips within the zone start and end at one stop.
    assert tndp.evaluate(town).terms.trips == pytest.approx(80)


def test_check_suspects_walks_in_seconds(tmp_path, capsys):
    town = refine(street())
    write_instance(
        replace(town, microzones=replace(town.microzones, minutes=60 * town.microzones.minutes)), tmp_path
    )
    text = run_tndp(capsys, "check", tmp_path)[1]
    assert "microzones.csv: a walk of over 60 minutes" in text and "even by a direct bus" in text


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("stored", ["2c8e55d/town", "stored/results/town/instance"])
def test_a_released_instance_is_refined_and_no_file_is_lost(stored, tmp_path, capsys):
    old, new, mine = shutil.copytree(RELEASED / stored, tmp_path / "old"), tmp_path / "new", tmp_path / "mine"
    mine.mkdir()
    (mine / "lines.csv").write_text("my plan")
    assert run_tndp(capsys, "refine", old, "--out", new, "--evenly")[0] == 0
    before, after = tndp.load_instance(old), tndp.load_instance(new)
    assert (before.nodes.ids, before.zones.ids, before.lines) == (
        after.nodes.ids,
        after.zones.ids,
        after.lines,
    )
    assert set(after.microzones.zone) == set(before.connectors.zone)
    for taken in (old, new / ".." / "old", mine):
        status, text = run_tndp(capsys, "refine", old, "--out", taken)
        assert status == 1 and "Choose another" in text
    assert contents(old) == contents(RELEASED / stored) and contents(mine) == {"lines.csv": b"my plan"}


def test_the_study_uses_microzones_only_if_asked():
    plain = tndp.load_instance(RELEASED / "2c8e55d/town")
    spread, settings = refine(plain), {"annealing": {"evaluations": 4}, "model": {"min_length": 0}}

    def solved(town, **search):
        config = tndp.Config(**settings, search={"population": 2, **search})
        pool = tndp.generate_routes(town, config=config)
        return tndp.solve(town, pool, lines=2, config=config)

    assert solved(spread).terms == solved(plain).terms
    asked = solved(spread, microzones=True)
    assert asked.terms.objective == pytest.approx(tndp.evaluate(spread, asked.plan).terms.objective)
