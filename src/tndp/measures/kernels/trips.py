"""Passes over the cost of every trip. A large city has tens of millions, laid out in rows of lanes."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.arrays import Index
from tndp.assignment.compiled import inner, kernel, span
from tndp.assignment.lanes import Lanes, Rows, load, splat, store, total, where
from tndp.model.instance import Floats


@kernel
def charge(cost: Rows, on_foot: Rows, cutoff: np.float32, penalty: np.float32, cap: np.float32) -> None:
    """Give back the first boarding's `penalty`, and put `cap` for a cost past the `cutoff`. In place."""
    for row in span(0, len(cost)):
        found = load(cost, row)
        paid = where(found < load(on_foot, row), found - splat(penalty), found)
        store(cost, row, where(splat(cutoff) < found, splat(cap), paid))


@kernel
def add_changes(
    riders: Rows,
    old: Rows,
    new: Rows,
    zone: Index,
    cap: np.float32,
    limits: NDArray[np.float32],
    sums: Floats,
) -> None:
    """Add to the 15 rows of `sums`, by each row's `zone`. `limits` are four sizes of change, rising.

    The sums are the trips; those served before, and of them those lost; their change and their cost before;
    the minutes gained and lost past the first limit; and the trips that gain, then lose, past each limit.
    """
    zero, first = splat(0), 0
    for end in range(1, len(riders) + 1):
        # Adding up lanes is slow, so it waits for a zone's last row.
        if end < len(riders) and zone[end] == zone[first]:
            continue
        trips = served = lost = minutes = before = zero
        touched = 0
        for row in span(first, end):
            count, was, now = load(riders, row), load(old, row), load(new, row)
            within = where(_differs(was, cap), count, zero)
            trips, served, lost = (
                trips + count,
                served + within,
                lost + where(_differs(now, cap), zero, within),
            )
            minutes, before = minutes + count * (now - was), before + count * was
            touched |= (now - was < splat(-limits[0])) | (splat(limits[0]) < now - was)
        for at, lanes in enumerate((trips, served, lost, minutes, before)):
            sums[at, zone[first]] += total(lanes)
        if touched:
            _add_side(riders, new, old, first, end, limits, sums, 0, zone[first])
            _add_side(riders, old, new, first, end, limits, sums, 1, zone[first])
        first = end


@inner
def _differs(cost: Lanes, value: np.float32) -> np.uint32:
    return np.uint32((cost < splat(value)) | (splat(value) < cost))


@inner
def _add_side(
    riders: Rows,
    low: Rows,
    high: Rows,
    first: int,
    end: int,
    limits: NDArray,
    sums: Floats,
    side: int,
    zone: int,
) -> None:
    """The trips whose `high` cost is over their `low` one: 0 is the `side` that gains."""
    minutes = a = b = c = d = zero = splat(0)
    for row in span(first, end):
        count, more = load(riders, row), load(high, row) - load(low, row)
        past = where(splat(limits[0]) < more, count, zero)
        minutes, a = minutes + past * more, a + past
        b = b + where(splat(limits[1]) < more, count, zero)
        c = c + where(splat(limits[2]) < more, count, zero)
        d = d + where(splat(limits[3]) < more, count, zero)
    sums[5 + side, zone] += total(minutes)
    for at, lanes in enumerate((a, b, c, d)):
        sums[7 + 4 * side + at, zone] += total(lanes)
