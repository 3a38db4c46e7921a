"""Small searches on Rome. By default, annealing after 1,000 evaluations against PSO and GA after 5,000.

python benchmarks/searches.py [--set SECTION.KEY=VALUE ...] [--lines N ...] [--seeds N ...] [--help]
"""

from __future__ import annotations

import argparse
import json
from itertools import product

from common import rome

import tndp

BUDGETS = ["search.iterations=100", "annealing.evaluations=1000"]


def changed(config: tndp.Config, settings: list[str]) -> tndp.Config:
    values = config.model_dump()
    for setting in settings:
        name, value = setting.split("=")
        section, key = name.split(".")
        values[section][key] = json.loads(value)
    return tndp.Config.model_validate(values)


def main(
    settings: list[str], lines: list[int], algorithms: list[str], seeds: list[int], workers: int
) -> None:
    instance, pool, config = rome()
    config = changed(config, BUDGETS + settings)
    print("lines,seed,algorithm,evaluations,objective,settled_objective,settled_overloaded_passenger_km")
    for count, seed, name in product(lines, seeds, algorithms):
        result = tndp.solve(
            instance, pool, lines=count, algorithm=name, seed=seed, config=config, workers=workers
        )
        terms = (result.terms.objective, result.settled.objective, result.settled.overloaded_passenger_km)
        print(count, seed, name, result.history[-1]["evaluations"], *map(round, terms), sep=",", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", dest="settings", nargs="+", default=[], metavar="SECTION.KEY=VALUE")
    parser.add_argument("--lines", type=int, nargs="+", default=[85])
    parser.add_argument("--algorithms", nargs="+", default=["annealing", "ga", "pso"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--workers", type=int, default=1)
    main(**vars(parser.parse_args()))
