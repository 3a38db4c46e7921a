import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra
from small_feeds import degrees, imported, stops, tables, write_feed

from tndp.errors import TndpError
from tndp.network.geometry.distance import reach
from tndp.network.geometry.paths import graph_of

pytest.importorskip("osmium")


def extract(path, *ways, barriers=()):
    """Each way is its tags and its corners in km; each barrier is a corner and its kind."""
    corners = {xy: n for n, xy in enumerate(dict.fromkeys(xy for _, line in ways for xy in line), start=1)}
    tagged = {xy: f'<tag k="barrier" v="{kind}"/>' for xy, kind in barriers}
    parts = [
        '<node id="{}" lon="{}" lat="{}">{}</node>'.format(n, *degrees(*xy), tagged.get(xy, ""))
        for xy, n in corners.items()
    ]
    for number, (tags, line) in enumerate(ways, start=1):
        inner = [f'<nd ref="{corners[xy]}"/>' for xy in line] + [
            f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()
        ]
        parts.append(f'<way id="{number}">{"".join(inner)}</way>')
    path.write_text(f'<osm version="0.6">{"".join(parts)}</osm>')
    return path


def quickest(instance, minutes, start, end):
    links, index = instance.links, instance.nodes.index
    return dijkstra(graph_of(len(index), links.tail, links.head, minutes), indices=index[start])[index[end]]


