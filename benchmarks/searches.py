"""Annealing after 1,000 evaluations against PSO and GA after 5,000: Rome, 85 lines, three seeds.

python benchmarks/searches.py [--overload-penalty COST] [--seeds N ...] [--workers N]
"""

from __future__ import annotations

import argparse

from common import rome

import tndp

BUDGETS = {"search": {"population": 50, "iterations": 100}, "annealing": {"evaluations": 1000}}


def main(overload_penalty: float, seeds: list[int], workers: int) -> None:
    instance, pool, config = rome()
    model = config.model.model_dump() | {"overload_penalty": overload_penalty}
    config = tndp.Config.model_validate(config.model_dump() | BUDGETS | {"model": model})
    print("seed,algorithm,evaluations,objective,settled_objective,settled_overloaded_passenger_km")
    for seed in seeds:
        for name in ("annealing", "ga", "pso"):
            result = tndp.solve(
                instance, pool, lines=85, algorithm=name, seed=seed, config=config, workers=workers
            )
            terms = (result.terms.objective, result.settled.objective, result.settled.overloaded_passenger_km)
            print(seed, name, result.history[-1]["evaluations"], *map(round, terms), sep=",", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--overload-penalty", type=float, default=0.0)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--workers", type=int, default=1)
    main(**vars(parser.parse_args()))
