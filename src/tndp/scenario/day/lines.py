"""The day's table of lines: each line's span, and its headway in each period."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from tndp.io.gtfs.window import Window, parse_window
from tndp.model.day import Period
from tndp.scenario.comparison import Comparison
from tndp.scenario.day.mean_hour import MeanSide
from tndp.scenario.lines import line_table
from tndp.scenario.matching import LineChange, match_lines

_SIDES = ("before", "after")
# A feed rounds headways to the second, which is no change.
_SAME = 0.005


def day_lines(
    before: MeanSide, after: MeanSide, periods: Sequence[Period], found: Sequence[Comparison]
) -> tuple[pd.DataFrame, tuple[LineChange, ...]]:
    """Sums are for the mean hour. `headway` is the mean while the line runs, and buses and loads the most."""
    matched = match_lines(before.side.lines, after.side.lines)
    # The mean hour's headways would mislead, so the words leave them out.
    steady_before, steady_after = (
        replace(
            x, evaluation=replace(x.evaluation, lines=tuple(y.with_frequency(1) for y in x.evaluation.lines))
        )
        for x in (before.side, after.side)
    )
    model = found[0].config.model
    table = line_table(before.side, after.side, matched, model)
    routes = line_table(
        steady_before, steady_after, [_of_route(change) for change in matched], model
    ).what_changed
    hours = np.array([period.hours for period in periods])
    headways = {}
    for side, mean in zip(_SIDES, (before, after), strict=True):

        def by_period(figure: str, side: str = side, mean: MeanSide = mean) -> pd.DataFrame:
            return _by_period(f"{figure}_{side}", side, mean, matched, found)

        headways[side] = headway = by_period("headway")
        table[f"headway_{side}"] = (headway.notna() @ hours) / ((1 / headway).fillna(0) @ hours)
        for figure in ("buses", "peak_load", "peak_share_of_places"):
            table[f"{figure}_{side}"] = by_period(figure).max(axis=1)
        bus_hours = by_period("bus_hours")
        table[f"bus_hours_{side}"] = (bus_hours * hours / hours.sum()).sum(axis=1, min_count=1)
        table[f"span_{side}"] = [_span(periods, runs) for runs in headway.notna().to_numpy()]
    for at, period in enumerate(periods):
        for side in _SIDES:
            table[f"headway_in_{period.name}_{side}"] = headways[side][at]

    changes = []
    words: list[str] = []
    for change, route, old, new in zip(
        matched, routes, *(headways[x].to_numpy() for x in _SIDES), strict=True
    ):
        paired = change.before is not None and change.after is not None
        retimed = _new_headways(periods, old, new) if paired else ""
        # Buses may move between periods, and leave the mean as it was.
        changes.append(
            replace(change, kind="new headway") if retimed and change.kind != "rerouted" else change
        )
        words.append(" ".join(filter(None, (route, retimed))) or table.what_changed[len(words)])
    return table.assign(change=[change.kind for change in changes], what_changed=words), tuple(changes)


def _of_route(change: LineChange) -> LineChange:
    return replace(change, kind="same") if change.kind in ("new headway", "retimed") else change


def _by_period(
    column: str, side: str, mean: MeanSide, changes: Sequence[LineChange], found: Sequence[Comparison]
) -> pd.DataFrame:
    """A column of the periods' tables, with a row for each of `changes`; NaN where the line rests."""
    values = [
        dict(zip((getattr(change, side) for change in each.line_changes), each.lines[column], strict=True))
        for each in found
    ]
    table = np.full((len(changes), len(found)), np.nan)
    for row, change in enumerate(changes):
        for period, position in () if (line := getattr(change, side)) is None else mean.calls[line]:
            table[row, period] = values[period][position]
    return pd.DataFrame(table)


def _span(periods: Sequence[Period], runs: Sequence[bool]) -> str:
    """`05:00-09:00, 15:00-22:00`."""
    spans: list[Window] = []
    for window in (
        parse_window(period.window) for period, running in zip(periods, runs, strict=True) if running
    ):
        follows = spans and spans[-1].end == window.start
        spans.append(Window(spans.pop().start, window.end) if follows else window)
    return ", ".join(map(str, spans))


def _new_headways(periods: Sequence[Period], old: Sequence[float], new: Sequence[float]) -> str:
    """A sentence for each change, with the periods that share it."""
    said: dict[str, list[str]] = {}
    for period, was, now in zip(periods, old, new, strict=True):
        if math.isnan(now) != math.isnan(was) or abs(now - was) > _SAME * was:
            text = "no longer runs" if math.isnan(now) else f"every {round(now, 1):g} min"
            text += (
                "" if math.isnan(now) else ", did not run" if math.isnan(was) else f", was {round(was, 1):g}"
            )
            said.setdefault(text, []).append(period.name)
    return " ".join(
        f"{'All day' if len(names) == len(periods) else 'In ' + ', '.join(names)}: {text}."
        for text, names in said.items()
    )
