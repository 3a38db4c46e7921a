"""What is published of the benchmark runs: each network's best routes, and tables of all runs and fronts."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from tndp.io.tables.table import read_table, write_table
from tndp.study.literature.route_sets import FRONT_COLUMNS, write_route_set
from tndp.study.literature.scoring import Figures

_FIGURES = [field.name for field in fields(Figures)]
_SCORE = "average_travel_time"

Record = dict[str, Any]


class Pair(NamedTuple):
    """A point of a front, in minutes."""

    passenger: float
    operator: float
    source: str


def write_best(run_folders: Sequence[Path], path: Path) -> None:
    """Write the best routes of one network's runs. Of equally good runs, the first counts as best."""
    run = min((_read(folder / "summary.json") for folder in run_folders), key=lambda run: run[_SCORE])
    title = f"tndp, {run['instance']}, seed {run['seed']}: average travel time {run[_SCORE]:.4f}"
    write_route_set(path, title, run["best_routes"])


def write_results(run_folders: Sequence[Path], out: Path) -> None:
    """Write runs.csv and summary.csv."""
    runs = [_read(folder / "summary.json") | _read(folder / "timing.json") for folder in run_folders]
    _write(out / "runs.csv", ["instance", "seed", "evaluations", *_FIGURES, "cpu_seconds"], runs)
    summaries = []
    for name in dict.fromkeys(run["instance"] for run in runs):
        own = [run for run in runs if run["instance"] == name]
        best = min(own, key=lambda run: run[_SCORE])
        summaries.append(
            best
            | {
                "runs": len(own),
                "best": best[_SCORE],
                "median": median(run[_SCORE] for run in own),
                "median_cpu_seconds": median(run["cpu_seconds"] for run in own),
            }
        )
    columns = ["instance", "runs", "evaluations", "best", "median", *_FIGURES[1:], "median_cpu_seconds"]
    _write(out / "summary.csv", columns, summaries)


def read_pairs(path: Path) -> dict[str, list[Pair]]:
    """A table's points by its column `instance`; under "" if it has none."""
    table, pairs = read_table(path, FRONT_COLUMNS[:2]), dict[str, list[Pair]]()
    figures = [table.numbers(column).tolist() for column in FRONT_COLUMNS[:2]]
    table.raise_errors()
    for name, *pair in zip(table.text("instance"), *figures, table.text("source"), strict=True):
        pairs.setdefault(name, []).append(Pair(*pair))
    return pairs


def missed(front: Sequence[Pair], published: Sequence[Pair]) -> list[Pair]:
    """The published points that no set of the front matches or beats on both counts."""
    return [pair for pair in published if _best_within(front, pair.operator) > pair.passenger]


def write_front_tables(
    ours: Mapping[str, Sequence[Pair]],
    published: Mapping[str, Sequence[Pair]],
    timings: Sequence[Path],
    out: Path,
) -> None:
    """Write fronts.csv, with a row for each front, and missed.csv. `timings` are in the order of `ours`."""
    records, misses = [], []
    for (name, front), timing in zip(ours.items(), map(_read, timings), strict=True):
        theirs = published.get(name, ())
        own = missed(front, theirs)
        misses += [(name, *pair, _best_within(front, pair.operator)) for pair in own]
        records.append(
            {
                "instance": name,
                "sets": len(front),
                "least_route_time": front[0].operator,
                "its_travel_time": front[0].passenger,
                "least_travel_time": front[-1].passenger,
                "its_route_time": front[-1].operator,
                "published": len(theirs) or None,
                "matched": len(theirs) - len(own) if theirs else None,
                **{key: timing[key] for key in ("seed", "evaluations", "cpu_seconds")},
            }
        )
    _write(out / "fronts.csv", list(records[0]), records)
    write_table(
        out / "missed.csv", ["instance", *FRONT_COLUMNS[:2], "source", "our_passenger_minutes"], misses
    )


def _best_within(front: Sequence[Pair], route_time: float) -> float:
    return min((pair.passenger for pair in front if pair.operator <= route_time), default=float("inf"))


def _read(path: Path) -> Record:
    return json.loads(path.read_bytes())


def _write(path: Path, columns: Sequence[str], records: Sequence[Record]) -> None:
    cells = ([record[column] for column in columns] for record in records)
    write_table(path, columns, ([round(c, 4) if isinstance(c, float) else c for c in row] for row in cells))
