"""A comparison's figures, against the textbook assignment of one trip at a time, and plain counts."""

import math
from dataclasses import replace

import numpy as np
import pytest
import reference
from small_cities import city, line, random_city

import tndp
from tndp.model import Demand, People
from tndp.scenario.summary import summarise

CONFIG = tndp.Config(model={"unsatisfied_penalty": 70, "wait_weight": 1.5})
MODEL, ZONES = CONFIG.model, 12
UNCUT = MODEL.model_copy(update={"unsatisfied_penalty": 600})


def town_and_plan(seed):
    """The plan drops four lines, runs two more often and two less often, and adds three."""
    town, other = random_city(seed, ZONES), random_city(seed + 100, ZONES)
    rng = np.random.default_rng(seed)
    population = rng.integers(1, 99, ZONES).astype(float)
    counts = {"population": population, "jobs": population[::-1], "no_car": population * rng.random(ZONES)}
    town = replace(town, people=People(town.zones.coordinates, np.arange(ZONES, dtype=np.int32), counts))
    old = town.existing
    timed = [route.with_frequency(f) for route, f in zip(old[4:8], (25, 30, 0.5, 0.7), strict=True)]
    return town, (*timed, *old[8:], *(replace(new, name=f"new {new.name}") for new in other.existing[:3]))


def textbook_minutes(town, plan, model=MODEL):
    def cost(origin, destination):
        trip = Demand(np.array([origin]), np.array([destination]), np.ones(1))
        found = reference.assign(replace(town, demand=trip), (*plan, *town.fixed_lines), model)
        hours = 2 * found["access_hours"] + 1.5 * found["waiting_hours"] + found["in_vehicle_hours"]
        return 60 * hours + 5 * found["transfers"] + model.unsatisfied_penalty * found["unsatisfied"]

    return np.array([cost(*pair) for pair in zip(town.demand.origin, town.demand.destination, strict=True)])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_gains_and_losses_are_those_of_the_single_trips(seed):
    town, plan = town_and_plan(seed)
    found = tndp.compare(town, plan, config=CONFIG)
    summary, origin = summarise(found), town.demand.origin
    old, new = textbook_minutes(town, town.existing), textbook_minutes(town, plan)
    trips = town.demand.trips * (origin != town.demand.destination)
    for side, minutes in (("before", old), ("after", new)):
        mean = np.average(minutes, weights=trips)
        assert summary[side]["trip_minutes"] == pytest.approx(mean, rel=1e-4)
        assert sum(summary[side]["trip_parts"].values()) == pytest.approx(mean, rel=1e-4)

    def shares(weights):
        hit = {f"gain_over_{limit}": old - new > limit for limit in (2, 5, 10)}
        hit |= {f"lose_over_{limit}": new - old > limit for limit in (2, 5, 10)}
        values = hit | {"minutes_before": old, "minutes_after": new, "minutes_change": new - old}
        return pytest.approx({key: np.average(v, weights=weights) for key, v in values.items()}, abs=1e-3)

    assert min(summary["trips"]["gain_over_2"], summary["trips"]["lose_over_10"]) > 0
    assert summary["trips"] == shares(trips)
    counts = town.people.counts
    assert summary["trips_by_group"] == {
        "no_car": shares(trips * (counts["no_car"] / counts["population"])[origin])
    }
    by_zone = [np.bincount(origin, trips * minutes) for minutes in (old, new)]
    uncut = [np.bincount(origin, trips * textbook_minutes(town, x, UNCUT)) for x in (town.existing, plan)]
    assert found.worst_zone == pytest.approx(max(uncut[1] / uncut[0]), rel=1e-4)
    change = (by_zone[1] - by_zone[0]) / np.bincount(origin, trips)
    assert found.zones.minutes_change.tolist() == pytest.approx(change, abs=1e-3)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_stops_and_resources_match_a_plain_count(seed):
    town, plan = town_and_plan(seed)
    found, xy = tndp.compare(town, plan, config=CONFIG), town.nodes.xy

    def calling(lines, node):
        return sum(d.frequency for route in lines for d in route.directions if node in d.stops)

    today, after = town.lines, (*plan, *town.fixed_lines)
    served = [node for node in range(len(xy)) if calling(after, node)]
    kept = []
    for node, stop in found.stops.iterrows():
        buses = calling(town.existing, node), calling(plan, node)
        assert (stop.buses_an_hour_before, stop.buses_an_hour_after) == pytest.approx(buses)
        km = min(math.dist(xy[node], xy[other]) for other in served)
        assert stop.metres_to_service_after == pytest.approx(1000 * km)
        assert (stop.change == "lost, none nearby") == (buses[0] > 0 and km > 0.4)
        if buses[0]:
            near = [calling(after, other) for other in served if math.dist(xy[node], xy[other]) <= 0.4]
            kept.append(max(near, default=0) >= min(2, calling(today, node)))
    assert found.stops_kept == np.mean(kept) < 1

    hours = [
        sum(d.frequency * (sum(d.minutes) + max(3, sum(d.minutes) / 10)) for d in route.directions) / 60
        for route in plan
    ]
    km = sum(d.frequency * sum(d.km) for route in plan for d in route.directions)
    needs = (sum(hours), km, sum(map(math.ceil, hours)))
    assert (found.after.bus_hours, found.after.vehicle_km, found.after.buses) == pytest.approx(needs)
    assert found.lines[
        ["bus_hours_after", "vehicle_km_after", "buses_after"]
    ].sum().tolist() == pytest.approx(needs)
    for table in (found.lines, found.stops):
        assert table.boardings_after.sum() == pytest.approx(found.after.evaluation.terms.boardings)
    assert summarise(found)["lines_by_change"] == {"dropped": 4, "new": 3, "new headway": 4, "same": 4}


