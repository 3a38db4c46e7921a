import numpy as np
import pytest
from city_checks import assert_buses_keep_to_the_streets, fingerprint

from tndp.cities.build import build_instance
from tndp.cities.generated import generate_city
from tndp.cities.generated.land import Land
from tndp.errors import TndpError
from tndp.io.native.instance import write_instance
from tndp.measures.evaluator import Evaluator
from tndp.model.config import CitySettings, ModelSettings
from tndp.network.geometry.paths import graph_of, largest_part


@pytest.fixture(scope="module")
def city():
    return build_instance(CitySettings())


@pytest.mark.parametrize("zones", [8, 9, 24, 65])
@pytest.mark.parametrize("seed", range(4))
def test_any_size_and_seed_gives_a_working_city(zones, seed):
    city = generate_city(zones, seed)
    links = city.links
    assert len(city.zones.ids) == len(set(city.connectors.zone)) == len(set(city.demand.origin)) == zones
    assert len(links.index) == len(links.tail)
    for minutes in (links.bus_minutes, links.walk_minutes):
        assert largest_part(graph_of(len(city.nodes.ids), links.tail, links.head, minutes)).all()
    assert city.fixed_lines and len(city.existing) > zones
    assert_buses_keep_to_the_streets(city)


def test_the_default_city_is_the_one_of_the_published_results(city):
    assert fingerprint(city) == "5d41e1dea6ce67c9"


def test_the_seed_decides_the_city():
    prints = [fingerprint(generate_city(12, seed)) for seed in (1, 1, 2)]
    assert prints[0] == prints[1] != prints[2]


def test_a_written_city_is_read_back_unchanged(city, tmp_path):
    write_instance(city, tmp_path)
    again = build_instance(CitySettings(source="folder", path=str(tmp_path)))
    assert fingerprint(again) == fingerprint(city)
    assert again.demand_kind == "generated"


def test_the_river_has_few_bridges_and_no_connector_crosses_it(city):
    land = Land.draw(np.random.default_rng(1), 128)
    north = land.north_of_river(city.nodes.xy) > 0
    assert 0.25 < north.mean() < 0.75
    assert 3 <= np.sum(north[city.links.tail] & ~north[city.links.head]) <= 6
    for zone in range(128):
        assert len(set(north[city.connectors.node[city.connectors.zone == zone]])) == 1


def test_streets_do_not_cross_and_some_are_one_way(city):
    links = city.links
    a, b = (city.nodes.xy[end[links.tail < links.head]] @ [1, 1j] for end in (links.tail, links.head))
    side_a, side_b = (((end - a[:, None]) * np.conj(b - a)[:, None]).imag for end in (a, b))
    straddles = side_a * side_b < -1e-12
    assert not (straddles & straddles.T).any()
    driven = {pair for pair, link in links.index.items() if links.bus_minutes[link] > 0}
    assert 0 < sum((head, tail) not in driven for tail, head in driven) < 0.2 * len(driven)


def test_the_centre_is_dense_and_draws_commuters(city):
    stop_km, zone_km = np.hypot(*city.nodes.xy.T), np.hypot(*city.zones.coordinates.T)
    assert np.sum(stop_km < 2) / 2**2 > 2 * np.sum((stop_km > 5) & (stop_km < 7)) / (7**2 - 5**2)
    central, demand = zone_km < 2, city.demand
    assert demand.trips[central[demand.destination]].sum() > 1.5 * demand.trips[central[demand.origin]].sum()


def test_there_is_work_for_130_lines(city):
    model = ModelSettings()
    assert len({line.directions[0].stops for line in city.existing}) >= 140
    lengths = [direction.length for line in city.existing for direction in line.directions]
    assert model.min_length <= min(lengths) and max(lengths) <= model.max_length
    result = Evaluator(city, model).evaluate(city.existing[:130])
    frequencies = np.array([line.directions[0].frequency for line in result.lines])
    assert np.mean((frequencies > model.min_frequency) & (frequencies < model.max_frequency)) > 0.5
    assert result.terms.unsatisfied < 0.02 * result.terms.trips


@pytest.mark.parametrize("zones", [7, 10**7])
def test_an_impossible_size_is_refused(zones):
    with pytest.raises(TndpError, match="city.zones"):
        generate_city(zones, 1)
