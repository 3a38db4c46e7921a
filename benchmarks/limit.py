"""How near the kernel's sweeps come to a loop that only streams as much memory, and where the rest goes.

python benchmarks/limit.py
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numba
import numpy as np
from common import random_plan, rome, seconds, use_one_core

from tndp.assignment import labels
from tndp.assignment.lanes import WIDTH, Rows, load, splat, store, zero_rows
from tndp.evaluation.evaluator import Evaluator

ROW_BYTES = 4 * WIDTH


@numba.njit
def stream(rows: Rows) -> None:
    for row in range(len(rows)):
        store(rows, row, load(rows, row) + splat(1))


@numba.njit
def busy_round(walks: Any, network: Any, rate: Any, scratch: Any) -> None:
    labels._busy_round(walks, network, rate, 5.0, scratch)
    labels._flag_fallen(False, 1e-4, scratch)


def quickest(work: Any, *arguments: Any) -> float:
    return min(seconds(work, *arguments) for _ in range(30))


def main() -> None:
    use_one_core()
    instance, pool, config = rome()
    evaluator = Evaluator(instance, config.model)
    plan = evaluator.evaluate(random_plan(pool, 130, 0)).lines
    solver, supply = evaluator.solver, evaluator.supply(plan)
    lay_out = partial(solver.network, supply.start, supply.stops, supply.minutes)
    network, frequency = lay_out(), np.append(supply.own_frequency(), supply.fixed_frequency)
    rounds = solver.assign(network, frequency).rounds / len(solver._trips.destination)

    nodes, slots, arcs = len(instance.nodes.ids), len(network.direction), len(solver._walks.out.node)
    # Rows loaded or stored by walking, riding, waiting and flagging.
    rows = 3 * arcs + 3 * slots + (slots + 2 * len(network.stops)) + 3 * nodes
    rate = (frequency / 30).astype(np.float32)[network.direction]
    taken = quickest(busy_round, solver._walks, network, rate, solver._scratch)
    held = 2 * nodes + slots
    streaming = 2 * held * ROW_BYTES / quickest(stream, zero_rows(held))
    print(f"a busy round: {rows * ROW_BYTES / 1e6:.1f} MB loaded and stored in {1e6 * taken:.0f} µs")
    print(f"that is {rows * ROW_BYTES / taken / 1e9:.0f} GB/s; {rounds:.1f} rounds a block")
    print(f"streaming its {held * ROW_BYTES / 1e6:.1f} MB of working memory: {streaming / 1e9:.0f} GB/s")
    parts = {
        "set-up": lambda: (evaluator.supply(plan), lay_out()),
        "assignment without loading": partial(solver.assign, network, frequency, loading=False),
        "assignment with loading": partial(solver.assign, network, frequency),
        "whole evaluation": partial(evaluator.score, plan),
    }
    for name, part in parts.items():
        print(f"{name:28}{1e3 * quickest(part):6.1f} ms")


if __name__ == "__main__":
    main()
