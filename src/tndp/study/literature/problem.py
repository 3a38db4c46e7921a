"""A network and its limits, in the form that compiled code reads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

from tndp.study.literature.network import TRANSFER_MINUTES, BenchmarkNetwork
from tndp.study.literature.rows import CHUNK, WIDTH

_BYTE, _WORD, _MOST_TRIPS = 2**8 - 1, 2**16 - 1, 2**15 - 1
# Most of these time units hold whole seconds and short decimals exactly.
_TICKS_A_MINUTE = (600, 300, 120, 60, 20, 10, 4, 2, 1)


class Problem(NamedTuple):
    """What the compiled search reads. Its times are whole ticks, and its trips whole numbers."""

    nodes: int
    min_nodes: int
    max_nodes: int
    full: bool  # Whether moves leave each route as long as they can.
    minute: float  # In ticks.
    transfer: int
    far: int  # The greatest time that a table holds, which stands for "no path".
    trips: int
    minutes: np.ndarray
    quickest: np.ndarray  # On the streets, whatever the routes.
    degree: np.ndarray
    neighbours: np.ndarray
    weights: np.ndarray  # Trips both ways, in the chunks of each row that reach the diagonal.


def pack(network: BenchmarkNetwork, min_nodes: int, max_nodes: int, *, full: bool = True) -> Problem:
    nodes = len(network.minutes)
    linked = network.minutes > 0
    both_ways = np.pad(np.tril(network.demand + network.demand.T, -1), (0, CHUNK))
    if (both_ways % 1).any() or both_ways.max() > _MOST_TRIPS:
        both_ways = np.rint(both_ways * (_MOST_TRIPS / both_ways.max()))
    weights = np.concatenate([both_ways[row, : (row // CHUNK + 1) * CHUNK] for row in range(nodes)])
    trips = int(both_ways.sum())
    minute, far = _clock(network.minutes, trips)
    ticks = np.maximum(np.rint(network.minutes * minute), linked)
    return Problem(
        nodes=nodes,
        min_nodes=min_nodes,
        max_nodes=min(max_nodes, nodes),
        full=full,
        minute=float(minute),
        transfer=max(1, round(TRANSFER_MINUTES * minute)),
        far=far,
        trips=trips,
        minutes=ticks.astype(np.uint16, order="C"),
        quickest=shortest_path(ticks).astype(np.uint16, order="C"),
        degree=linked.sum(axis=1).astype(np.uint16),
        neighbours=np.argsort(~linked, axis=1, kind="stable").astype(np.uint16, order="C"),
        weights=weights.astype(np.int16),
    )


def _clock(minutes: np.ndarray, trips: int) -> tuple[float, int]:
    """Ticks in a minute, and a table's greatest value. Whole minutes use bytes if they fit, for speed."""
    # Longer than any trip on a set of routes that is worth having.
    longest = max(4 * shortest_path(minutes).max(), minimum_spanning_tree(minutes).sum() / 2, minutes.max())
    if len(minutes) <= WIDTH and longest < _BYTE and trips * _BYTE < 2**32 and not (minutes % 1).any():
        return 1, _BYTE
    finest = _WORD / (2 * longest + TRANSFER_MINUTES * len(minutes))
    return next((ticks for ticks in _TICKS_A_MINUTE if ticks <= finest), finest), _WORD
