import numpy as np
import pytest
from small_cities import city, line

import tndp
from tndp.scenario.matching import match_lines


def bus(name, stops, frequency=6, minutes=2):
    return line(name, stops, [minutes] * (len(stops) - 1), frequency, both_ways=True)


def matched(before, after):
    return {
        (
            None if c.before is None else before[c.before].name,
            None if c.after is None else after[c.after].name,
        ): c.kind
        for c in match_lines(before, after)
    }


def test_stops_count_before_names_and_names_before_overlap():
    before = [bus("a", [0, 1, 2]), bus("b", [3, 4, 5]), bus("64", [6, 7, 8, 9]), bus("c", [10, 11, 12, 13])]
    after = [bus("b", [2, 1, 0]), bus("a", [3, 4, 5], 12), bus("x", [6, 7, 8]), bus("64 (edited)", [6, 14])]
    after.append(bus("y", [10, 11, 12, 14]))
    assert matched([*before, bus("d", [15, 16])], after) == {
        ("a", "b"): "same",
        ("b", "a"): "new headway",
        ("64", "64 (edited)"): "rerouted",
        ("c", "y"): "rerouted",
        ("d", None): "dropped",
        (None, "x"): "new",
    }


def test_twins_keep_their_own_names_and_a_feeds_rounding_is_no_change():
    before = [bus("a", [0, 1], 7), bus("b", [0, 1], 2)]
    after = [bus("b", [0, 1], 2, minutes=3), bus("a", [0, 1], 3600 / round(3600 / 7))]
    assert matched(before, after) == {("a", "a"): "same", ("b", "b"): "retimed"}


@pytest.mark.parametrize("seed", range(10))
def test_every_line_is_in_exactly_one_change(seed):
    rng = np.random.default_rng(seed)
    before, after = (
        [bus(str(rng.integers(9)), rng.permutation(5)[: rng.integers(2, 5)]) for _ in range(count)]
        for count in rng.integers(12, size=2)
    )
    changes = match_lines(before, after)
    assert sorted(c.before for c in changes if c.before is not None) == list(range(len(before)))
    assert sorted(c.after for c in changes if c.after is not None) == list(range(len(after)))


def test_the_table_says_what_changed():
    instance = city(5, demand=[(0, 3, 10)], lines=[bus("64", [0, 1, 2, 3])])
    (row,) = tndp.compare(instance, [bus("64 (edited)", [0, 4, 3], 8)]).lines.itertuples()
    ids = instance.nodes.ids
    assert (row.line, row.was, row.stops_added) == ("64 (edited)", "64", ids[4])
    assert row.stops_dropped == f"{ids[1]}; {ids[2]}"
    assert row.what_changed == "1 stop added; 2 stops dropped; every 7.5 min, was 10."
    assert (row.headway_before, row.headway_after, row.peak_load_after) == pytest.approx((10, 7.5, 10))
