"""Seeded feeds with a holiday, night trips, blocks, closed stops, shapes and several modes."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from small_feeds import CALENDAR, degrees, stops, tables, write_feed

GRID = {str(6 * x + y): (0.6 * x, 0.6 * y) for x in range(6) for y in range(6)}
DAYS = ("week,1,1,1,1,1,0,0", "sat,0,0,0,0,0,1,0", "sun,0,0,0,0,0,0,1")
HOLIDAY = "service_id,date,exception_type\nweek,20240515,2\nsun,20240515,1\n"


class Trip(NamedTuple):
    """`leaves` is in minutes, `calls` has each stop with its rules, and `bend` is the shape's km aside."""

    route: int
    service: str
    way: int
    block: str
    leaves: int
    calls: list
    minutes: list
    bend: float = 0.1


def random_trips(rng, hour):
    """Five routes for two hours. Routes 0 and 1 meet in the middle of a row, where buses run through."""
    trips, all_through = [], rng.random() < 0.5
    for route, columns in enumerate([range(3), range(2, 6), range(6), range(5), range(1, 6)]):
        path = [6 * x + max(route, 1) for x in columns]
        path += [path[-1] + 1] * (route > 1)
        rules = ["", *rng.choice(["", "", "", "/10", "/01", "/11"], len(path) - 2), ""]
        calls = list(zip(path, rules, strict=True))
        minutes = [3, 3] if route == 0 else rng.integers(2, 5, len(path) - 1).tolist()
        # A night bus belongs to the day before.
        first = 60 * (hour or 24)
        for service, every in (("week", 20), ("sun", 60), ("sat", 30)):
            for time in range(first, first + 120, every):
                block = f"{service}{time}" if route < 2 and (all_through or time % 60 in (0, 40)) else ""
                leaves = time + 6 * (route == 1)
                trips.append(Trip(route, service, 0, block, leaves, calls, minutes))
                trips.append(Trip(route, service, 1, "", leaves, calls[::-1], minutes[::-1]))
    return trips


def random_types(rng):
    return [3, 3, 11, rng.choice([0, 1, 4, 109]), rng.choice([3, 2, 800])]


def write_trips(path, trips, types, shift=0):
    """`shift` is added to every stop's id."""
    runs, shapes = [], {}
    for trip in trips:
        clock = [f"{t // 60}:{t % 60:02}" for t in np.cumsum([trip.leaves, *trip.minutes])]
        calls = (
            f"{stop + shift} {t} {rule}".strip() for (stop, rule), t in zip(trip.calls, clock, strict=True)
        )
        shape = f"s{trip.route}{trip.way}"
        runs.append((f"{trip.route},{trip.service},{trip.way},{trip.block},{shape}", ", ".join(calls)))
        points = [np.array(GRID[str(stop)]) for stop, _ in trip.calls]
        shapes[shape] = [xy for a, b in pairwise(points) for xy in (a, (a + b) / 2 + (0, trip.bend), b)]
    rows = ("{},{},{},{}\n".format(s, at, *degrees(*xy)) for s in shapes for at, xy in enumerate(shapes[s]))
    files = tables(
        *runs,
        stops=stops({str(int(stop) + shift): xy for stop, xy in GRID.items()}),
        routes="route_id,route_type\n" + "".join(f"{at},{kind}\n" for at, kind in enumerate(types)),
        calendar=CALENDAR + "".join(f"{days},20240501,20240531\n" for days in DAYS),
        calendar_dates=HOLIDAY,
        shapes="shape_id,shape_pt_sequence,shape_pt_lon,shape_pt_lat\n" + "".join(rows),
    )
    return write_feed(path, files | {"trips": files["trips"].replace("block_id", "block_id,shape_id")})
