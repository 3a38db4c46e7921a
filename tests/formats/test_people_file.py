"""people.csv, which an instance may lack."""

from dataclasses import replace

import numpy as np
import pytest
from formats_samples import write_town

from tndp.errors import InputError
from tndp.io.native.instance import read_instance, write_instance

PEOPLE = "zone,lon,lat,population,No car\nz,12.5,41.9,120,30.5\n,12.6,41.8,7,\n"


def test_people_read_back_the_same(tmp_path):
    write_instance(read_instance(write_town(tmp_path / "one", people=PEOPLE)), tmp_path / "two")
    town = read_instance(tmp_path / "two")
    assert town.people.zone.tolist() == [town.zones.ids.index("z"), -1]
    assert town.people.coordinates.tolist() == [[12.5, 41.9], [12.6, 41.8]]
    np.testing.assert_equal(town.people.counts, {"population": [120, 7], "no_car": [30.5, 0]})


def test_people_without_coordinates_live_at_their_zones_centre(tmp_path):
    town = read_instance(write_town(tmp_path, people="Zone;Jobs\n7;1.200,5\n"))
    assert town.people.coordinates.tolist() == [[12.5, 41.9]]
    assert town.people.counts["jobs"].tolist() == [1200.5]


def test_an_unknown_zone_is_an_error(tmp_path):
    with pytest.raises(InputError, match="people.csv, row 2: unknown zone 'q'"):
        read_instance(write_town(tmp_path, people=PEOPLE.replace("z,", "q,")))


@pytest.mark.parametrize(("text", "stays"), [(PEOPLE, False), ("name,phone\nDepot,123\n", True)])
def test_old_people_go_with_the_old_instance_but_a_foreign_file_stays(tmp_path, text, stays):
    town = read_instance(write_town(tmp_path, people=text))
    write_instance(replace(town, people=None), tmp_path)
    assert (tmp_path / "people.csv").exists() == stays
    assert read_instance(tmp_path).people is None


def test_a_column_of_remarks_is_no_count_but_one_bad_count_is_an_error(tmp_path):
    text = "zone,no_car,remarks\nz,3,checked\n7,{},\n"
    assert list(read_instance(write_town(tmp_path, people=text.format(4))).people.counts) == ["no_car"]
    with pytest.raises(InputError, match="row 3: `no_car` is 'few'"):
        read_instance(write_town(tmp_path, people=text.format("few")))
