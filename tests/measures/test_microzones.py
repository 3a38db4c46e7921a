"""An instance with microzones against the same trips with each microzone as a zone of its own."""

from dataclasses import replace

import numpy as np
import pytest
import reference
from small_cities import expanded, random_city

import tndp
from tndp.io.native.instance import write_instance
from tndp.measures.evaluator import Evaluator
from tndp.model import Demand, Microzones, People

TOTALS = ("access_hours", "waiting_hours", "in_vehicle_hours", "boardings", "transfers", "unsatisfied")
CONFIG = tndp.Config(model={"unsatisfied_penalty": 60})


def refined(seed, zones=12, rows=50):
    """Some shares are 0, some microzones share a node, and the first two zones have none."""
    city, rng = random_city(seed, zones), np.random.default_rng(seed)
    zone = np.append(np.arange(2, zones), rng.integers(2, zones, rows)).astype(np.int32)
    shares = rng.uniform(0.1, 9, (2, len(zone))) * (
        (rng.random((2, len(zone))) < 0.8) | (np.arange(len(zone)) < zones)
    )
    node = rng.integers(len(city.nodes.ids), size=len(zone)).astype(np.int32)
    origin, destination = np.argwhere(rng.random((zones, zones)) < 0.9).astype(np.int32).T
    return replace(
        city,
        microzones=Microzones(zone, node, rng.uniform(0, 4, len(zone)).round(2), *shares.round(3)),
        demand=Demand(origin, destination, rng.uniform(1, 50, len(origin)).round(1)),
    )


@pytest.mark.parametrize("seed", range(3))
def test_totals_equal_the_textbook_algorithm_on_the_expanded_matrix(seed, tmp_path):
    city = refined(seed)
    whole = expanded(city)[1]
    expected = reference.assign(whole, city.lines, CONFIG.model)
    write_instance(city, tmp_path)
    terms = tndp.evaluate(tndp.load_instance(tmp_path), config=CONFIG, keep_frequencies=True).terms
    for name in TOTALS:
        assert getattr(terms, name) == pytest.approx(expected[name], rel=1e-4) and expected[name] > 0, name
    assert terms.trips == pytest.approx(
        whole.demand.trips[whole.demand.origin != whole.demand.destination].sum()
    )
    assert terms.trips + terms.intrazonal_trips == pytest.approx(city.demand.trips.sum())


def test_a_comparison_equals_that_of_the_expanded_city_summed_by_zone():
    city = refined(4)
    (parents, whole), plan = expanded(city), city.existing[5:]
    found, fine = (tndp.compare(each, plan, config=CONFIG, crowding=True) for each in (city, whole))
    assert found.shares.lose == pytest.approx(fine.shares.lose, rel=1e-4) and found.shares.lose[2] > 0
    assert found.after.crowded.evaluation.trip_minutes == pytest.approx(
        fine.after.crowded.evaluation.trip_minutes, rel=0.02
    )
    for column in ("minutes_after", "uncut_minutes_after"):
        summed = np.bincount(parents, (fine.zones[column] * fine.zones.trips).fillna(0))
        assert (found.zones[column] * found.zones.trips).to_numpy() == pytest.approx(summed, rel=1e-4)


def test_the_worst_zone_is_measured_without_the_cut_off():
    city = random_city(2, 12)
    plan, far = city.existing[9:], tndp.Config(model={"unsatisfied_penalty": 600})
    old, new = (tndp.evaluate(city, x, config=far, keep_frequencies=True).zone_minutes for x in (None, plan))
    found = tndp.compare(city, plan, config=tndp.Config(model={"unsatisfied_penalty": 30}))
    assert found.worst_zone == pytest.approx(np.nanmax(new / old), rel=1e-5)
    assert found.worst_zone > 1.02 * (found.zones.minutes_after / found.zones.minutes_before).max()


def test_skims_stay_by_zone_and_add_up_to_the_trip_minutes():
    city = refined(5)
    ((_, minutes),) = Evaluator(city, CONFIG.model).skims(city.existing)
    parents, whole = expanded(city)
    origin, destination, trips = vars(whole.demand).values()
    each = np.minimum(minutes, 60)[parents[origin], parents[destination]]
    found = tndp.evaluate(city, config=CONFIG, keep_frequencies=True)
    assert np.average(each, weights=trips * (origin != destination)) == pytest.approx(
        found.trip_minutes, rel=1e-5
    )


def test_jobs_in_reach_are_the_mean_over_a_zones_microzones():
    city, counts = refined(6), np.arange(1.0, 13)
    parents, whole = expanded(city)
    micro = city.microzones
    out, to = (
        np.array(
            [
                x
                for zone in range(12)
                for x in (share[micro.zone == zone] / share[micro.zone == zone].sum() if zone > 1 else [1])
            ]
        )
        for share in (micro.origins, micro.destinations)
    )

    def reached(town, jobs):
        people = People(town.zones.coordinates, np.arange(len(jobs)), {"jobs": jobs})
        return tndp.compare(replace(town, people=people), town.existing).zones.jobs_reached_after.to_numpy()

    assert reached(city, counts) == pytest.approx(
        np.bincount(parents, out * reached(whole, counts[parents] * to))
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("nowhere,{node},1,1,1", "row 3: .*zone 'nowhere'"),
        ("{zone},nowhere,1,1,1", "row 3: .*node 'nowhere'"),
        ("{other},{node},1,0,1", "row 3: the `origins` of zone .* sum to 0. Give"),
        ("{zone},{node},1,1,-1", "row 3: .*destinations"),
    ],
)
def test_a_faulty_row_is_named(row, message, tmp_path):
    city = random_city(1, 4)
    write_instance(city, tmp_path)
    text = "zone,node,minutes,origins,destinations\n{zone},{node},1,1,1\n" + row
    (tmp_path / "microzones.csv").write_text(
        text.format(zone=city.zones.ids[0], other=city.zones.ids[1], node=city.nodes.ids[0])
    )
    with pytest.raises(tndp.TndpError, match=f"microzones.csv, {message}"):
        tndp.load_instance(tmp_path)
