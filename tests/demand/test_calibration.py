"""A known matrix gives counts. A fit to them must forecast a network that it never saw."""

import json
from dataclasses import replace

import numpy as np
import pytest
from command_line import run_tndp
from counted_city import by_route, cities, counted, error

import tndp
from tndp.io.native.instance import write_instance
from tndp.model import Demand
from tndp.redesign.robustness import Robustness, Scored

QUICK = tndp.Config(fit={"folds": 0})
NO_TRIPS = Demand(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))


@pytest.fixture(scope="module")
def counts(tmp_path_factory):
    path = tmp_path_factory.mktemp("counts") / "counts.csv"
    counted(cities()[1]).to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def fitted(counts):
    return tndp.calibrate(cities()[0], counts)


def changed_network(city):
    """A third of the lines go, a third run twice as often, and three are new."""
    pool = tndp.generate_routes(city, config=tndp.Config(routes={"a": 3, "b": 0, "c": 0}))
    lines = city.existing
    doubled = (line.with_frequency(2 * line.directions[0].frequency) for line in lines[1::3])
    return (*lines[2::3], *doubled, *(line.with_frequency(8) for line in pool))


@pytest.mark.parametrize("start", ["matrix", "people", "counts"])
def test_a_fit_forecasts_a_changed_network(counts, start):
    known, true = cities()
    given = {"matrix": known, "people": replace(known, demand=NO_TRIPS)}
    given["counts"] = replace(given["people"], people=None, microzones=None)
    city = tndp.calibrate(given[start], counts, config=QUICK)
    assert city.calibration.start == start

    plan, today = changed_network(known), by_route(true)
    truth = by_route(true, plan)
    unfitted = by_route(known, plan) * today.sum() / by_route(known).sum()
    no_change = today.reindex(truth.index, fill_value=0)
    assert error(by_route(city), today) < 0.05
    assert error(by_route(city, plan), truth) < 0.1
    assert min(error(unfitted, truth), error(no_change, truth)) > 0.25


def test_single_rides_are_joined_into_trips(counts):
    """Fare cards see each ride alone, so their matrix has too many trips, and none that transfers."""
    known, true = cities()
    rows, zone_of = counted(true), dict(zip(known.microzones.node, known.microzones.zone, strict=True))
    rides = np.zeros((40, 40))
    for _, run in rows.groupby(["route", "direction"]):
        aboard = np.zeros(40)
        for stop, on, off in zip(run.stop, run.boardings, run.alightings, strict=True):
            zone, leaving = zone_of[known.nodes.index[stop]], aboard * off / max(aboard.sum(), 1e-9)
            rides[:, zone] += leaving
            aboard = (aboard - leaving).clip(min=0)
            aboard[zone] += on
    pairs = [each.astype(np.int32) for each in np.nonzero(rides > 0)]
    given = replace(known, demand=Demand(*pairs, rides[rides > 0]), demand_kind="observed")
    city = tndp.calibrate(given, counts, config=QUICK)
    plan = changed_network(known)
    truth = by_route(true, plan)
    assert error(by_route(city, plan), truth) < 0.1 < error(by_route(given, plan), truth)
    assert city.demand.trips.sum() < rides.sum()


def test_the_reported_boardings_are_those_of_an_assignment(fitted):
    modelled, truth = by_route(fitted), by_route(cities()[1])
    for route in fitted.calibration.routes:
        assert route.fitted == pytest.approx(modelled[route.route], rel=1e-3, abs=0.05)
        assert route.counted == pytest.approx(truth[route.route], abs=0.01)


def test_unseen_fits_meet_the_counts_with_other_trips(fitted):
    truth, lengths = by_route(cities()[1]), []
    for demand in fitted.calibration.unseen.values():
        assert error(by_route(replace(fitted, demand=demand)), truth) < 0.08
        ends = fitted.zones.coordinates[demand.origin] - fitted.zones.coordinates[demand.destination]
        lengths.append(np.average(np.hypot(*ends.T), weights=demand.trips))
    assert len(lengths) == 3 and max(lengths) > 1.02 * min(lengths)


