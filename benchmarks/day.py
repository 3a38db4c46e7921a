"""The time of a day's design over that of its periods designed alone, and the peak memory of each.

    tndp run --config seattle-day fit_day
    python benchmarks/day.py results/seattle-day/fitted --config config/seattle-day.yaml

Each is a whole `tndp design` in its own process. Further options, such as --moves or --cores, go to them all.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tndp.io.native.day import read_periods

_TNDP = [sys.executable, "-c", "from tndp.cli import main; main()"]


def design(city: Path, options: list[str]) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        out, began = Path(folder, "design"), time.perf_counter()
        process = subprocess.Popen(
            [*_TNDP, "design", city, "--out", out, *options], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        if status:
            sys.exit(f"error: the design of {city} failed")
        gain = json.loads((out / "summary.json").read_bytes())["gain"]
    # macOS counts bytes, and Linux kilobytes.
    return {
        "seconds": seconds,
        "peak_mb": usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3),
        "gain": gain,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("day", type=Path)
    parser.add_argument("--json", action="store_true")
    given, options = parser.parse_known_args()
    names = [period.name for period in read_periods(given.day)[0]]
    # The first run after an install compiles, which is no part of any design.
    design(given.day / names[-1], [*options, "--moves", "1"])
    periods = {name: design(given.day / name, options) for name in names}
    day = design(given.day, options)
    ratio = day["seconds"] / sum(each["seconds"] for each in periods.values())
    if given.json:
        print(json.dumps({"day_over_periods": ratio, "day": day, "periods": periods}, indent=2))
        return
    for name, each in {**periods, "the day": day}.items():
        print(f"{name:<12}{each['seconds']:7.0f} s{each['peak_mb']:8,.0f} MB{each['gain']:8.1%}")
    print(f"The day takes {ratio:.2f} times the sum of its periods.")


if __name__ == "__main__":
    main()
