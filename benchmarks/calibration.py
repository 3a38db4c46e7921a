"""The time of a fit to Seattle's counts, in assignments of the same city, and its memory.

python benchmarks/calibration.py [--json]
"""

from __future__ import annotations

import json
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from common import ROME_CONFIG, use_cores

import tndp
from tndp.cities.build import public_files
from tndp.cities.seattle.city import FILES, import_seattle, write_files
from tndp.io.counts import read_counts
from tndp.measures.evaluator import Evaluator
from tndp.scenario.calibration import fit_demand

PRIORS = 6


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def main() -> None:
    use_cores(1)
    config = tndp.load_config(ROME_CONFIG.with_name("seattle.yaml"))
    with TemporaryDirectory() as name:
        write_files(public_files(FILES), config.city.seattle_period, Path(name))
        city = import_seattle(Path(name), config.city).instances[0]
        counts = read_counts(Path(name, "spring.csv"), city)
    # This first fit also loads the kernel.
    evaluator = Evaluator(fit_demand(city, counts, config), config.model)
    assignment = min(
        cpu_seconds(lambda: evaluator.evaluate(city.existing, keep_frequencies=True)) for _ in range(5)
    )
    whole = cpu_seconds(lambda: fit_demand(city, counts, config))
    figures = {
        "seconds": whole,
        "assignments": whole / assignment,
        # The fits of the shares and of the routes left out are charged to the priors too.
        "assignments_per_prior": whole / assignment / PRIORS,
        "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }
    print(
        json.dumps(figures)
        if "--json" in sys.argv
        else "\n".join(f"{k}: {v:,.1f}" for k, v in figures.items())
    )


if __name__ == "__main__":
    main()
