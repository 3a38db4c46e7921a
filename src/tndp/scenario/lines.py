"""The table of lines: a row for each line of either network, beside what it was or became."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from tndp.measures.resources import resources
from tndp.model import Line
from tndp.model.config import ModelSettings
from tndp.network.changes import route_of
from tndp.scenario.alternative import Side
from tndp.scenario.cuts import service_cuts
from tndp.scenario.matching import LineChange, closed_stops, length_of
from tndp.scenario.places import stop_names

OVERLOADED = 1.01
"""A line is overloaded above this share of its places. One that the paper's rule has just filled is not."""

_WORDS = ("line", "was", "mode", "fixed", "change", "what_changed", "stops_added", "stops_dropped")
_FIGURES = ("headway", "buses", "bus_hours", "vehicle_km", "boardings", "peak_load", "peak_share_of_places")


def line_table(
    before: Side, after: Side, changes: Sequence[LineChange], model: ModelSettings
) -> pd.DataFrame:
    """A row for each of `changes`. A figure is empty where the line does not run or it does not apply."""
    names = stop_names(after.instance.nodes)
    sides = {"before": _figures(before, model), "after": _figures(after, model)}
    old_lines, new_lines = before.lines, after.lines
    rows = []
    for change in changes:
        old = None if change.before is None else old_lines[change.before]
        new = None if change.after is None else new_lines[change.after]
        line = new or old
        assert line
        row: dict[str, Any] = {
            "line": line.name,
            "was": old.name if old and old.name != line.name else "",
            "mode": line.mode,
            "fixed": line.fixed,
            "change": change.kind,
            "what_changed": describe_change(change, old, new, names),
            "stops_added": "; ".join(names[stop] for stop in change.added),
            "stops_dropped": "; ".join(names[stop] for stop in change.dropped),
        }
        for side, figures in sides.items():
            if (position := getattr(change, side)) is not None:
                row |= {f"{name}_{side}": value for name, value in figures[position].items()}
        rows.append(row)
    numbers = [f"{name}_{side}" for name in _FIGURES for side in sides]
    table = pd.DataFrame(rows, columns=[*_WORDS, *numbers]).astype(dict.fromkeys(numbers, float))
    cuts = service_cuts(old_lines, new_lines, changes)
    return table.assign(
        service_lost=np.array([cut.share for cut in cuts], float), taken_over_by=[cut.heir for cut in cuts]
    )


def _figures(side: Side, model: ModelSettings) -> list[dict[str, float]]:
    result = side.evaluation
    loads, boardings = (*result.loads, *result.fixed_loads), (*result.boardings, *result.fixed_boardings)
    found = []
    for line, load, boarding in zip(side.lines, loads, boardings, strict=True):
        peaks = [float(segments.max()) for segments in load]
        figures = {
            "headway": headway_of(line),
            "boardings": float(sum(segments.sum() for segments in boarding)),
            "peak_load": max(peaks),
        }
        if not line.fixed:
            needs, places = resources([line]), model.vehicle_capacity * model.load_factor
            full = (
                peak / (places * d.frequency)
                for peak, d in zip(peaks, line.directions, strict=True)
                if d.frequency
            )
            figures |= {
                "buses": needs.buses,
                "bus_hours": needs.bus_hours,
                "vehicle_km": needs.vehicle_km,
                "peak_share_of_places": max(full, default=np.nan),
            }
        found.append(figures)
    return found


def headway_of(line: Line) -> float:
    """Minutes between departures, at the mean frequency of the directions that run."""
    running = [direction.frequency for direction in line.directions if direction.frequency]
    return 60 * len(running) / sum(running) if running else np.nan


def _every(line: Line) -> str:
    """`10`; `10 and 12` where the directions differ; `never` for one that does not run."""
    headways = (f"{round(60 / d.frequency, 1):g}" if d.frequency else "never" for d in line.directions)
    return " and ".join(dict.fromkeys(headways))


def describe_change(change: LineChange, old: Line | None, new: Line | None, names: Sequence[str]) -> str:
    """In a sentence; empty for no change. `names` are those of the nodes."""
    if not (old and new):
        line = new or old
        assert line
        return f"{'New' if new else 'Dropped'}: {_ends(line, names).rstrip('.')}."
    parts = []
    if _ends(old, names) != _ends(new, names) and change.kind == "rerouted":
        parts.append(f"runs {_ends(new, names)}")
    for stops, verb in ((change.added, "added"), (change.dropped, "dropped")):
        if stops:
            parts.append(f"{len(stops)} stop{'s' * (len(stops) > 1)} {verb}")
    if change.kind == "rerouted" and route_of(old) == route_of(new):
        if rules := sorted({names[stop] for stop, _ in closed_stops(old) ^ closed_stops(new)}):
            parts.append(f"has other rules for getting on or off at {', '.join(rules)}")
        else:
            parts.append(f"takes other streets: {length_of(new):.1f} km in all, was {length_of(old):.1f}")
    if change.kind == "rerouted" and not parts:
        parts.append("calls at its stops in another order or direction")
    if change.kind != "same" and set(_every(old).split(" and ")) != set(_every(new).split(" and ")):
        parts.append(f"every {_every(new)} min, was {_every(old)}")
    if change.kind == "retimed":
        was, now = (sum(direction.duration for direction in line.directions) for line in (old, new))
        parts.append(f"takes {now:.1f} min in all, was {was:.1f}")
    if change.kind == "new headway" and not parts:
        parts.append("another headway in each direction")
    text = "; ".join(parts).rstrip(".")
    return f"{text[0].upper()}{text[1:]}." if text else ""


def _ends(line: Line, names: Sequence[str]) -> str:
    first, *_, last = (names[stop] for stop in line.directions[0].stops)
    return f"a loop from {first}" if first == last else f"{first} – {last}"
