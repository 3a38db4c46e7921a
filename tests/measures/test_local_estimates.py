"""The estimator as a design runs it: its default rounds, on the moves that the search itself draws."""

import numpy as np
import pytest
from scipy.stats import spearmanr

import tndp
from tndp.cities.generated import generate_city
from tndp.measures.estimates import Estimator
from tndp.measures.moves import batch_of
from tndp.model.day import as_day
from tndp.redesign.edits import Edits
from tndp.redesign.moves import Proposals
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.penalties import Penalties


def estimated_and_exact(city, config, routes):
    """Arrays over the moves: is it a new headway; the minutes and overload that it adds, by each method."""
    around, rng = Neighbourhood(as_day(city), config), np.random.default_rng(1)
    plan, evaluator, constraints = city.existing, around.evaluators[0].exact, around.constraints
    unit_costs = constraints.unit_costs(Penalties(constraints).multiplier)
    proposals = Proposals(around, (plan,), around.briefs[0].today.saving[None], unit_costs)
    edits = Edits(around, proposals, routes, (1,), np.zeros(0, np.int64))
    drawn = [*map(edits.move, range(len(edits.keys))), *proposals.without_paths(routes, rng)]
    moves = [x[0] for x in drawn + [proposals.headway(0, at, rng) for at in range(len(plan))] if x]
    estimator, batch = Estimator(evaluator, plan), batch_of(evaluator, moves)
    estimated = [minutes := estimator.screen(batch).total, estimator.overloads(batch, minutes)]
    plans = [[*(line for at, line in enumerate(plan) if at not in m.gone), *m.new] for m in moves]
    exact = (np.array([scored(city, config, each) for each in plans]) - scored(city, config, plan)).T
    return np.array([move.kind == "headway" for move in moves]), np.array(estimated), exact


def scored(city, config, plan):
    found = tndp.evaluate(city, plan, config=config, keep_frequencies=True)
    return np.array([found.trip_minutes * found.terms.trips, found.terms.overloaded_passenger_km])


@pytest.fixture(scope="module")
def added():
    """Estimated and exact changes, by measure and kind of move. Small buses make many lines full."""
    config = tndp.Config(model={"vehicle_capacity": 60}, design={"standards": False})
    headway, estimated, exact = estimated_and_exact(generate_city(64, 1), config, routes=250)
    return {
        (measure, kind): (estimated[row, chosen], exact[row, chosen])
        for row, measure in enumerate(("minutes", "overload"))
        for kind, chosen in (("headway", headway), ("route", ~headway))
    }


# Each limit leaves a margin on the worst of the cities of seeds 1 to 3. Errors are shares of the summed exact
# changes. For a new route the overload is rough and too hopeful, which the search corrects for.
@pytest.mark.parametrize(
    ("measure", "kind", "least_rank", "least_signs", "bias", "most_error"),
    [
        ("minutes", "headway", 0.99, 1, (-0.04, 0.04), 0.04),
        ("minutes", "route", 0.98, 0.98, (-0.07, 0.07), 0.15),
        ("overload", "headway", 0.8, 0.93, (-0.1, 0.1), 0.36),
        ("overload", "route", 0.65, 0.78, (-1.25, 0.1), 1.35),
    ],
)
def test_estimates_agree_with_exact_assignments(
    added, measure, kind, least_rank, least_signs, bias, most_error
):
    estimated, exact = added[measure, kind]
    assert min((exact < 0).sum(), (exact > 0).sum()) >= 10
    assert spearmanr(estimated, exact).statistic >= least_rank
    larger_half = abs(exact) > np.median(abs(exact))
    assert np.mean(np.sign(estimated[larger_half]) == np.sign(exact[larger_half])) >= least_signs
    errors = (estimated - exact) / abs(exact).sum()
    assert bias[0] <= errors.sum() <= bias[1]
    assert abs(errors).sum() <= most_error
