"""What a model's flows give for each count, and how well the two agree.

A call is one position of one direction of one line. Calls are numbered in that order, last stops included.
Flows are one vector: the boardings of all calls, then their alightings, then their departing loads.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tndp.model import Line
from tndp.model.counts import ANY, ANY_NODE, BOARDINGS, KINDS, Counts
from tndp.model.instance import Floats
from tndp.model.lines import routes_of


class Calls(NamedTuple):
    """By call: the position of its `line`, its `node`, and the vehicles an hour `leaving` and `arriving`."""

    line: NDArray[np.intp]
    node: NDArray[np.intp]
    leaving: Floats
    arriving: Floats


def calls_of(lines: Sequence[Line]) -> Calls:
    """Nothing leaves a last stop, or arrives at a first."""
    rows = [
        (number, stop, run.frequency * (at < len(run.stops) - 1), run.frequency * (at > 0))
        for number, line in enumerate(lines)
        for run in line.directions
        for at, stop in enumerate(run.stops)
    ]
    line, node, leaving, arriving = np.array(rows, float).reshape(-1, 4).T
    return Calls(line.astype(np.intp), node.astype(np.intp), leaving, arriving)


def count_matrix(counts: Counts, lines: Sequence[Line]) -> csr_array:
    """Modelled counts = this matrix @ flows. An observation that no line passes has no entry."""
    calls = sum(len(direction.stops) for line in lines for direction in line.directions)
    keys = list(zip(counts.route.tolist(), counts.direction.tolist(), counts.node.tolist(), strict=True))
    observed = defaultdict(list)
    for row, (key, kind) in enumerate(zip(keys, counts.kind.tolist(), strict=True)):
        observed[key].append((row, kind * calls))
    known = {(route, node) for route, _, node in keys}
    known |= {(routes_of(line.name)[0], stop) for line in lines for d in line.directions for stop in d.stops}
    entries, call = [], 0
    for line in lines:
        whole, *parts = routes_of(line.name)
        for direction in line.directions:
            for stop in direction.stops:
                # A through run does not record where it changes route. A call belongs to the routes that are
                # counted at its stop or call there on their own, or else to all of them alike.
                owners = [part for part in parts if (part, stop) in known] or parts
                shares = {ANY: 1.0, whole: 1.0} | {owner: 1 / len(owners) for owner in owners}
                entries += [
                    (row, offset + call, share)
                    for route, share in shares.items()
                    for label in dict.fromkeys((ANY, direction.label))
                    for node in (ANY_NODE, stop)
                    for row, offset in observed.get((route, label, node), ())
                ]
                call += 1
    rows, columns, values = np.array(entries).reshape(-1, 3).T
    return csr_array((values, (rows.astype(int), columns.astype(int))), (len(counts), len(KINDS) * calls))


def call_flows(boardings: Iterable[Iterable[Floats]], loads: Iterable[Iterable[Floats]]) -> Floats:
    """Flows, from an evaluation's boardings and loads [line][direction][segment]."""
    on, aboard = (
        np.concatenate([np.zeros(0), *(np.append(run, 0.0) for line in each for run in line)])
        for each in (boardings, loads)
    )
    # Each direction ends empty, so the load before a first stop is 0 too.
    return np.concatenate([on, np.maximum(np.roll(aboard, 1) + on - aboard, 0), aboard])


def as_counted(counts: Counts, lines: Sequence[Line], flows: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Flows that meet the counts, and which of them are counted. The others stay as they are.

    A count is shared among its calls as `flows` are, or by vehicles where those are empty.
    """
    if (counts.route != ANY).any():
        counts = counts.select(counts.route != ANY)
    matrix, calls = count_matrix(counts, lines), calls_of(lines)
    weight = flows + 1e-9 * np.concatenate([calls.leaving, calls.arriving, calls.leaving]) + 1e-15
    modelled, covered = matrix @ weight, matrix.sum(axis=0)
    factor = np.divide(counts.riders, modelled, out=np.zeros(len(counts)), where=modelled > 0)
    return weight * (matrix.T @ factor) + flows * (1 - covered).clip(min=0), covered > 0


def boardings_by(counts: Counts, group: str) -> tuple[NDArray, csr_array]:
    """The counted "route"s or "node"s, and the matrix that sums observations to their boardings."""
    keys = getattr(counts, group)
    rows = np.flatnonzero((counts.kind == BOARDINGS) & (keys != (ANY if group == "route" else ANY_NODE)))
    names, position = np.unique(keys[rows], return_inverse=True)
    return names, csr_array((np.ones(len(rows)), (position, rows)), (len(names), len(counts)))


@dataclass(frozen=True)
class Agreement:
    """Modelled against counted, over `n` routes or stops. A figure is None where the counts cannot give it.

    `r2` is the squared correlation, `rmse_percent` the root mean square error over the mean count,
    `within_25_percent` the percentage of them that are that close, and `total_ratio` modelled over counted.
    """

    n: int
    r2: float | None
    rmse_percent: float | None
    within_25_percent: float | None
    total_ratio: float | None


def agreement(counted: Floats, modelled: Floats) -> Agreement:
    """The usual statistics of fit."""
    if not counted.sum() > 0:
        return Agreement(len(counted), None, None, None, None)
    error, varies = modelled - counted, np.ptp(counted) > 0 and np.ptp(modelled) > 0
    return Agreement(
        len(counted),
        float(np.corrcoef(counted, modelled)[0, 1] ** 2) if varies else None,
        float(100 * np.sqrt(np.mean(error**2)) / counted.mean()),
        float(100 * np.mean(np.abs(error) <= 0.25 * counted + 1e-9)),
        float(modelled.sum() / counted.sum()),
    )
