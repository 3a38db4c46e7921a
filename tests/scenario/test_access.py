"""Coverage and jobs in reach, against counts made one person and one trip at a time."""

import math
from dataclasses import replace

import numpy as np
import pytest
import reference
from small_cities import city, line, random_city

from tndp.measures.accessibility import Accessibility
from tndp.model import Demand, People
from tndp.model.config import ModelSettings


def peopled(town, seed, places=300):
    rng = np.random.default_rng(seed)
    homes = town.nodes.xy[rng.integers(len(town.nodes.ids), size=places)] + rng.normal(0, 0.3, (places, 2))
    counts = {name: rng.integers(0, 50, places).astype(float) for name in ("jobs", "no_car", "population")}
    zone = rng.integers(-1, len(town.zones.ids), places).astype(np.int32)
    return replace(town, people=People(homes, zone, counts))


def real_minutes(town, origin, destination):
    """By the textbook algorithm, for a city in which one person makes this one trip."""
    trip = Demand(np.array([origin]), np.array([destination]), np.ones(1))
    clock = ModelSettings(walk_weight=1, transfer_penalty=0, unsatisfied_penalty=1e6)
    totals = reference.assign(replace(town, demand=trip), town.lines, clock)
    hours = totals["access_hours"] + totals["waiting_hours"] + totals["in_vehicle_hours"]
    return math.inf if totals["unsatisfied"] else 60 * hours


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_coverage_and_jobs_match_a_count_by_brute_force(seed):
    town = peopled(random_city(seed, 20, lines=9), seed)
    people, zones = town.people, range(20)
    hops = [
        (a, b, d.frequency)
        for route in town.lines
        for d in route.directions
        for a, b in set(zip(d.stops, d.stops[1:], strict=False))
    ]

    def near(home, least):
        return any(
            math.dist(home, town.nodes.xy[a]) <= 0.4 and sum(f for *hop, f in hops if hop == [a, b]) >= least
            for a, b, _ in hops
        )

    jobs = [people.counts["jobs"][people.zone == zone].sum() for zone in zones]
    reach = [sum(jobs[to] for to in zones if real_minutes(town, zone, to) <= 45) for zone in zones]
    assert min(reach) < np.mean(reach) < max(reach) <= sum(jobs)

    access = Accessibility(town, ModelSettings(wait_weight=3)).measure(town.existing, town.fixed_lines)
    assert (access.missing, access.zone_jobs.tolist()) == ((), reach)
    assert [group.name for group in access.groups] == ["residents", "no_car"]
    for group, name in zip(access.groups, ("population", "no_car"), strict=True):
        rows = list(zip(people.counts[name], people.coordinates, people.zone, strict=True))
        assert group.people == sum(n for n, _, _ in rows)
        assert group.near_any == sum(n for n, home, _ in rows if near(home, 1e-9))
        assert group.near_frequent == sum(n for n, home, _ in rows if near(home, 4))
        assert group.jobs_reached == pytest.approx(
            sum(n * reach[z] for n, _, z in rows if z >= 0) / group.people
        )


@pytest.mark.parametrize(
    ("lines", "served", "frequent"),
    [
        ([line("1", [0, 1, 2], [1, 1], 2, both_ways=True)], 1, 0),
        ([line("1", [0, 1, 2], [1, 1], 2), line("2", [1, 2], [1], 2)], 1, 1),
        ([line("1", [1, 2], [1], 4, fixed=True)], 1, 1),
        ([line("1", [1, 2], [1], 0)], 0, 0),
        ([], 0, 0),
    ],
)
def test_lines_along_a_street_add_up_but_opposite_directions_do_not(lines, served, frequent):
    town = city(3, lines=lines)
    town = replace(town, people=People(town.nodes.xy[1:2], np.ones(1, np.int32), {"population": np.ones(1)}))
    (group,) = Accessibility(town, ModelSettings()).measure(town.existing, town.fixed_lines).groups
    assert (group.near_any, group.near_frequent, group.jobs_reached) == (served, frequent, None)


@pytest.mark.parametrize(
    ("kept", "groups", "why"),
    [
        (None, 0, "no population and no jobs"),
        (["jobs", "no_car"], 1, "no population"),
        (["population"], 1, "no count of jobs"),
    ],
)
def test_a_missing_measure_is_explained(kept, groups, why):
    town = peopled(random_city(1, 8), 1)
    people = kept and replace(town.people, counts={name: town.people.counts[name] for name in kept})
    access = Accessibility(replace(town, people=people), ModelSettings()).measure(
        town.existing, town.fixed_lines
    )
    (sentence,) = access.missing
    assert why in sentence
    assert len(access.groups) == groups
