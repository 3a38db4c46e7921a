"""OpenStreetMap's tags, against its wiki's definitions, and its files as different programs save them."""

import bz2
import gzip
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra
from small_feeds import imported

from tndp.io.osm.access import node_access, way_access
from tndp.network.geometry.paths import graph_of

CASE = Path(__file__).parent / "cases" / "osm-files"
PLAIN = (CASE / "plain.osm").read_text()

# Buses along (>) and against (<) the way, and walking (w).
WAYS = """
><w  primary
>w   primary, oneway=yes
<w   primary, oneway=-1
>w   tertiary, junction=roundabout
>    motorway
><   motorway, oneway=no
w    primary, oneway=reversible
><w  primary, oneway=alternating
-    secondary, access=private
><w  secondary, access=no, psv=yes, foot=yes
><   secondary, access=no, access:bus=yes
w    secondary, motor_vehicle=no
w    secondary, vehicle=destination
><w  secondary, motorcar=no, hgv=no
w    secondary, psv=yes, bus=no
><   trunk, foot=no
><   busway, access=no
-    busway, bus=no
w    steps
-    construction
><w  primary, oneway=yes, oneway:bus=no
><w  primary, oneway=yes, oneway:psv=no
>w   primary, oneway=yes, oneway:psv=no, oneway:bus=yes
>w   primary, oneway=yes, bus=yes
>w   primary, oneway=yes, busway=lane
>w   primary, oneway=yes, busway:left=lane
>w   primary, oneway=yes, lanes:bus=1
><w  primary, oneway=yes, busway:left=opposite_lane
><w  primary, oneway=-1, busway=opposite_lane
><w  primary, oneway=yes, psv=opposite_lane
><w  primary, oneway=yes, bus:left=opposite_lane
>w   primary, oneway=yes, psv=lane
><w  primary, oneway=yes, busway:left=lane, busway:right=lane
><w  primary, oneway=yes, bus:backward=yes
><w  primary, oneway=yes, psv:backward=designated
><w  primary, oneway=-1, psv:forward=yes
><w  primary, oneway=yes, lanes:bus:backward=1
><w  primary, oneway=yes, lanes:psv:backward=2
>w   primary, oneway=yes, lanes:psv:backward=0
><w  primary, oneway=yes, bus:lanes:backward=designated
>w   primary, oneway=yes, psv:backward=yes, bus:backward=no
>w   primary, oneway:motor_vehicle=yes
<w   primary, oneway:vehicle=-1
>w   primary, oneway:bus=yes
><w  primary, oneway:bicycle=yes
><w  primary, oneway:motor_vehicle=yes, oneway:bus=no
>w   primary, motor_vehicle:backward=no
<w   primary, vehicle:forward=no
>w   primary, access:backward=no
<w   primary, bus:forward=no
><w  primary, motor_vehicle:backward=no, bus=yes
><w  primary, motor_vehicle:backward=no, oneway:bus=no
<w   primary, motor_vehicle=no, bus:backward=yes
><w  primary, motor_vehicle:lanes=yes|no
w    primary, motor_vehicle:lanes=no|no
><w  primary, motor_vehicle=no, psv:lanes=no|designated
w    residential
w    residential, busway=no
w    residential, bus=no, busway=lane
w    residential, motor_vehicle=yes
><w  service, bus=designated
><w  service, access=psv
><w  residential, busway=lane
><w  residential, busway:right=lane
><w  residential, lanes:psv=1
><w  residential, oneway=yes, oneway:bus=no
><w  residential, oneway=yes, bus:backward=yes
w    primary, maxheight=2.2
w    primary, maxheight=2,2 m
w    primary, maxheight=220 cm
w    primary, maxheight=9'6"
w    primary, maxheight=10 ft
><w  primary, maxheight=10'9"
><w  primary, maxheight=4
><w  primary, maxheight=default
w    primary, maxheight:physical=2.8, maxheight:bus=none
w    primary, maxheight=2.2, bus=yes
<w   primary, maxheight:forward=2.5
><w  primary, maxheight:lanes=2.5|4.5
w    primary, maxwidth=2
w    primary, maxlength=30'
w    primary, maxweight=3.5
w    primary, maxweight=7.5t
w    primary, maxweight=7500 kg
w    primary, maxweight=20,000 lbs
w    primary, maxweight=19 st
><w  primary, maxweight=19
><w  primary, maxweight=80000 lbs
w    primary, maxweightrating=3.5
w    primary, maxaxleload=4
><w  primary, maxweight:hgv=3.5
><w  primary, maxweight=3.5, maxweight:bus=none
><w  primary, maxweight=7.5, maxweight:conditional=none @ (destination; psv)
w    primary, maxweight=7.5, maxweight:conditional=none @ delivery
"""
# A bus (b) and a walker (w) pass.
BARRIERS = """
w   bollard
w   bollard, access=no
w   bollard, foot=yes, bicycle=yes
bw  bollard, bus=yes
bw  bollard, bollard=rising, motor_vehicle=no, psv=yes
w   block
w   cycle_barrier
w   jersey_barrier
w   lift_gate
bw  lift_gate, access=yes
-   gate, access=private
w   gate, access=private, foot=yes
b   gate, access=no, bus=designated
-   gate, locked=yes
-   fence
bw  bus_trap, motor_vehicle=no
w   bus_trap, bus=no
bw  toll_booth
bw  cattle_grid
w   cattle_grid, motor_vehicle=no
bw  kerb, kerb=lowered
w   kerb, kerb=raised
w   height_restrictor, maxheight=2.1
bw  height_restrictor, maxheight=4.2
w   bollard, bus=yes, maxwidth:physical=2
"""