def test_a_network_against_itself_shows_no_change():
    town, _ = town_and_plan(1)
    settings = tndp.Config(model={"crowding_rounds": 5})
    found = tndp.compare(town, town.existing[::-1], config=settings, crowding=True)
    summary = summarise(found)
    assert summary["before"] | {"name": "", "terms": ""} == summary["after"] | {"name": "", "terms": ""}
    assert (found.stops_kept, found.worst_zone, found.changed_routes) == (1, 1, 0)
    assert {*found.shares.gain.values(), *found.shares.lose.values(), *found.zones.minutes_change} == {0}
    assert {*found.stops.change, *found.lines.change} == {"same"}
    assert summary["gain_survives_crowding"] is None


def test_swapping_the_networks_swaps_gains_and_losses():
    town, plan = town_and_plan(2)
    there, back = (
        summarise(tndp.compare(town, a, against=b)) for a, b in ((plan, None), (town.existing, plan))
    )
    assert back["before"]["terms"] == there["after"]["terms"]
    assert back["trips"]["gain_over_5"] == there["trips"]["lose_over_5"] > 0


@pytest.mark.parametrize(("riders", "survives"), [(100, True), (340, False)])
def test_a_quicker_but_rarer_line_gains_only_while_it_has_room(riders, survives):
    town = city(2, lines=[line("slow", [0, 1], [30], 12)], demand=[(0, 1, riders)])
    summary = summarise(tndp.compare(town, [line("quick", [0, 1], [15], 4)], crowding=True))
    assert summary["gain_survives_crowding"] is survives
    for side, minutes, buses in (("before", 30, 12), ("after", 15, 4)):
        assert summary[side]["trip_minutes"] == pytest.approx(minutes + 30 / buses)
        felt = buses * (1 - (riders / (90 * buses)) ** 2)
        assert summary[side]["crowding"]["trip_minutes"] == pytest.approx(minutes + 30 / felt, rel=1e-4)


def test_a_cut_that_the_demand_cannot_see_is_called_overstated():
    lines = [line("town", [0, 1], [5], 6), line("village", [2, 3], [5], 2)]
    town = city(4, lines=lines, zones=2, connectors=[(0, 0, 1), (1, 1, 1)], demand=[(0, 1, 50)])
    town = replace(town, nodes=replace(town.nodes, coordinates=np.array([[0.0, 0], [1, 0], [5, 0], [6, 0]])))
    assert tndp.compare(town, lines).warnings == ()
    (warning,) = tndp.compare(town, lines[:1]).warnings
    assert "cut at 2 of the 2 stops" in warning
    assert "overstated" in warning
    (warning,) = tndp.compare(town, [lines[0], lines[1].with_frequency(1)]).warnings
    assert "thinned at 2 of the 2 stops" in warning and "ends at" not in warning
