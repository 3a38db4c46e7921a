"""A day's search, against the plain checker and brute force."""

import json
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from plain_checker import HEADWAYS, broken_day, broken_rules, broken_standards, day_needs
from towns import town

import tndp
from tndp.model.day import Day, Period
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.search import Redesign
from tndp.redesign.solve import find_day_design


def day_of(city, seed, hours=(3, 6, 2), resting=0.15):
    """Each period has its own trips, speeds and headways, and some lines rest."""
    rng, cities = np.random.default_rng(seed), []
    for _ in hours:
        pace = rng.uniform(0.8, 1.2)
        lines = [
            replace(
                line,
                directions=tuple(
                    replace(d, minutes=tuple(pace * x for x in d.minutes)) for d in line.directions
                ),
            ).with_frequency(rng.choice([1, 2, 3.5, 4, 6]).item())
            for line in city.existing
            if rng.random() >= resting
        ]
        trips = city.demand.trips * rng.uniform(0.3, 2) * rng.uniform(0.2, 1.8, len(city.demand.trips))
        links = replace(city.links, bus_minutes=pace * city.links.bus_minutes)
        demand = replace(city.demand, trips=trips)
        cities.append(replace(city, lines=(*lines, *city.fixed_lines), demand=demand, links=links))
    return Day(tuple(Period(f"p{at}", "", x) for at, x in enumerate(hours)), tuple(cities))


def settings(**wishes):
    return tndp.Config(design={"moves": 400, "cores": 1} | wishes, model={"vehicle_capacity": 60})


def designed(day, config):
    return [found.plan for found in find_day_design(day, config)]


def minutes(city, plan, config):
    found = tndp.evaluate(city, plan, config=config, keep_frequencies=True)
    return found.trip_minutes * city.demand.trips[city.demand.origin != city.demand.destination].sum()


@pytest.mark.parametrize(
    ("seed", "wishes"),
    list(enumerate([{}, {"budget": 1.3}, {"frequencies_only": True, "budget": 1.2}, {"buses": 45}])),
)
def test_every_rule_holds_on_random_days(seed, wishes):
    day, config = day_of(town(seed), seed), settings(seed=seed, **wishes)
    plans = designed(day, config)
    assert broken_day(day.instances, day.hours, plans, config) == []
    assert not wishes or plans != list(day.existing)


def test_the_checker_notices_a_broken_day():
    day, config = day_of(town(0), 0, resting=0), settings()
    busiest = int(np.argmax([day_needs([1], [plan])[0] for plan in day.existing]))
    order = [*{0, 1, 2} - {busiest}]
    order.insert(1, busiest)
    cities = [day.instances[at] for at in order]
    early, peak, late = (city.existing for city in cities)
    assert broken_day(cities, day.hours, [early, peak, late], config) == []
    plans = [early, peak[1:], [*late[:-2], replace(late[-2], name=late[-1].name).with_frequency(30)]]
    assert {"Loop: rests, and is no peak line", "3: other stops in another period", "budget"} <= set(
        broken_day(cities, day.hours, plans, config)
    )


@pytest.mark.parametrize(("seed", "budget"), [(0, 1.0), (1, 1.4), (2, 0.85)])
def test_a_days_headways_match_brute_force(seed, budget):
    city = town(seed, lines=5)
    day = day_of(replace(city, lines=city.lines[3:]), seed, hours=(2, 5), resting=0)
    config = settings(frequencies_only=True, budget=budget, remote_stops=None, worst_zone=1.3, stops_kept=0.5)
    by_period = []
    for period, each in zip(day.periods, day.instances, strict=True):
        choices = [[x, *(x.with_frequency(60 / h) for h in HEADWAYS)] for x in each.existing]
        plans = list(product(*choices))
        by_period.append([(period.hours * minutes(each, plan, config), plan) for plan in plans])
    caps = budget * np.array(day_needs(day.hours, day.existing)) + 1e-9
    days = sorted(((a + b, (one, two)) for (a, one), (b, two) in product(*by_period)), key=lambda x: x[0])

    @cache
    def holds(period, plan):
        city = day.instances[period]
        # The standards are quicker to check.
        return not any(broken_standards(city, plan, config)) and set(broken_rules(city, plan, config)) <= {
            "budget",
            "worse than today",
        }

    best = next(
        cost
        for cost, plans in days
        if (day_needs(day.hours, plans) <= caps).all() and all(map(holds, (0, 1), plans))
    )
    found = zip(day.hours, day.instances, designed(day, config), strict=True)
    assert sum(h * minutes(each, plan, config) for h, each, plan in found) == pytest.approx(best, rel=1e-6)


def test_a_day_goes_on_from_the_state_of_any_round():
    day, config = day_of(town(1), 1), settings(moves=200, budget=1.2)
    whole = Redesign(Neighbourhood(day, config))
    for _ in range(6):
        whole.iterate()
    resumed = Redesign(Neighbourhood(day, config))
    resumed.restore(json.loads(json.dumps(whole.state())))
    for _ in range(10):
        whole.iterate()
        resumed.iterate()
    assert resumed.state() == whole.state() and whole.history[-1] != whole.history[5]