def example(row, key):
    expected, tags = row.split(maxsplit=1)
    return expected.strip("-"), dict(tag.split("=") for tag in f"{key}={tags}".split(", "))


@pytest.mark.parametrize("row", WAYS.strip().splitlines())
def test_a_ways_tags(row):
    expected, tags = example(row, "highway")
    access = way_access(tags)
    assert ">" * access.forward + "<" * access.backward + "w" * access.walk == expected


@pytest.mark.parametrize("row", BARRIERS.strip().splitlines())
def test_a_barriers_tags(row):
    expected, tags = example(row, "barrier")
    bus, walk = node_access(tags)
    assert "b" * bus + "w" * walk == expected


def city(path):
    pytest.importorskip("osmium")
    return imported(CASE / "feed", date=None, osm=path)[0]


def bus_km(instance):
    links = instance.links
    return {pair: links.km[at] for pair, at in links.index.items() if links.bus_minutes[at] >= 0}


def drives_round_the_block(instance):
    """From A to C without B."""
    links, index = instance.links, instance.nodes.index
    graph = graph_of(
        len(index), links.tail, links.head, np.where(links.head == index["B"], np.nan, links.bus_minutes)
    )
    return bool(np.isfinite(dijkstra(graph, indices=index["A"])[index["C"]]))


@pytest.fixture(scope="module")
def plain():
    instance = city(CASE / "plain.osm")
    assert drives_round_the_block(instance)
    return bus_km(instance)


@pytest.mark.parametrize("name", ["ways_first", "josm_new"])
def test_the_order_and_the_sign_of_ids_change_nothing(plain, name):
    assert bus_km(city(CASE / f"{name}.osm")) == plain


def test_no_bus_drives_through_a_bollard():
    assert not drives_round_the_block(city(CASE / "bollard.osm"))


@pytest.mark.parametrize("mark", ['action="delete"', "action='delete'", 'visible="false"'])
def test_a_deleted_street_is_not_used(tmp_path, mark):
    text = (CASE / "josm_deleted.osm").read_text().replace('action="delete"', mark)
    (tmp_path / "map.osm.gz").write_bytes(gzip.compress(text.encode()))
    assert city(tmp_path / "map.osm.gz").nodes.coordinates[:, 1].max() == 45


def with_places_in_the_ways(text):
    for node, place in re.findall(r'<node id="(\d)" version="1" ([^>]*)>', text):
        text = text.replace(f'<nd ref="{node}"', f'<nd ref="{node}" {place}')
    return re.sub("<node .*\n", "", text).encode()


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        ("interpreter", with_places_in_the_ways),
        ("MAP.OSM", lambda text: text.encode("utf-8-sig")),
        ("export.xml", lambda text: text.encode("utf-16")),
        ("map.osm.bz2", lambda text: bz2.compress(text.encode())),
        (
            "backwards.osm",
            lambda text: "\n".join(['<osm version="0.6">', *text.split("\n")[-3:1:-1], "</osm>"]).encode(),
        ),
    ],
)
def test_other_ways_to_save_the_same_map(tmp_path, name, saved):
    (tmp_path / name).write_bytes(saved(PLAIN))
    assert drives_round_the_block(city(tmp_path / name))


@pytest.mark.parametrize("name", ["ways_first", "josm_new"])
def test_pbf_too_may_be_in_any_order_and_have_new_ids(plain, tmp_path, name):
    osmium = pytest.importorskip("osmium")
    writer = osmium.SimpleWriter(str(tmp_path / "map.pbf"))
    for item in osmium.FileProcessor(str(CASE / f"{name}.osm")):
        writer.add(item)
    writer.close()
    assert bus_km(city(tmp_path / "map.pbf")) == plain
