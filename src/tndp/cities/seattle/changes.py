"""Which routes changed from spring to autumn, by their lines alone. Riders have no part in it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from tndp.model import Line
from tndp.model.lines import routes_of

NOTABLE = 0.15
"""A route has changed if its trips, or its stops, differ by more than this share."""


def route_changes(before: Sequence[Line], after: Sequence[Line]) -> pd.DataFrame:
    """By route of `after`: its `change`, trips an hour, and the share of its stops that are not in both."""
    (old_trips, old_stops), (trips, stops) = _by_route(before), _by_route(after)
    rows = []
    for route, now in trips.items():
        was, other = (
            old_trips[route],
            len(stops[route] ^ old_stops[route]) / len(stops[route] | old_stops[route]),
        )
        change = "changed" if abs(now - was) > NOTABLE * was or other > NOTABLE else "same"
        rows.append((route, change if was else "new", was, now, other))
    return pd.DataFrame(rows, columns=["route", "change", "trips_before", "trips_after", "other_stops"])


def _by_route(lines: Sequence[Line]) -> tuple[dict[str, float], dict[str, set[int]]]:
    trips: dict[str, float] = defaultdict(float)
    stops: dict[str, set[int]] = defaultdict(set)
    for line in lines:
        for direction in line.directions:
            route = routes_of(line.name)[0]
            trips[route] += direction.frequency
            stops[route].update(direction.stops)
    return trips, stops
