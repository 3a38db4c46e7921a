import numpy as np

from tndp.cities.seattle.changes import route_changes
from tndp.cities.seattle.feed import stop_patterns
from tndp.model import Direction, Line


def line(name, stops, frequency):
    hops = (1.0,) * (len(stops) - 1)
    return Line(name, (Direction(tuple(stops), hops, hops),)).with_frequency(frequency)


def test_a_drop_in_trips_along_a_route_is_a_short_turn_and_a_waver_is_not():
    patterns = stop_patterns(np.array([24, 23, 24, 12, 12]))
    assert [(stops.tolist(), trips) for stops, trips in patterns] == [
        ([True] * 5, 12),
        ([True, True, True, False, False], 12),
    ]


def test_routes_are_told_apart_by_their_trips_and_stops():
    before = [line(name, range(10), 4) for name in ("split", "more", "moved", "gone")]
    after = [
        line("split", range(10), 2),
        line("split~2", range(9), 2),
        line("more", range(10), 5),
        line("moved", range(3, 13), 4),
        line("fresh", range(10), 4),
    ]
    found = route_changes(before, after).set_index("route").change.to_dict()
    assert found == {"split": "same", "more": "changed", "moved": "changed", "fresh": "new"}
