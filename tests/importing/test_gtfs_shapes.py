"""Lines follow shapes.txt: lengths worked out by hand on a grid, and the way out and in again."""

import json
import zipfile
from itertools import combinations_with_replacement

import numpy as np
import pytest
from command_line import run_tndp
from small_feeds import PLACES, degrees, imported, stops, tables, timetable, write_feed

from tndp.io.native.instance import read_instance, write_instance
from tndp.model import route_along
from tndp.network.geometry.polylines import place_in_order, polyline

HEADER = "shape_id,shape_pt_lon,shape_pt_lat,shape_pt_sequence\n"
# From A round a block to B, 2 km, and straight on to C, 2 km.
BLOCK = [(0, 0), (0, -0.5), (1, -0.5), (1, 0), (3, 0)]
RUN = "A 7:00, B, C 7:12"


def shape(points, name="t0"):
    return "".join("{},{},{},{}\n".format(name, *degrees(*xy), 5 * at) for at, xy in enumerate(points))


def shaped(tmp_path, shapes, *runs, **others):
    """Each trip has the shape of its own name."""
    files = tables(*runs, shapes=shapes, **others)
    header, *rows = files["trips"].splitlines()
    files["trips"] = "\n".join([f"shape_id,{header}", *(f"{row.split(',')[0]},{row}" for row in rows)])
    return imported(write_feed(tmp_path / "feed.zip", files))


def lengths(city, line=0):
    return pytest.approx(city.lines[line].directions[0].km, abs=0.01)


def test_km_blank_times_and_the_map_follow_the_shape(tmp_path):
    city, summary = shaped(tmp_path, HEADER + shape(BLOCK), RUN)
    assert lengths(city) == (2, 2)
    assert timetable(city) == {"1": [("A B C", [6, 6], 1)]}
    assert np.allclose(polyline(city, city.lines[0].directions[0].stops), [degrees(*xy) for xy in BLOCK], 0)
    assert "all trips follow their shapes" in summary


@pytest.mark.parametrize(
    "rows",
    [
        shape(BLOCK[::-1]),
        shape([(-2, 0), *BLOCK, (9, 0)]),
        shape([xy for xy in BLOCK + BLOCK[::-1] for _ in range(2)]),
        "".join(shape(BLOCK).splitlines(keepends=True)[::-1]),
        shape(BLOCK) + "t0,0,0,7\nt0,east,0,8\nt0,10,95,9\nt0,10,0.1,\nother,x,y,z\n",
    ],
    ids=["backwards", "longer", "both ways, each point twice", "unsorted", "faulty points"],
)
def test_shapes_as_publishers_draw_them(tmp_path, rows):
    assert lengths(shaped(tmp_path, HEADER + rows, RUN)[0]) == (2, 2)


@pytest.mark.parametrize(
    ("shapes", "km", "note"),
    [
        (None, (1, 2), "has no shapes"),
        (HEADER + shape(BLOCK[:1]), (1, 2), "has no shapes"),
        ("shape_id,x,y\nt0,1,2\n", (1, 2), "there is no column shape_pt_lon"),
        (HEADER + 't0,"10,0,1\n', (1, 2), "cannot be read"),
        (HEADER + shape([(x, y + 30) for x, y in BLOCK]), (1, 2), "100.0% of the km are straight"),
        (HEADER + shape(BLOCK[:4]), (2, 2), "50.0% of the km are straight"),
        (HEADER + shape([*BLOCK[:4], (2, 80), (3, 0)]), (2, 2), "50.0% of the km are straight"),
    ],
)
def test_a_missing_or_faulty_shape_gives_straight_lines_and_a_note(tmp_path, shapes, km, note):
    city, summary = shaped(tmp_path, shapes, RUN)
    assert lengths(city) == km
    assert note in summary


@pytest.mark.parametrize(
    ("run", "points", "km"),
    [
        ("A 7:00, B, C, B, A 7:20", [(0, 0), (3, 0), (0, 0)], (1, 2, 2, 1)),
        ("A 7:00, B, E, A 7:20", [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)], (1, 1, 2)),
        ("A 7:00, E, B, C 7:20", [(0, 0), (1, 0), (1, 1), (1, 0), (3, 0)], (2, 1, 2)),
    ],
)
def test_a_shape_that_passes_a_stop_twice(tmp_path, run, points, km):
    assert lengths(shaped(tmp_path, HEADER + shape(points), run)[0]) == km


