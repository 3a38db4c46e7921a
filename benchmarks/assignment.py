"""Time the kernel against AequilibraE on Rome with 130 lines, taking turns.

Both have one core and the 450 zones, unless a figure's name says two cores or microzones.

python benchmarks/assignment.py [--json]
"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from common import random_plan, rome, seconds, use_cores
from peer import Peer

from tndp.assignment.threads import Threads
from tndp.demand.microzones import refine
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance, Plan
from tndp.model.config import Config

LINES, PAIRS, OURS_IN_A_PAIR = 130, 5, 7
AGREEMENT = 1e-4

Work = Callable[[], object]


def pair(instance: Instance, plan: Plan, config: Config, cores: int) -> tuple[Work, Work, dict[str, float]]:
    """The peer's assignment, ours, and how far their totals differ."""
    # AequilibraE has no cut-off for unsatisfied trips, so neither solver gets one.
    model = config.model.model_copy(update={"unsatisfied_penalty": 1e9})
    uncut = Evaluator(instance, model, threads=Threads(cores))
    peer = Peer(instance, [*plan, *instance.fixed_lines], model)
    peer.assign(cores)
    terms = uncut.evaluate(plan, keep_frequencies=True).terms
    differences = {name: abs(getattr(terms, name) / total - 1) for name, total in peer.totals().items()}
    if not all(difference <= AGREEMENT for difference in differences.values()):
        sys.exit(f"The totals differ: {differences}")
    return partial(peer.assign, cores), partial(uncut.hyperpaths(plan).load, uncut.trips), differences


def median_seconds(work: Work) -> float:
    return float(np.median([seconds(work) for _ in range(OURS_IN_A_PAIR)]))


def measure() -> dict[str, Any]:
    instance, pool, config = rome()
    evaluator, fine = Evaluator(instance, config.model, threads=Threads(1)), refine(instance)
    plan = evaluator.evaluate(random_plan(pool, LINES, 0)).lines
    unseen = (random_plan(pool, LINES, seed) for seed in range(1, 1 + PAIRS * OURS_IN_A_PAIR))
    use_cores(2)
    peer_on_two, on_two, _ = pair(instance, plan, config, 2)
    fine_on_two = Evaluator(
        fine, config.model.model_copy(update={"unsatisfied_penalty": 1e9}), threads=Threads(2)
    )
    peer, ours, differences = pair(instance, plan, config, 1)
    fine_peer, fine_ours, fine_differences = pair(fine, plan, config, 1)
    rows = []
    for _ in range(PAIRS):
        use_cores(1)
        plans = [next(unseen) for _ in range(OURS_IN_A_PAIR)]
        row = [seconds(peer), median_seconds(ours), np.median([seconds(evaluator.score, x) for x in plans])]
        row.append(median_seconds(fine_ours))
        use_cores(2)
        row += [seconds(peer_on_two), median_seconds(on_two)]
        rows.append([*row, median_seconds(partial(fine_on_two.hyperpaths(plan).load, fine_on_two.trips))])
    theirs, assignment, evaluation, microzones, theirs_two, assignment_two, microzones_two = np.transpose(
        rows
    )
    use_cores(1)
    figures = {
        "assignment_speedup": theirs / assignment,
        "evaluation_speedup": theirs / evaluation,
        # The peer is timed once with microzones, as it takes so long.
        "microzones_speedup": seconds(fine_peer) / microzones,
        "two_cores_speedup": theirs_two / assignment_two,
        "two_cores_over_one": assignment / assignment_two,
        "two_cores_over_one_with_microzones": microzones / microzones_two,
        "aequilibrae_ms": 1000 * theirs,
        "assignment_ms": 1000 * assignment,
        "evaluation_ms": 1000 * evaluation,
        "microzones_ms": 1000 * microzones,
    }
    return {name: round(float(np.median(values)), 2) for name, values in figures.items()} | {
        "range": {
            name: np.round([values.min(), values.max()], 2).tolist() for name, values in figures.items()
        },
        "relative_difference": {key: max(x, fine_differences[key]) for key, x in differences.items()},
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    as_json = parser.parse_args().json
    result = measure()
    if as_json:
        print(json.dumps(result))
        return
    print(f"The totals agree within {max(result['relative_difference'].values()):.1e}.")
    for name, (low, high) in result["range"].items():
        print(f"{name:35} median {result[name]:8.2f}, from {low} to {high} in {PAIRS} pairs")


if __name__ == "__main__":
    main()