def test_a_route_that_is_left_out_does_not_see_its_counts(fitted, tmp_path):
    known, true = cities()
    rows, name = counted(true), known.existing[0].name
    rows.loc[rows.route == name, ["boardings", "alightings"]] *= 2
    rows.to_csv(tmp_path / "doubled.csv", index=False)
    before, after = (
        next(route for route in city.calibration.routes if route.route == name)
        for city in (fitted, tndp.calibrate(known, tmp_path / "doubled.csv"))
    )
    assert after.left_out == before.left_out and after.fitted > 1.5 * before.fitted


@pytest.mark.parametrize("key", ["route", "stop"])
def test_counts_by_route_or_by_stop_alone_are_met(key, tmp_path):
    known, true = cities()
    truth = counted(true).groupby(key).boardings.sum()
    truth.to_csv(tmp_path / "counts.csv")
    city = tndp.calibrate(known, tmp_path / "counts.csv", config=QUICK)
    before, after = (counted(each).groupby(key).boardings.sum() for each in (known, city))
    assert error(after, truth) < 0.3 * error(before * truth.sum() / before.sum(), truth)


def test_the_command_stores_the_fit(fitted, counts, tmp_path, capsys):
    old, new, again = (tmp_path / name for name in ("old", "new", "again"))
    write_instance(cities()[0], old)
    status, said = run_tndp(capsys, "calibrate", old, "--counts", counts, "--out", new, "--seed", 7)
    assert status == 0 and "left out of a fit in turn: RMSE" in said, said
    stored = tndp.load_instance(new)
    assert stored.lines == tndp.load_instance(old).lines and stored.nodes.ids == fitted.nodes.ids
    # The seed picks the routes to leave out, and nothing else.
    assert np.array_equal(stored.demand.trips, fitted.demand.trips)
    assert stored.calibration.routes != fitted.calibration.routes
    assert np.array_equal(stored.calibration.counts.riders, fitted.calibration.counts.riders)
    for name, demand in fitted.calibration.unseen.items():
        assert np.array_equal(stored.calibration.unseen[name].trips, demand.trips)
    write_instance(stored, again)
    assert all((new / file.name).read_bytes() == file.read_bytes() for file in again.iterdir())

    (new / "fit_demand.csv").unlink()
    with pytest.raises(tndp.TndpError, match="remove the key `calibrated`"):
        tndp.load_instance(new)


def test_a_design_gives_its_gain_on_each_unseen_fit(fitted, tmp_path):
    design = tndp.design(fitted, moves=100, cores=1, out=tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    gains = {}
    for name, demand in fitted.calibration.unseen.items():
        city = replace(fitted, demand=demand)
        before, after = (tndp.evaluate(city, plan, keep_frequencies=True) for plan in (None, design.plan))
        gains[name] = 1 - after.trip_minutes / before.trip_minutes
    assert summary["robustness"]["unseen_fits"] == pytest.approx(gains) and len(set(gains.values())) == 3
    assert design.gain_range[0] <= min(gains.values()) and max(gains.values()) <= design.gain_range[1]
    said = " ".join([*summary["alerts"], *summary["notes"]])
    assert "did not see" in said and "never checked" not in said and "at random" not in said


def test_a_gain_that_an_unseen_fit_undoes_is_said_first():
    gain, loss = Scored(50, 49), Scored(50, 51)
    assert not Robustness(gain, (gain, gain), ("a", "b"), gain, (1, 1)).alerts
    assert "on 1 of the 2" in Robustness(gain, (gain, loss), ("a", "b"), gain, (1, 1)).alerts[0]


def test_a_start_that_the_instance_lacks_is_refused(counts):
    with pytest.raises(tndp.TndpError, match=r"`fit\.start` is `people`"):
        tndp.calibrate(replace(cities()[0], people=None), counts, config=tndp.Config(fit={"start": "people"}))
