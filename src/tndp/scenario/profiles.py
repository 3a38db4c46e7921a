"""Load profiles: riders along each direction of a counted route, as counted and as modelled."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tndp.demand.counts import as_counted
from tndp.model import Line
from tndp.model.counts import ALIGHTINGS, ANY, ANY_NODE, BOARDINGS, LOAD, Counts
from tndp.model.instance import Floats
from tndp.model.lines import routes_of

_Visit = tuple[int, int]
"""A node, and how often the run has called there before."""


class Profile(NamedTuple):
    """Riders an hour [kind, stop] at `nodes`. NaN is uncounted.

    `shared` says that counts do not tell this direction from the other, so the model divides them.
    """

    route: str
    direction: str
    nodes: tuple[int, ...]
    counted: Floats
    modelled: Floats
    shared: bool


def load_profiles(counts: Counts, lines: Sequence[Line], flows: Floats) -> tuple[Profile, ...]:
    """Of the routes that are counted by stop. Variants are summed, with a branch where it leaves."""
    counts = counts.select((counts.route != ANY) & (counts.node != ANY_NODE))
    counted, known = (each.reshape(3, -1) for each in as_counted(counts, lines, flows))
    runs: dict[tuple[str, str], list[dict[_Visit, int]]] = defaultdict(list)
    call = 0
    for line in lines:
        for run in line.directions:
            visits = _visits(run.stops)
            runs[routes_of(line.name)[0], run.label].append({v: call + at for at, v in enumerate(visits)})
            call += len(visits)

    undirected, ways = (
        set(counts.route[counts.direction == ANY].tolist()),
        Counter(route for route, _ in runs),
    )
    found = []
    for (route, label), variants in runs.items():
        order = _merged(variants)
        calls = [call for variant in variants for call in variant.values()]
        stop = [order[visit] for variant in variants for visit in variant]
        model, count, seen = (
            np.array([np.bincount(stop, kind[calls]) for kind in each], float)
            for each in (flows.reshape(3, -1), counted * known, known)
        )
        if not seen[BOARDINGS].any():
            continue
        count[seen == 0] = np.nan
        if not seen[LOAD].any() and np.nansum(count[ALIGHTINGS]) > 0:
            count[LOAD], model[LOAD] = _on_board(count), _on_board(model)
        shared = ways[route] > 1 and not undirected.isdisjoint(routes_of(route))
        found.append(Profile(route, label, tuple(node for node, _ in order), count, model, shared))
    return tuple(found)


def _visits(stops: Sequence[int]) -> list[_Visit]:
    return [(stop, stops[:at].count(stop)) for at, stop in enumerate(stops)]


def _merged(variants: Sequence[dict[_Visit, int]]) -> dict[_Visit, int]:
    """Positions in the longest variant's order. Another's own stops go after the last that it shares."""
    order: list[_Visit] = []
    for variant in sorted(variants, key=len, reverse=True):
        at = 0
        for visit in variant:
            if visit not in order:
                order.insert(at, visit)
            at = order.index(visit) + 1
    return {visit: at for at, visit in enumerate(order)}


def _on_board(riders: Floats) -> Floats:
    """Counters miss some riders, so alightings are scaled to the boardings."""
    on, off = np.nan_to_num(riders[[BOARDINGS, ALIGHTINGS]])
    return np.cumsum(on - off * on.sum() / (off.sum() or 1)).clip(min=0)
