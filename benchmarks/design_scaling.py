"""How a design scales with cores, on Rome, and with size, on generated cities.

python benchmarks/design_scaling.py cores|size
"""

from __future__ import annotations

import resource
import sys
import time
from typing import Any

from common import rome, seconds, use_one_core

import tndp
from tndp.cities.generated import generate_city
from tndp.io.native.config_file import with_design
from tndp.redesign.result import judge
from tndp.redesign.solve import find_design

PAIRS = 3


def peak_mb() -> float:
    """Of the largest process so far."""
    return (
        max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        / 1e3
    )


def cores() -> None:
    """A whole design at the default effort, with its comparison: one core and two take turns."""
    instance, _, config = rome()
    find_design(instance, with_design(config, {"cores": 1}), lambda search: search.iterate())
    taken, plans = [], []
    for count in (1, 2) * PAIRS:
        began = time.perf_counter()
        plans.append(tndp.design(instance, config=config, cores=count).plan)
        taken.append(time.perf_counter() - began)
        print(f"{count} core(s): {taken[-1]:.0f} s", flush=True)
    ratios = sorted(one / two for one, two in zip(taken[::2], taken[1::2], strict=True))
    print(f"{ratios[PAIRS // 2]:.2f} times faster ({ratios[0]:.2f} to {ratios[-1]:.2f})")
    print(f"same plan: {plans.count(plans[0]) == len(plans)}; peak {peak_mb():.0f} MB")


def size() -> None:
    """Two rounds, the second as large as rounds get, and then the end of a design."""
    use_one_core()
    config, first = with_design(tndp.Config(), {"cores": 1}), None
    for zones in (24, 450, 1330, 4500):
        city = generate_city(zones, 1)
        each: list[float] = []

        def two_rounds(search: Any, each: list[float] = each) -> None:
            search.iterate()
            search.history *= 60
            before, taken = search.evaluations, seconds(search.iterate)
            each.append(taken / (search.evaluations - before))

        judge(city, find_design(city, config, two_rounds), config)
        work = zones * (
            len(city.links.km) + sum(len(d.stops) for line in city.lines for d in line.directions)
        )
        # The smallest city only compiles.
        if zones > 24:
            first = first or each[0] / work
            print(
                f"{zones:,} zones, {len(city.existing):,} lines: {1e3 * each[0]:.1f} ms a move, "
                f"{each[0] / work / first:.2f} for its zones × network; peak {peak_mb():.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    {"cores": cores, "size": size}[sys.argv[1]]()
