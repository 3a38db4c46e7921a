"""Annealing after 1,000 evaluations against PSO and GA after 5,000: Rome, 85 lines, three seeds.

python benchmarks/searches.py [OVERLOAD_PENALTY [WORKERS]]
"""

from __future__ import annotations

import sys

from common import rome

import tndp

BUDGETS = {"search": {"population": 50, "iterations": 100}, "annealing": {"evaluations": 1000}}


def main(overload_penalty: str = "0", workers: str = "1") -> None:
    instance, pool, config = rome()
    model = config.model.model_dump() | {"overload_penalty": overload_penalty}
    config = tndp.Config.model_validate(config.model_dump() | BUDGETS | {"model": model})
    print("seed,algorithm,evaluations,objective,settled_objective,settled_overloaded_passenger_km")
    for seed in (1, 2, 3):
        for name in ("annealing", "ga", "pso"):
            result = tndp.solve(
                instance, pool, lines=85, algorithm=name, seed=seed, config=config, workers=int(workers)
            )
            terms = (result.terms.objective, result.settled.objective, result.settled.overloaded_passenger_km)
            print(seed, name, result.history[-1]["evaluations"], *map(round, terms), sep=",", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
