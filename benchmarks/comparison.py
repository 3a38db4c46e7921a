"""Wall time of `tndp compare --crowding` with a warm compile cache, and the size of its page.

python benchmarks/comparison.py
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
from tndp.io.sources import fetch

ROME_PLAN = Path(__file__).parents[1] / "results/published/rome/runs/130/annealing/1/lines.csv"
PORTO_ALEGRE = ("poa_eptc.zip", "poa_trensurb.zip", "poa_osm.pbf", "poa_hexgrid.csv")
EDITS = "action,line,headway,stops\ndrop,B02,,\nheadway,T8,10,\nadd,X1,12,RD > 1607 > 1000\n"


def run(folder: Path, *arguments: str | Path) -> None:
    program = Path(sys.executable).with_name("tndp")
    subprocess.run([program, *arguments], cwd=folder, check=True, capture_output=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_instance(build_instance(tndp.load_config(ROME_CONFIG).city), folder / "rome")
        bus, rail, streets, zones = (fetch(f"porto_alegre/{name}", folder) for name in PORTO_ALEGRE)
        options = "--gravity 40000 --max-zones 250 --window 13:00-15:00 --out poa"
        run(folder, "import", "gtfs", bus, rail, "--osm", streets, "--zones", zones, *options.split())
        (folder / "edits.csv").write_text(EDITS)
        cities: dict[str, tuple[str, str | Path, str | Path]] = {
            "Rome": ("rome", ROME_PLAN, ROME_CONFIG),
            "Porto Alegre": ("poa", "edits.csv", "poa.yaml"),
        }
        print(f"{'':14}{'evaluate, s':>14}{'compare, s':>14}{'with crowding':>14}{'page, MB':>14}")
        for name, (city, plan, config) in cities.items():
            compare = partial(run, folder, "compare", city, plan, "--config", config, "--out", "out")
            commands = (partial(run, folder, "evaluate", city), compare, partial(compare, "--crowding"))
            _warming, *times = ([seconds(command) for command in commands] for _ in range(4))
            figures = (*np.median(times, axis=0), (folder / "out/comparison.html").stat().st_size / 1e6)
            print(f"{name:14}" + "".join(f"{figure:14.1f}" for figure in figures))


if __name__ == "__main__":
    main()