def test_links_with_no_shape_take_the_course_and_length_of_the_street(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", tables("A 7:00, B 7:03"))
    # No stop can stand in a tunnel, so the link is the whole street.
    bent = [(0.1, 0), (0.5, 0.3), (0.9, 0)]
    ends = [({"highway": "primary"}, line) for line in ([(0, 0), bent[0]], [bent[-1], (1, 0)])]
    osm = extract(tmp_path / "map.osm", ({"highway": "primary", "tunnel": "yes"}, bent), *ends)
    city, _ = imported(feed, osm=osm)
    assert [*city.links.km, city.lines[0].directions[0].length] == pytest.approx([1.2] * 3, abs=0.01)
    assert city.links.bus_minutes == pytest.approx([3, 3], abs=0.01)
    assert np.allclose(city.bends[0, 1], [degrees(*xy) for xy in bent], rtol=0)
    assert np.allclose(city.bends[1, 0], city.bends[0, 1][::-1], rtol=0)


def test_buses_may_use_an_unserved_one_way_street_at_todays_speed(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", tables("A 7:00, B 7:03"))
    osm = extract(
        tmp_path / "map.osm",
        ({"highway": "primary", "oneway": "yes"}, [(0, 0), (1, 0)]),
        ({"highway": "tertiary", "oneway": "yes"}, [(1, 0), (1, 1), (0, 1), (0, 0)]),
        ({"highway": "residential"}, [(1, 0), (0.5, 0.2), (0, 0)]),
        ({"highway": "primary"}, [(0, 2), (1, 2)]),
    )
    instance, _ = imported(feed, osm=osm)
    bus = instance.links.bus_minutes
    assert quickest(instance, bus, "A", "B") == pytest.approx(3, rel=0.01)
    assert quickest(instance, bus, "B", "A") == pytest.approx(9, rel=0.01)
    north = (instance.nodes.coordinates[:, 1] / 0.009).round(2)
    assert north.max() == 1, "new stops stand on the street round the block, none on the one cut off"
    assert "OpenStreetMap" in instance.credits[-1]


def test_walking_goes_round_by_the_bridge(tmp_path):
    places = {"A": (0, 0), "B": (5, 0), "C": (0, 0.2), "D": (5, 0.2)}
    feed = write_feed(tmp_path / "feed.zip", tables("A 7:00, B 7:15", "C 7:00, D 7:15", stops=stops(places)))
    bridge = {"highway": "footway", "oneway": "yes"}, [(0, 0), (0.3, 0), (0.3, 0.2), (0, 0.2)]
    private = {"highway": "footway", "access": "private"}, [(0, 0), (0, 0.2)]
    instance, summary = imported(feed, osm=extract(tmp_path / "map.osm", bridge, private))
    walk = instance.links.walk_minutes
    assert (
        quickest(instance, walk, "A", "C")
        == quickest(instance, walk, "C", "A")
        == pytest.approx(10, rel=0.01)
    )
    # Beyond the extract: 200 m, a quarter more for detours, at 4.8 km/h.
    assert quickest(instance, walk, "B", "D") == pytest.approx(3.125, rel=0.01)
    assert np.isinf(quickest(instance, instance.links.bus_minutes, "A", "C"))
    assert "2 nodes lie beyond" in summary


@pytest.mark.parametrize("x", [0.97, 0.99, 1, 1.02, 1.5])
@pytest.mark.parametrize("obstacle", ["bollard", "low bridge", None])
def test_a_stop_beside_an_obstacle_leads_no_bus_through_it(tmp_path, x, obstacle):
    places = {"A": (0, 0), "B": (1, 0), "C": (2, 0), "D": (1, 1)}
    runs = ["A 7:00, D 7:10", "B 7:00, D 7:10", "C 7:00, D 7:10"]
    feed = write_feed(tmp_path / "feed.zip", tables(*runs, stops=stops(places)))
    road, west, east = {"highway": "primary"}, (x - 0.005, 0), (x + 0.005, 0)
    osm = extract(
        tmp_path / "map.osm",
        (road, [(0, 0), west]),
        (road | ({"maxheight": "2.2"} if obstacle == "low bridge" else {}), [west, (x, 0), east]),
        (road, [east, (2, 0)]),
        barriers=[((x, 0), "bollard")] if obstacle == "bollard" else [],
    )
    instance, _ = imported(feed, osm=osm)
    assert np.isinf(quickest(instance, instance.links.bus_minutes, "A", "C")) == bool(obstacle)


@pytest.mark.parametrize(("barrier", "minutes"), [("bollard", 2.5), ("fence", 10)])
def test_people_pass_a_bollard_and_walk_round_a_fence(tmp_path, barrier, minutes):
    feed = write_feed(
        tmp_path / "feed.zip", tables("A 7:00, B 7:01", stops=stops({"A": (0, 0), "B": (0, 0.2)}))
    )
    path = {"highway": "footway"}
    ways = (path, [(0, 0), (0.3, 0), (0.3, 0.2), (0, 0.2)]), (path, [(0, 0), (0, 0.1), (0, 0.2)])
    instance, _ = imported(feed, osm=extract(tmp_path / "map.osm", *ways, barriers=[((0, 0.1), barrier)]))
    assert quickest(instance, instance.links.walk_minutes, "A", "B") == pytest.approx(minutes, rel=0.01)


def test_a_town_with_rail_and_streets_but_no_buses(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", tables("A 7:00, B 7:01", routes="route_id,route_type\nr,2\n"))
    instance, _ = imported(
        feed, osm=extract(tmp_path / "map.osm", ({"highway": "primary"}, [(0, 0), (1, 0)]))
    )
    assert quickest(instance, instance.links.bus_minutes, "B", "A") == pytest.approx(60 / 18, rel=0.01)
    assert not imported(feed)[0].existing


def test_a_wrong_extract_is_refused(tmp_path):
    feed = write_feed(tmp_path / "feed.zip", tables("A 7:00, B 7:03"))
    with pytest.raises(TndpError, match="no street near the stops"):
        imported(feed, osm=extract(tmp_path / "far.osm", ({"highway": "primary"}, [(90, 0), (91, 0)])))
    with pytest.raises(TndpError, match="bad.pbf: the file cannot be read"):
        (tmp_path / "bad.pbf").write_text("not a map")
        imported(feed, osm=tmp_path / "bad.pbf")


def test_paths_within_reach_match_a_search_of_the_whole_graph():
    rng = np.random.default_rng(1)
    tail, head = np.unique(rng.integers(600, size=(1500, 2)), axis=0).T
    graph = graph_of(600, tail, head, rng.integers(0, 9, len(tail)).astype(float))
    sources, targets = rng.integers(600, size=(2, 150))
    whole = dijkstra(graph)[np.ix_(sources, targets)]
    found = reach(graph, sources, targets, 6)
    assert len(found) == (whole <= 6).sum() > 100
    assert (found.km == whole[found["tail"], found["head"]]).all()
