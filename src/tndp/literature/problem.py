"""A benchmark instance, and its form for compiled code."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from tndp.literature.byte_rows import CHUNK, WIDTH

TRANSFER_MINUTES = 5

Route = tuple[int, ...]
"""Nodes counted from 0; the files count from 1."""


@dataclass(frozen=True, eq=False)
class Network:
    """Two-way links in whole minutes (0: no link) and whole trips, both as node-by-node matrices."""

    name: str
    minutes: np.ndarray
    demand: np.ndarray


class Problem(NamedTuple):
    """What the compiled search reads."""

    nodes: int
    min_nodes: int
    max_nodes: int
    trips: int
    minutes: np.ndarray
    quickest: np.ndarray  # Minutes on the streets, whatever the routes.
    degree: np.ndarray
    neighbours: np.ndarray
    weights: np.ndarray  # Trips both ways, in the chunks of each row that reach the diagonal.


def pack(network: Network, min_nodes: int, max_nodes: int) -> Problem:
    nodes = len(network.minutes)
    linked = network.minutes > 0
    both_ways = np.pad(np.tril(network.demand + network.demand.T, -1), (0, WIDTH - nodes))
    weights = np.concatenate([both_ways[row, : (row // CHUNK + 1) * CHUNK] for row in range(nodes)])
    return Problem(
        nodes=nodes,
        min_nodes=min_nodes,
        max_nodes=min(max_nodes, nodes),
        trips=int(both_ways.sum()),
        minutes=network.minutes.astype(np.uint8, order="C"),
        quickest=shortest_path(network.minutes).astype(np.uint8, order="C"),
        degree=linked.sum(axis=1).astype(np.uint8),
        neighbours=np.argsort(~linked, axis=1, kind="stable").astype(np.uint8, order="C"),
        weights=weights.astype(np.int16),
    )
