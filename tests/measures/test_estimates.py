from dataclasses import replace

import numpy as np
import pytest
import reference
from small_cities import line, random_city

from tndp.measures.estimates import Estimator, assess
from tndp.measures.evaluator import Evaluator
from tndp.measures.moves import Move
from tndp.model.config import ModelSettings


def scaled(line, factor):
    return replace(
        line, directions=tuple(replace(d, frequency=d.frequency * factor) for d in line.directions)
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_matches_finite_differences_of_the_textbook_solver(seed):
    city, model, step = random_city(seed, 12), ModelSettings(unsatisfied_penalty=1e4), 1e-5
    plan = city.existing

    def cost(position, factor):
        lines = [scaled(line, factor) if at == position else line for at, line in enumerate(plan)]
        totals = reference.assign(city, (*lines, *city.fixed_lines), model)
        hours = 2 * totals["access_hours"] + totals["waiting_hours"] + totals["in_vehicle_hours"]
        return 60 * hours + model.transfer_penalty * totals["boardings"]

    slopes = [(cost(at, 1 - step) - cost(at, 1 + step)) / (2 * step) for at in range(len(plan))]
    assert max(slopes) > 100
    assert assess(Evaluator(city, model), plan).saving == pytest.approx(slopes, rel=2e-3, abs=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_a_move_worked_out_on_the_old_labels_equals_a_fresh_assignment_along_a_chain(seed):
    city, model, rng = random_city(seed, 40, lines=30), ModelSettings(), np.random.default_rng(seed)
    # A line that never runs brings every node into a move's region.
    everywhere = line("none", list(range(60)), [1] * 59, 0)
    evaluator, plan = Evaluator(city, model), city.existing[:12]
    running = assess(evaluator, plan).minutes
    for _ in range(40):
        moves = [
            Move(
                "any",
                tuple(rng.permutation(len(plan))[: rng.integers(3)].tolist()),
                tuple(
                    scaled(city.existing[at], rng.uniform(0.3, 2))
                    for at in rng.integers(28, size=rng.integers(3))
                ),
            )
            for _ in range(6)
        ]
        wide = [move._replace(new=(*move.new, everywhere)) for move in moves]
        estimator = Estimator(evaluator, plan, rounds=40)
        estimates = estimator.estimates(wide)
        plans = [(*(x for at, x in enumerate(plan) if at not in move.gone), *move.new) for move in moves]
        for estimate, after in zip(estimates, plans, strict=True):
            fresh = assess(Evaluator(city, model), after)
            assert estimator.outcome.zone_minutes + estimate.by_zone == pytest.approx(
                fresh.zone_minutes, rel=1e-4
            )
        plan, running = plans[0], running + estimates[0].minutes
    assert running == pytest.approx(assess(evaluator, plan).minutes, rel=1e-4)
