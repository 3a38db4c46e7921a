"""How much a design gains on a city of some size. Small towns cannot show that a search got worse."""

import tndp
from tndp.cities.generated import generate_city

# Seeds 1 to 4 gain 5.2 to 5.6% with this effort, and headways alone 1.9%.
LEAST_GAIN = 0.045


def test_a_design_for_88_lines_gains_far_more_than_headways_alone_for_todays_money():
    city = generate_city(64, 1)
    found = tndp.design(city, moves=8000, seed=1, cores=1)
    today, new = (tndp.evaluate(city, plan, keep_frequencies=True) for plan in (city.existing, found.plan))
    assert 1 - new.trip_minutes / today.trip_minutes >= LEAST_GAIN
    for cost in ("bus_hours", "vehicle_km", "buses"):
        assert getattr(found.comparison.after, cost) <= getattr(found.comparison.before, cost) * (1 + 1e-9)
