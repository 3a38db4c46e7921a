"""The benchmark's public files."""

from __future__ import annotations

import numpy as np
from platformdirs import user_cache_path

from tndp.cities.sources import fetch
from tndp.literature.problem import Network


def read_network(name: str) -> Network:
    """One of the pinned networks. Their checksums stand in for checks of their content."""
    cache = user_cache_path("tndp") / "data"
    links, demand = (
        np.loadtxt(fetch(f"benchmarks/{name}_{part}.txt", cache), dtype=np.int64, delimiter=",", skiprows=1)
        for part in ("links", "demand")
    )
    nodes = links[:, :2].max()
    return Network(name, _matrix(links, nodes), _matrix(demand, nodes))


def _matrix(rows: np.ndarray, nodes: int) -> np.ndarray:
    matrix = np.zeros((nodes, nodes), np.int64)
    matrix[rows[:, 0] - 1, rows[:, 1] - 1] = rows[:, 2]
    return matrix