def test_stated_distances_tell_on_which_pass_the_bus_stops(tmp_path):
    rows = shape([(0, 0), (1, 0), (1, 1), (1, 0), (3, 0)]).splitlines()
    shapes = HEADER.replace("\n", ",shape_dist_traveled\n")
    shapes += "".join(f"{row},{feet}\n" for row, feet in zip(rows, (0, 3281, 6562, 9843, 16404), strict=True))
    times = "trip_id,stop_id,stop_sequence,departure_time,shape_dist_traveled\n"
    times += "t0,A,1,7:00:00,0\nt0,B,2,,{}\nt0,C,3,7:10:00,16404\n"
    for feet, km in ((3281, (1, 4)), (9843, (3, 2))):
        assert lengths(shaped(tmp_path, shapes, RUN, stop_times=times.format(feet))[0]) == km


def test_a_line_redrawn_on_the_same_stops_is_as_long(tmp_path):
    routes = "route_id,route_short_name,route_type\nr,1,3\ns,2,3\nu,3,3\n"
    runs = [(f"{route},week,", RUN) for route in "rsu"]
    shapes = HEADER + shape(BLOCK) + shape([(0, 0), (3, 0)], "t1")
    city, _ = shaped(tmp_path, shapes, *runs, routes=routes)
    redrawn = route_along(city.links, "", [city.lines[0].directions[0].stops]).directions[0]
    # The mean of the two that have a shape.
    assert [lengths(city, line) for line in range(3)] == [redrawn.km] * 3
    assert redrawn.length == pytest.approx(3.5, abs=0.01)


def test_a_line_makes_no_spur_to_a_stop_beside_the_street(tmp_path):
    street = [(x / 50, 0) for x in range(151)]
    city, _ = shaped(tmp_path, HEADER + shape(street), RUN, stops=stops(PLACES | {"B": (1, 0.06)}))
    drawn = city.nodes.to_km(polyline(city, city.lines[0].directions[0].stops))
    assert np.hypot(*np.diff(drawn, axis=0).T).sum() < 3.04
    assert len(drawn) <= 5


def test_stops_are_placed_as_brute_force_places_them():
    generator = np.random.default_rng(0)
    for _ in range(30):
        path = generator.random((6, 2))
        along = np.append(0, np.hypot(*np.diff(path, axis=0).T).cumsum())

        def point(km, along=along, path=path):
            return np.column_stack([np.interp(km, along, axis) for axis in path.T])

        places = point(np.sort(generator.random(3)) * along[-1]) + generator.normal(0, 0.02, (3, 2))
        grid = np.linspace(0, along[-1], 40)
        gaps = np.linalg.norm(places[:, None] - point(grid), axis=2)
        best = gaps[range(3), np.array(list(combinations_with_replacement(range(40), 3)))].sum(axis=1).min()
        found = np.maximum.accumulate(place_in_order(places, path, along, 10))
        assert np.linalg.norm(places - point(found), axis=1).sum() <= best + 0.01 * along[-1]


def test_exports_follow_the_streets_and_import_again(tmp_path, capsys):
    write_instance(shaped(tmp_path, HEADER + shape(BLOCK), RUN)[0], tmp_path / "city")
    feed, layer = tmp_path / "plan.zip", tmp_path / "plan.geojson"
    status, output = run_tndp(capsys, "export", tmp_path / "city", "--gtfs", feed, "--geojson", layer)
    assert status == 0, output
    (feature,) = json.loads(layer.read_text())["features"]
    assert np.allclose(feature["geometry"]["coordinates"], [[degrees(*xy) for xy in BLOCK]], 0)
    assert "shapes.txt" in zipfile.ZipFile(feed).namelist()
    assert lengths(imported(feed)[0]) == (2, 2)
    assert [notice.code for notice in pytest.importorskip("gtfs_guru").validate(str(feed)).errors()] == []


def test_faulty_bends_are_a_warning_and_stale_ones_go(tmp_path, capsys):
    folder = tmp_path / "city"
    write_instance(shaped(tmp_path, HEADER + shape(BLOCK), RUN)[0], folder)
    with (folder / "bends.csv").open("a") as file:
        file.write("A,B,east,0\n")
    assert not read_instance(folder).bends
    status, output = run_tndp(capsys, "check", folder)
    assert status == 0 and "bends.csv, row 4: lines are drawn straight" in output
    write_instance(shaped(tmp_path, None, RUN)[0], folder)
    assert not (folder / "bends.csv").exists()
