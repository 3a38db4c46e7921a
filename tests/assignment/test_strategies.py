from dataclasses import replace

import numpy as np
import pytest
import reference
from small_cities import city, line, random_city

from tndp.assignment import tiling
from tndp.assignment.hyperpaths import Hyperpaths
from tndp.assignment.layout import Pairs
from tndp.io.native.instance import read_instance, write_instance
from tndp.measures.evaluator import Evaluator
from tndp.model.config import ModelSettings

TOTALS = ("access_hours", "waiting_hours", "in_vehicle_hours", "boardings", "transfers", "unsatisfied")


@pytest.fixture(autouse=True, params=[None, 1, 7], ids=["whole", "tiles of 1", "tiles of 7"])
def tile_nodes(request, monkeypatch):
    """Every test also runs the way that large cities do."""
    if request.param:
        monkeypatch.setattr(tiling, "TILE_NODES", request.param)


def assigned(instance, **model):
    return Evaluator(instance, ModelSettings(**model)).evaluate(instance.existing, keep_frequencies=True)


def test_worked_example_of_spiess_and_florian():
    a, x, y, b = range(4)
    lines = [
        line("1", [a, b], [25], 5),
        line("2", [a, x, y], [7, 6], 5),
        line("3", [x, y, b], [4, 4], 2),
        line("4", [y, b], [10], 10),
    ]
    result = assigned(city(4, lines=lines, demand=[(a, b, 60)]), transfer_penalty=0)
    assert result.zone_minutes[a] == pytest.approx(27.75)
    assert result.terms.in_vehicle_hours == pytest.approx(23.5)
    assert result.terms.waiting_hours == pytest.approx(4.25)
    assert result.terms.boardings == pytest.approx(1.5 * 60)
    loads = np.concatenate([load for (load,) in result.loads])
    assert loads == pytest.approx([30, 30, 30, 0, 5, 25])


@pytest.mark.parametrize("zones", [1, 2, 63, 64, 65, 130])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"unsatisfied_penalty": 45, "walk_weight": 1.3, "wait_weight": 2, "headway_fraction": 0.7},
        {"unsatisfied_penalty": 1e9, "transfer_penalty": 0},
    ],
)
def test_totals_equal_the_textbook_algorithm(zones, settings, tmp_path):
    instance, model = random_city(zones + 1000 * len(settings), zones), ModelSettings(**settings)
    expected = reference.assign(instance, instance.lines, model)
    write_instance(instance, tmp_path / "city")
    terms = assigned(read_instance(tmp_path / "city"), **settings).terms
    assert zones < 60 or min(expected[name] for name in TOTALS) > 0
    for name in TOTALS:
        assert getattr(terms, name) == pytest.approx(expected[name], rel=1e-4, abs=1e-5), name
    minutes = model.transfer_penalty * expected["transfers"] + 60 * (
        expected["in_vehicle_hours"]
        + model.wait_weight * expected["waiting_hours"]
        + model.walk_weight * expected["access_hours"]
    )
    assert terms.user_cost == pytest.approx(model.value_of_time * minutes / 60, rel=1e-5)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("zero_share", "penalty"), [(0, 5), (0.4, 0), (1, 0)])
@pytest.mark.parametrize("tolerance", [1e-4, 5])
def test_flow_is_conserved_at_every_node(seed, zero_share, penalty, tolerance):
    instance = random_city(seed, 70, zero_share=zero_share)
    model = ModelSettings(transfer_penalty=penalty, unsatisfied_penalty=[150, 1e9][seed % 2])
    evaluator = Evaluator(instance, model)
    supply, network, frequency = evaluator.laid_out(instance.existing)
    result = Hyperpaths(evaluator.solver, network, frequency, tolerance=tolerance).load(evaluator.trips)
    flows, links = result.loads.flows, instance.links
    walkable = ~np.isnan(links.walk_minutes)
    balance = np.zeros(len(instance.nodes.ids))
    np.add.at(balance, instance.connectors.node, flows.access - flows.egress)
    np.add.at(balance, links.head[walkable], flows.walking)
    np.add.at(balance, links.tail[walkable], -flows.walking)
    np.add.at(balance, supply.stops, np.roll(flows.load, 1) - flows.load)
    assert flows.access.sum() > 1000
    assert np.abs(balance).max() < 1e-6 * flows.access.sum()
    assert np.bincount(instance.connectors.zone, flows.access, 70) == pytest.approx(
        result.origins.riding, 1e-5
    )


@pytest.mark.parametrize("seed", range(3))
def test_zero_times_leave_the_expected_cost_alone(seed):
    instance, model = random_city(seed, 20, zero_share=0.4), ModelSettings(transfer_penalty=0)
    expected = reference.assign(instance, instance.lines, model)
    terms = assigned(instance, transfer_penalty=0).terms
    hours = expected["in_vehicle_hours"] + expected["waiting_hours"] + 2 * expected["access_hours"]
    assert terms.in_vehicle_hours + terms.waiting_hours + 2 * terms.access_hours == pytest.approx(hours, 1e-4)
    assert terms.user_cost == pytest.approx(3 * hours, rel=1e-4)


