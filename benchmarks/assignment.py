"""Time the kernel against AequilibraE on Rome with 130 lines, on one core, taking turns.

python benchmarks/assignment.py [--json]
"""

from __future__ import annotations

import argparse
import json
import sys
from functools import partial
from typing import Any

import numpy as np
from common import random_plan, rome, seconds, use_one_core
from peer import Peer

from tndp.measures.evaluator import Evaluator

LINES, PAIRS, OURS_IN_A_PAIR = 130, 5, 7
AGREEMENT = 1e-4


def measure() -> dict[str, Any]:
    instance, pool, config = rome()
    evaluator = Evaluator(instance, config.model)
    plan = evaluator.evaluate(random_plan(pool, LINES, 0)).lines
    # AequilibraE has no cut-off for unsatisfied trips, so neither solver gets one.
    model = config.model.model_copy(update={"unsatisfied_penalty": 1e9})
    uncut, peer = Evaluator(instance, model), Peer(instance, [*plan, *instance.fixed_lines], model)
    peer.assign()
    terms = uncut.evaluate(plan, keep_frequencies=True).terms
    differences = {name: abs(getattr(terms, name) / total - 1) for name, total in peer.totals().items()}
    if not all(difference <= AGREEMENT for difference in differences.values()):
        sys.exit(f"The totals differ: {differences}")

    assign = partial(uncut.hyperpaths(plan).load, uncut.trips)
    unseen = (random_plan(pool, LINES, seed) for seed in range(1, 1 + PAIRS * OURS_IN_A_PAIR))
    turns = range(OURS_IN_A_PAIR)
    theirs, assignment, evaluation = np.transpose(
        [
            (
                seconds(peer.assign),
                np.median([seconds(assign) for _ in turns]),
                np.median([seconds(evaluator.score, next(unseen)) for _ in turns]),
            )
            for _ in range(PAIRS)
        ]
    )
    figures = {
        "assignment_speedup": theirs / assignment,
        "evaluation_speedup": theirs / evaluation,
        "aequilibrae_ms": 1000 * theirs,
        "assignment_ms": 1000 * assignment,
        "evaluation_ms": 1000 * evaluation,
    }
    return {name: round(float(np.median(values)), 1) for name, values in figures.items()} | {
        "range": {
            name: np.round([values.min(), values.max()], 1).tolist() for name, values in figures.items()
        },
        "relative_difference": differences,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    as_json = parser.parse_args().json
    use_one_core()
    result = measure()
    if as_json:
        print(json.dumps(result))
        return
    print(f"The totals agree within {max(result['relative_difference'].values()):.1e}.")
    for name, (low, high) in result["range"].items():
        print(f"{name:20} median {result[name]:7.1f}, from {low} to {high} in {PAIRS} pairs")


if __name__ == "__main__":
    main()
