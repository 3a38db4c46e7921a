"""Time and peak memory on generated cities of 450 to 4,500 zones with 40 to 1,300 lines.

`ratio` is the time per zone and unit of size, over that of 450 zones with 130 lines, in alternating runs.

python benchmarks/scaling.py [PLOT.png]
"""

from __future__ import annotations

import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from common import random_plan, seconds, use_cores
from matplotlib.figure import Figure

from tndp.assignment.hyperpaths import Assignment
from tndp.cities.generated import generate_city
from tndp.measures.evaluator import Evaluator
from tndp.model import Instance
from tndp.model.config import ModelSettings

PAIRS = 11
CASES = {450: (40, 130, 380), 1330: (40, 130, 400, 850), 4500: (40, 130, 400, 1300)}


class Case(NamedTuple):
    facts: dict[str, float]
    assign: Callable[[], Assignment]

    def nanoseconds(self) -> float:
        """For each zone and unit of size. Quick cases run until the cache is warm."""
        times = [seconds(self.assign)]
        while sum(times) < 0.15:
            times.append(seconds(self.assign))
        return 1e9 * float(np.median(times)) / self.facts["zones"] / self.facts["size"]


def prepare(city: Instance, lines: int) -> Case:
    plan = random_plan(city.existing, lines, 0)
    tracemalloc.start()
    evaluator = Evaluator(city, ModelSettings())
    evaluator.evaluate(plan, keep_frequencies=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    supply, assign = evaluator.supply(plan), partial(evaluator.hyperpaths(plan).load, evaluator.trips)
    zones, nodes = len(city.zones.ids), len(city.nodes.ids)
    facts = {
        "zones": zones,
        "lines": lines,
        "nodes": nodes,
        "size": int(nodes + np.count_nonzero(~np.isnan(city.links.walk_minutes)) + len(supply.stops)),
        "rounds_per_block": assign().rounds,
        "peak_mb": peak / 1e6,
        "nodes_by_zones_mb": 4 * nodes * zones / 1e6,
    }
    return Case(facts, assign)


def measure(case: Case, yardstick: Case) -> dict[str, float]:
    own, other = np.transpose([(case.nanoseconds(), yardstick.nanoseconds()) for _ in range(PAIRS)])
    return case.facts | {
        "ms": float(np.median(own)) * case.facts["zones"] * case.facts["size"] / 1e6,
        "ratio": float(np.median(own / other)),
        "least": min(own / other),
        "most": max(own / other),
    }


def plot(table: pd.DataFrame, path: Path) -> None:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    time, memory = figure.subplots(1, 2)
    table = table.assign(work=table["zones"] * table["size"])
    for zones, rows in table.groupby("zones"):
        time.loglog(rows["work"], rows["ms"], "o-", label=f"{zones:,} zones")
        memory.plot(rows["lines"], rows["peak_mb"], "o-")
    ends = np.array([table["work"].min(), table["work"].max()])
    slope = table.query("zones == 450 and lines == 130").eval("ms / work").item()
    time.loglog(ends, slope * ends, "--", color="grey", label="in proportion to 450 zones, 130 lines")
    time.set(xlabel="zones × (nodes + walking links + calls)", ylabel="one assignment, ms")
    memory.set(xlabel="bus lines", ylabel="the evaluator's peak memory, MB", ylim=0)
    time.legend(frameon=False, fontsize="small")
    figure.suptitle("Generated cities")
    figure.savefig(path, dpi=100)


def main(path: str = "docs/scaling.png") -> None:
    use_cores(1)
    cities = {zones: generate_city(zones, 1) for zones in CASES}
    # Compiling would count as memory.
    for city in cities.values():
        Evaluator(city, ModelSettings()).evaluate(())
    yardstick = prepare(cities[450], 130)
    table = pd.DataFrame(
        measure(prepare(cities[zones], lines), yardstick) for zones, sizes in CASES.items() for lines in sizes
    )
    print(table.round(2).to_string(index=False))
    plot(table, Path(path))


if __name__ == "__main__":
    main(*sys.argv[1:])