def test_nobody_rides_through_the_end_of_a_loop():
    terms = assigned(city(3, lines=[line("O", [0, 1, 2, 0], [1, 1, 1], 6)], demand=[(2, 1, 60)])).terms
    assert (terms.transfers, terms.waiting_hours) == pytest.approx((60, 10))


def test_nobody_walks_through_a_zone():
    connectors = [(0, 0, 1), (1, 0, 1), (1, 1, 1), (2, 1, 1)]
    terms = assigned(city(2, zones=3, connectors=connectors, demand=[(0, 2, 7), (0, 1, 30), (1, 1, 4)])).terms
    assert (terms.unsatisfied, terms.access_hours, terms.boardings, terms.intrazonal_trips) == (7, 1, 0, 4)


@pytest.mark.parametrize(("penalty", "unsatisfied"), [(20.1, 0), (20.09, 10)])
def test_only_a_trip_above_the_penalty_is_unsatisfied(penalty, unsatisfied):
    instance = city(2, lines=[line("1", [0, 1], [10.1], 6)], demand=[(0, 1, 10)])
    terms = assigned(instance, unsatisfied_penalty=penalty).terms
    assert (terms.unsatisfied, terms.boardings) == pytest.approx((unsatisfied, 10 - unsatisfied))


def test_a_line_that_does_not_run_carries_nobody():
    lines = [line("idle", [0, 1], [1], 0), line("busy", [0, 1], [10], 6)]
    loads = assigned(city(2, lines=lines, demand=[(0, 1, 10)])).loads
    assert [load[0][0] for load in loads] == pytest.approx([0, 10])


@pytest.mark.parametrize("seed", range(4))
def test_stops_closed_to_boarding_or_alighting_equal_the_textbook_algorithm(seed):
    instance, rng = random_city(seed, 40), np.random.default_rng(seed)

    def some(direction):
        return tuple(np.flatnonzero(rng.random(len(direction.stops)) < 0.25).tolist())

    lines = tuple(
        replace(
            x, directions=tuple(replace(d, no_boarding=some(d), no_alighting=some(d)) for d in x.directions)
        )
        for x in instance.lines
    )
    expected = reference.assign(instance, lines, ModelSettings())
    terms = assigned(replace(instance, lines=lines)).terms
    assert terms.objective > 1.01 * assigned(instance).terms.objective
    for name in TOTALS:
        assert getattr(terms, name) == pytest.approx(expected[name], rel=1e-4), name


@pytest.mark.parametrize("zones", [3, 70])
def test_skims_add_up_to_the_trip_minutes(zones):
    instance, model = random_city(5, zones), ModelSettings(unsatisfied_penalty=60)
    minutes = np.full((zones, zones), np.nan)
    for destinations, block in Evaluator(instance, model).skims(instance.existing):
        minutes[:, destinations] = block
    demand, result = instance.demand, assigned(instance, unsatisfied_penalty=60)
    each = minutes[demand.origin, demand.destination]
    assert not np.isnan(minutes).any()
    assert demand.trips[np.isinf(each)].sum() == pytest.approx(result.terms.unsatisfied)
    total = (demand.trips * np.where(np.isinf(each), 60, each)).sum()
    assert total / result.terms.trips == pytest.approx(result.trip_minutes)


@pytest.mark.parametrize("step", range(8))
def test_riders_change_at_the_last_of_equally_good_stops_whatever_the_rounding(step):
    minutes = np.array([1.1, 2.3, 0.7, 1.9, 3.1]) * (1 + step * 1e-6)
    lines = [line("first", range(5), minutes[:4], 7), line("second", range(1, 6), minutes[1:], 9)]
    first, second = assigned(city(6, demand=[(0, 5, 10)], lines=lines)).loads
    assert (first[0].tolist(), second[0].tolist()) == ([10] * 4, [0, 0, 0, 10])


def test_kept_labels_load_other_demand_without_settling_again():
    instance, model = random_city(3, 70), ModelSettings()
    evaluator, demand = Evaluator(instance, model), instance.demand
    paths = evaluator.hyperpaths(instance.existing, keep=True)
    assert paths.load(evaluator.trips).rounds > 0
    evaluator.evaluate(instance.existing[:3])
    other = replace(demand, trips=demand.trips * np.random.default_rng(0).uniform(0.1, 3, len(demand.trips)))
    again = paths.load(evaluator.solver.trips(Pairs(other.origin, other.destination, other.trips)))
    expected = reference.assign(replace(instance, demand=other), instance.lines, model)
    assert again.rounds == 0
    assert again.loads.flows.boardings.sum() == pytest.approx(expected["boardings"], rel=1e-4)
    assert again.loads.riding_minutes == pytest.approx(60 * expected["in_vehicle_hours"], rel=1e-4)
