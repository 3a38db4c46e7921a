"""Time `tndp design` on Rome against one assignment by AequilibraE on one core, taking turns.

- To 8%: the 450 zones, standards off, one core. The default search is stopped when it holds such a plan.
- The default design: microzones, every default, two cores, with the comparison that ends it.

python benchmarks/design.py [--json]
"""

from __future__ import annotations

import argparse
import json
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from common import random_plan, rome, seconds, use_cores
from peer import Peer

import tndp
from tndp.demand.microzones import refine
from tndp.io.native.config_file import with_design
from tndp.model import Instance
from tndp.redesign.solve import find_design

GAIN, SEEDS, PEER_LINES = 0.08, (1, 2, 3), 130


def to_8_percent(instance: Instance, config: tndp.Config, seed: int) -> dict[str, float]:
    moves = []

    def until_good(search: Any) -> None:
        search.iterate()
        while not search.finished and search.best_minutes > (1 - GAIN) * search.history[0]["minutes"]:
            search.iterate()
        moves.append(search.evaluations)

    began = time.perf_counter()
    plan = find_design(
        instance, with_design(config, {"seed": seed, "cores": 1, "standards": False}), until_good
    ).plan
    taken = time.perf_counter() - began
    found = tndp.compare(instance, plan, config=config)
    before, after = found.before, found.after
    gain = 1 - after.trip_minutes / before.trip_minutes
    pairs = [(getattr(after, key), getattr(before, key)) for key in ("bus_hours", "vehicle_km", "buses")]
    pairs += [
        (getattr(after.evaluation.terms, key), getattr(before.evaluation.terms, key))
        for key in ("unsatisfied", "overloaded_passenger_km")
    ]
    pairs += [(GAIN, gain), (0.95, found.stops_kept), (found.worst_zone, 1.1)]
    if any(value > limit * (1 + 1e-9) for value, limit in pairs):
        sys.exit(f"Seed {seed} gained {gain:.2%}, or broke a limit: {pairs}")
    return {"seed": seed, "seconds": taken, "gain": gain, "moves": moves[0]}


def default_design(instance: Instance, config: tndp.Config, seed: int) -> dict[str, float]:
    use_cores(2)
    began = time.perf_counter()
    gain = tndp.design(instance, config=config, seed=seed, cores=2).gain
    taken = time.perf_counter() - began
    use_cores(1)
    return {"seed": seed, "seconds": taken, "gain": gain}


def in_turns(peer: Peer, design: Callable[[int], dict[str, float]]) -> list[dict[str, float]]:
    runs, theirs = [], [seconds(peer.assign), seconds(peer.assign)]
    for seed in SEEDS:
        run = design(seed)
        theirs += [seconds(peer.assign), seconds(peer.assign)]
        peer_seconds = float(np.median(theirs[-4:]))
        runs.append(run | {"peer_seconds": peer_seconds, "ratio": run["seconds"] / peer_seconds})
    return runs


def median_ratio(runs: list[dict[str, float]]) -> float:
    return round(float(np.median([run["ratio"] for run in runs])), 1)


def measure() -> dict[str, Any]:
    instance, pool, config = rome()
    # The peer's task is that of assignment.py.
    plan = tndp.evaluate(instance, random_plan(pool, PEER_LINES, 0), config=config).lines
    model = config.model.model_copy(update={"unsatisfied_penalty": 1e9})
    peer = Peer(instance, [*plan, *instance.fixed_lines], model)
    peer.assign()
    # Compiling is not timed.
    fine = refine(instance)
    tndp.design(fine, config=config, moves=1, cores=1)
    runs = in_turns(peer, partial(to_8_percent, instance, config))
    default_runs = in_turns(peer, partial(default_design, fine, config))
    return {
        "peer_assignments_to_8_percent": median_ratio(runs),
        "peer_assignments_for_default_design": median_ratio(default_runs),
        "runs": runs,
        "default_runs": default_runs,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    as_json = parser.parse_args().json
    use_cores(1)
    result = measure()
    if as_json:
        print(json.dumps(result))
        return
    row = "seed {seed}: {gain:.2%}, {seconds:.0f} s; peer {peer_seconds:.2f} s: {ratio:.1f}"
    for name, runs in [("to_8_percent", "runs"), ("for_default_design", "default_runs")]:
        print(*(row.format(**run) for run in result[runs]), sep="\n")
        print(f"peer_assignments_{name} {result[f'peer_assignments_{name}']}")


if __name__ == "__main__":
    main()
