"""How much a design gains on a city of some size. Small towns cannot show that a search got worse."""

import numpy as np

import tndp
from tndp.assignment.threads import Threads
from tndp.cities.generated import generate_city
from tndp.demand.microzones import refine
from tndp.measures.evaluator import Evaluator
from tndp.redesign.solve import find_design

# Seeds 1 to 3 gain 4.7 to 4.9% with this effort, and headways alone 1.4%.
LEAST_GAIN = 0.045


def test_a_design_for_88_lines_gains_far_more_than_headways_alone_for_todays_money():
    city = generate_city(64, 1)
    found = tndp.design(city, moves=8000, seed=1, cores=1)
    today, new = (tndp.evaluate(city, plan, keep_frequencies=True) for plan in (city.existing, found.plan))
    assert 1 - new.trip_minutes / today.trip_minutes >= LEAST_GAIN
    for cost in ("bus_hours", "vehicle_km", "buses"):
        assert getattr(found.comparison.after, cost) <= getattr(found.comparison.before, cost) * (1 + 1e-9)


def test_threads_give_the_same_design_and_the_same_loads():
    """The city is large enough for its blocks of destinations, and its draws, to be shared out."""
    city = refine(generate_city(64, 1))
    one, three = (find_design(city, tndp.Config(design={"moves": 700, "cores": n})).plan for n in (1, 3))
    assert one == three != city.existing
    first, second = (
        Evaluator(city, tndp.Config().model, threads=Threads(n)).evaluate(one, keep_frequencies=True)
        for n in (1, 3)
    )
    assert first.terms == second.terms and np.array_equal(
        *(np.concatenate(sum(map(list, x.loads), [])) for x in (first, second))
    )
