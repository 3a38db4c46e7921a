"""Annealing that estimates many moves and evaluates few."""

import numpy as np
import pytest
from network.route_cities import city, two_way

import tndp
from tndp.cities.generated import generate_city
from tndp.measures.evaluator import Evaluator
from tndp.study import posing as scenario
from tndp.study.screening import estimate


@pytest.fixture(scope="module")
def town():
    instance = generate_city(16, 1)
    return instance, tndp.generate_routes(instance, config=tndp.Config(routes={"a": 10, "b": 20, "c": 10}))


def test_an_estimate_is_exact_where_lines_call_everywhere_and_frequencies_are_bound():
    ways = {(a, b): 3.0 + a + b for a in range(4) for b in range(4) if a != b}
    instance = city([(0, 0), (4, 0), (4, 4), (0, 4)], ways)
    weights = {"operator_weight": 0.3, "user_weight": 2, "unsatisfied_weight": 5}
    evaluator = Evaluator(
        instance, tndp.Config(model={"min_frequency": 6, "max_frequency": 6, **weights}).model
    )
    plan = (two_way(instance, "x", [0, 1, 2, 3]),)
    others = [two_way(instance, "y", stops) for stops in ([1, 0, 2, 3], [2, 0, 1, 3], [0, 3, 2, 1])]
    exact = [evaluator.score([line]).objective - evaluator.score(plan).objective for line in others]
    assert estimate(evaluator, plan, [{0: line} for line in others]) == pytest.approx(exact, rel=1e-3)


def test_only_the_most_hopeful_moves_are_evaluated_and_the_others_are_counted_apart(town, monkeypatch):
    estimated, hopeful, scored, score = [], set(), [], Evaluator.score

    def watched(evaluator, plan, moves):
        values = estimate(evaluator, plan, moves)
        estimated.extend(moves)
        bar = np.sort(values)[:10].max()
        hopeful.update(
            x._key for move, v in zip(moves, values, strict=True) if v <= bar for x in move.values()
        )
        return values

    monkeypatch.setattr(scenario, "estimate", watched)
    monkeypatch.setattr(Evaluator, "score", lambda self, plan: scored.append(plan) or score(self, plan))
    config = tndp.Config(search={"population": 2}, annealing={"evaluations": 60, "screen": 4})
    result = tndp.solve(*town, lines=6, config=config)
    last = result.history[-1]
    assert len(scored) <= last["evaluations"] == 60 < last["screened"] == len(estimated)
    assert {line._key for plan in scored[2:] for line in plan} <= hopeful | {
        x._key for p in scored[:2] for x in p
    }
    assert last["best"] == tndp.evaluate(town[0], result.plan).terms.objective < result.history[0]["best"]


def test_nothing_is_screened_by_default(town, monkeypatch):
    monkeypatch.setattr(scenario, "estimate", lambda *_: pytest.fail("a move was estimated"))
    config = tndp.Config(search={"population": 2}, annealing={"evaluations": 20})
    assert "screened" not in tndp.solve(*town, lines=6, config=config).history[-1]
