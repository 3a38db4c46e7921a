"""Wall time of `tndp --help` and of `tndp evaluate` on Rome, with a warm compile cache.

python benchmarks/startup.py
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from common import ROME_CONFIG, seconds

import tndp
from tndp.cities.build import build_instance
from tndp.io.native.instance import write_instance


def main() -> None:
    program = Path(sys.executable).with_name("tndp")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "rome")
        write_instance(build_instance(tndp.load_config(ROME_CONFIG).city), folder)
        commands: dict[str, list[str | Path]] = {
            "python, doing nothing": [sys.executable, "-c", ""],
            "tndp --help": [program, "--help"],
            "tndp evaluate": [program, "evaluate", folder, "--config", ROME_CONFIG],
        }
        for name, command in commands.items():
            run = partial(subprocess.run, command, check=True, capture_output=True)
            _warming, *times = (seconds(run) for _ in range(6))
            print(f"{name:24}{np.median(times):.2f} s")


if __name__ == "__main__":
    main()
