"""Time and memory of importing Porto Alegre's bus feed, and a feed eight times its size.

Run `python benchmarks/gtfs_import.py`. The larger feed is eight copies of the city side by side, so stops,
lines and trips all grow. Each import has its own process; loading the libraries is not counted.
"""

from __future__ import annotations

import multiprocessing
import resource
import tempfile
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd
from platformdirs import user_cache_path

from tndp.cities.imported.city import import_city
from tndp.io.native.instance import write_instance
from tndp.io.sources import fetch

# Each stop is a zone, and ten copies would pass the limit on zones.
COPIES = 8
REPEATS = 3
IDS = ("stop_id", "route_id", "route_short_name", "trip_id", "service_id", "shape_id")
DEGREES_APART = 0.25


def write_copies(source: Path, target: Path, copies: int) -> None:
    with (
        zipfile.ZipFile(source) as old,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            table = pd.read_csv(old.open(name), dtype=str)
            if any(column in table for column in IDS):
                table = pd.concat(moved(table, copy) for copy in range(copies))
            new.writestr(name, table.to_csv(index=False))


def moved(table: pd.DataFrame, copy: int) -> pd.DataFrame:
    ids = {name: table[name] + f"_{copy}" for name in IDS if name in table}
    east = {name: table[name].astype(float) + copy * DEGREES_APART for name in table if name.endswith("_lon")}
    return table.assign(**ids, **east)


def measure(feed: Path) -> tuple[float, float, int]:
    """CPU seconds, growth of peak memory in MB (on Linux), and bus lines."""
    seconds, memory = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    instance, _ = import_city([feed])
    write_instance(instance, feed.with_suffix(""))
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - memory
    return time.process_time() - seconds, grown / 1024, len(instance.existing)


def main() -> None:
    source = fetch("porto_alegre/poa_eptc.zip", user_cache_path("tndp") / "data")
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        feeds = {copies: Path(folder, f"{copies}.zip") for copies in (1, COPIES)}
        # In a child too: a new process inherits its parent's peak memory.
        for copies, feed in feeds.items():
            pool.submit(write_copies, source, feed, copies).result()
        runs = [
            (n, *pool.submit(measure, feed).result()) for _ in range(REPEATS) for n, feed in feeds.items()
        ]
    table = (
        pd.DataFrame(runs, columns=["copies", "CPU seconds", "MB", "bus lines"]).groupby("copies").median()
    )
    table.loc["ratio"] = table.loc[COPIES] / table.loc[1]
    print(table.round(1).to_string())


if __name__ == "__main__":
    main()
