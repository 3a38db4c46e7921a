"""How near the kernel's sweeps come to a loop that only streams rows, and where the rest of the time goes.

python benchmarks/limit.py
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numba
import numpy as np
from common import random_plan, rome, seconds, use_cores

from tndp.assignment.lanes import WIDTH, Rows, load, splat, store, zero_rows
from tndp.assignment.tiling import TILE_NODES
from tndp.measures.evaluator import Evaluator

ROW_BYTES, PASSES = 4 * WIDTH, 1000


@numba.njit
def stream(rows: Rows) -> None:
    for _ in range(PASSES):
        for row in range(len(rows)):
            store(rows, row, load(rows, row) + splat(1))


def quickest(work: Any, *arguments: Any) -> float:
    return min(seconds(work, *arguments) for _ in range(30))


def main() -> None:
    use_cores(1)
    instance, pool, config = rome()
    evaluator = Evaluator(instance, config.model)
    solver, nodes = evaluator.solver, len(instance.nodes.ids)
    for plan in (evaluator.evaluate(random_plan(pool, 130, 0)).lines, instance.existing):
        paths, trips = evaluator.hyperpaths(plan), evaluator.trips
        network = paths.network
        slots, arcs, blocks = len(network.call), len(solver.city.walks.node), len(trips.destination)
        rounds = paths.load(trips).rounds
        parts = {
            "set-up": quickest(evaluator.laid_out, plan),
            "labels": quickest(partial(paths.load, trips, loading=False)),
            "labels and loading": quickest(paths.load, trips),
            "whole evaluation": quickest(evaluator.score, plan),
        }
        # Rows loaded or stored by walking, riding, waiting, and keeping the last labels.
        waiting = int(np.sum(network.slot_count[network.stops] + 2))
        rows = (3 * arcs + 3 * slots + waiting + 2 * nodes) * rounds * blocks
        held = 2 * TILE_NODES + slots * TILE_NODES // nodes
        streaming = 2 * PASSES * held / quickest(stream, zero_rows(held))
        print(f"{len(plan)} lines, {slots:,} calls: {blocks} blocks of {rounds:.1f} rounds")
        print(f"  labels: {rows * ROW_BYTES / parts['labels'] / 1e9:.0f} GB/s")
        print(f"  streaming a tile's {held * ROW_BYTES / 1e3:.0f} kB: {streaming * ROW_BYTES / 1e9:.0f} GB/s")
        for name, taken in parts.items():
            print(f"  {name:20}{1e3 * taken:6.1f} ms")
        print(f"  {1e9 * parts['labels and loading'] / (nodes + arcs + slots):.0f} ns a node, walk or call")


if __name__ == "__main__":
    main()
