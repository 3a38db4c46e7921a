"""A generated city whose true matrix is known, and the counts that it gives."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

import tndp
from tndp.cities.generated import generate_city
from tndp.demand.microzones import refine


@cache
def cities():
    """The city as a planner has it, and with its true trips: zones differ a lot in how much they ride."""
    known = refine(generate_city(40, seed=2))
    demand, (leaving, arriving) = known.demand, np.random.default_rng(1).lognormal(0, 0.7, (2, 40))
    trips = 0.3 * demand.trips * leaving[demand.origin] * arriving[demand.destination]
    return known, replace(known, demand=replace(demand, trips=trips))


def counted(city, plan=None):
    """Riders by route, direction and stop, from an ordinary assignment."""
    found, rows = tndp.evaluate(city, plan, keep_frequencies=True), []
    by_line = zip(
        (*found.lines, *city.fixed_lines),
        (*found.boardings, *found.fixed_boardings),
        (*found.loads, *found.fixed_loads),
        strict=True,
    )
    for line, boardings, loads in by_line:
        for direction, on, load in zip(line.directions, boardings, loads, strict=True):
            on, load = np.append(on, 0), np.append(load, 0)
            off = (np.roll(load, 1) + on - load).clip(min=0)
            rows += [
                (line.name, direction.label, city.nodes.ids[stop], *riders)
                for stop, *riders in zip(direction.stops, on, off, strict=True)
            ]
    return pd.DataFrame(rows, columns=["route", "direction", "stop", "boardings", "alightings"]).round(3)


def by_route(city, plan=None):
    return counted(city, plan).groupby("route").boardings.sum()


def error(modelled, truth):
    """RMSE as a share of the mean."""
    return float(np.sqrt(((modelled - truth) ** 2).mean()) / truth.mean())
