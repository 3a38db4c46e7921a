"""Full vehicles, against the published example, a queue's exact wait and a solution by bisection."""

import json

import numpy as np
import pytest
from scipy.optimize import brentq
from small_cities import city, line, random_city
from typer.testing import CliRunner

from tndp.cli import app
from tndp.io.native.instance import write_instance
from tndp.measures import averaging
from tndp.measures.crowding import assign_crowded, effective_frequency
from tndp.measures.evaluator import Evaluator
from tndp.model.config import ModelSettings

PAPER = {"vehicle_capacity": 20, "crowding_exponent": 0.2, "headway_fraction": 1, "transfer_penalty": 0}
# The riders from A to B wait over four hours, and must not give up.
PAPER["unsatisfied_penalty"] = 1000
CASES = [(100, 84.26, 40.02), (350, 260.55, 97.42)]


def example(trips, fixed=False):
    """Cepeda, Cominetti and Florian 2006: an express A-C and a local A-B-C."""
    lines = [line("express", [0, 2], [24.01], 16, fixed=fixed), line("local", [0, 1, 2], [20.01] * 2, 6)]
    return city(3, lines=lines, demand=[(0, 1, 10), (1, 2, 10), (0, 2, trips)])


def crowd(town, rounds=None, **settings):
    evaluator = Evaluator(town, ModelSettings(crowding_rounds=rounds, **settings))
    return evaluator, assign_crowded(evaluator, town.existing)


@pytest.mark.parametrize(("trips", "express", "minutes"), CASES)
def test_the_published_example(trips, express, minutes):
    evaluator, crowded = crowd(example(trips), **PAPER)
    assert crowded.evaluation.loads[0][0][0] == pytest.approx(express, abs=0.1)
    assert crowded.evaluation.loads[1][0] == pytest.approx(trips - express + 10, abs=0.1)
    ((destinations, costs),) = evaluator.skims(crowded.evaluation.lines, crowded.effective)
    assert costs[0, destinations.tolist().index(2)] == pytest.approx(minutes, abs=0.1)
    assert crowded.converged
    assert crowded.gap < 1e-3


@pytest.mark.parametrize(("trips", "express", "minutes"), CASES)
def test_the_command_gives_the_example(tmp_path, monkeypatch, trips, express, minutes):
    write_instance(example(trips), tmp_path / "town")
    (tmp_path / "paper.yaml").write_text(json.dumps({"model": PAPER}))
    options = "evaluate town --config paper.yaml --crowding --keep-frequencies --json"
    monkeypatch.chdir(tmp_path)
    terms = json.loads(CliRunner().invoke(app, options, catch_exceptions=False).stdout)
    on_local = (terms["in_vehicle_hours"] * 60 - 20 * 20.01 - trips * 24.01) / (40.02 - 24.01)
    assert trips - on_local == pytest.approx(express, abs=0.1)
    short = 20.01 + 60 / (6 * (1 - np.array([(on_local + 10) / 120, 10 / (120 - on_local)]) ** 0.2))
    total = trips * minutes + 10 * short.sum()
    assert terms["user_cost"] / 3 * 60 == pytest.approx(total, rel=2e-3)
    assert terms["gap"] < 1e-3


def test_the_gap_is_the_papers_after_one_round():
    """At first all 100 take the express. They then wait too long, and would do better to take either line."""
    _, crowded = crowd(example(100), rounds=1, **PAPER)
    express, local = 16 * (1 - (100 / 320) ** 0.2), 6 * (1 - (10 / 120) ** 0.2)
    others = 20 * (20.01 + 60 / local)
    best = (60 + express * 24.01 + local * 40.02) / (express + local)
    assert crowded.gap == pytest.approx(
        (100 * (24.01 + 60 / express) + others) / (100 * best + others) - 1, 1e-3
    )
    assert not crowded.converged


def test_a_fixed_line_fills_only_if_it_has_a_capacity():
    town = example(100, fixed=True)
    for capacity, riders in [({}, 100), ({"rail": 20}, 84.26), ({"rail": 9999, "express": 20}, 84.26)]:
        _, crowded = crowd(town, rounds=300, **PAPER, fixed_capacity=capacity)
        assert crowded.evaluation.fixed_loads[0][0][0] == pytest.approx(riders, abs=0.5)
    assert "'tram'" in crowd(town, **PAPER, fixed_capacity={"tram": 20})[1].notes[0]


def test_riders_who_find_no_place_give_up():
    town = city(2, lines=[line("1", [0, 1], [10], 4)], demand=[(0, 1, 1000)])
    terms = crowd(town)[1].evaluation.terms
    carried = brentq(lambda riders: 5 + 10 + 30 / (4 * (1 - (riders / 360) ** 2)) - 150, 0, 359.9)
    assert terms.boardings == pytest.approx(carried, abs=1)
    assert terms.unsatisfied == pytest.approx(1000 - carried, abs=1)


@pytest.mark.parametrize("share", [0.2, 0.5, 0.8, 0.95])
def test_the_default_exponent_gives_the_wait_of_a_queue_for_random_buses(share):
    """In the queue M/M^90/1, the chance of n riders waiting falls by a constant ratio."""
    riders = share * 6 * 90
    ratio = brentq(lambda r: 6 * sum(r**n for n in range(1, 91)) - riders, 0, 1)
    effective = effective_frequency(
        *np.array([[6.0], [540], [riders], [riders]]), ModelSettings().crowding_exponent
    )
    assert effective[0] == pytest.approx(riders * (1 - ratio) / ratio, rel=0.07)


def test_huge_buses_change_nothing():
    town = random_city(1, 70)
    evaluator, crowded = crowd(town, vehicle_capacity=1e9)
    plain = evaluator.evaluate(town.existing, keep_frequencies=True)
    assert vars(crowded.evaluation.terms) == pytest.approx(vars(plain.terms), rel=1e-4)
    assert (crowded.rounds, crowded.notes) == (1, ())


def test_in_a_full_city_the_gap_falls_and_the_parts_add_up(monkeypatch):
    town = random_city(2, 70)
    (evaluator, early), (_, late) = (crowd(town, rounds, vehicle_capacity=100) for rounds in (10, 300))
    plain, terms = evaluator.evaluate(town.existing, keep_frequencies=True), late.evaluation.terms
    assert late.gap < early.gap / 5
    assert late.evaluation.trip_minutes > plain.trip_minutes
    assert terms.overloaded_passenger_km < plain.terms.overloaded_passenger_km / 50
    hours = terms.in_vehicle_hours + terms.waiting_hours + 2 * terms.access_hours + 5 * terms.transfers / 60
    assert terms.user_cost == pytest.approx(3 * hours, rel=1e-5)

    monkeypatch.setattr(averaging, "_MOST_BYTES", 40_000)
    _, sampled = crowd(town, 10, vehicle_capacity=100)
    assert sampled.evaluation.terms == early.evaluation.terms
    assert sampled.gap == pytest.approx(early.gap, rel=0.5)
    assert "sample" in sampled.notes[-1]


def test_settings_with_capacities_can_be_keys():
    assert len({ModelSettings(fixed_capacity={"rail": places}) for places in (900, 900, 1200)}) == 2
