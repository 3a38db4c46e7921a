"""How a design scales with cores, on Rome, and with size, on generated cities.

python benchmarks/design_scaling.py cores [PAIRS]
python benchmarks/design_scaling.py size [MOVES_A_LINE [ZONES ...]]
"""

from __future__ import annotations

import resource
import sys
import time
from collections.abc import Callable

from common import rome, use_cores

import tndp
from tndp.cities.generated import generate_city
from tndp.demand.microzones import refine


def peak_mb() -> float:
    """So far. A design is one process."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3


def cores(pairs: int = 3) -> None:
    """A whole design at the default effort, with its comparison: one core and two take turns."""
    zoned, _, config = rome()
    instance = refine(zoned)
    tndp.design(instance, config=config, moves=1, cores=1)
    taken, plans = [], []
    for count in (1, 2) * pairs:
        use_cores(count)
        began = time.perf_counter()
        plans.append(tndp.design(instance, config=config, cores=count).plan)
        taken.append(time.perf_counter() - began)
        print(f"{count} core(s): {taken[-1]:.0f} s", flush=True)
    ratios = sorted(one / two for one, two in zip(taken[::2], taken[1::2], strict=True))
    print(f"{ratios[pairs // 2]:.2f} times faster ({ratios[0]:.2f} to {ratios[-1]:.2f})")
    print(f"same plan: {plans.count(plans[0]) == len(plans)}; peak {peak_mb():.0f} MB")


def size(moves_a_line: int = 500, *sizes: int) -> None:
    """A whole design on all cores. From 60 moves a line on, its rounds grow as large as the default's."""
    # Compiling is not timed.
    tndp.design(generate_city(24, 1), moves=1)
    for zones in sizes or (450, 1330, 4500):
        city, began = generate_city(zones, 1), time.perf_counter()
        gain, taken = (
            tndp.design(city, moves=moves_a_line * len(city.existing)).gain,
            time.perf_counter() - began,
        )
        print(
            f"{zones:,} zones, {len(city.existing):,} lines: {gain:.1%} in {taken:.0f} s;",
            f"peak {peak_mb():.0f} MB",
            flush=True,
        )


if __name__ == "__main__":
    commands: dict[str, Callable[..., None]] = {"cores": cores, "size": size}
    commands[sys.argv[1]](*map(int, sys.argv[2:]))
