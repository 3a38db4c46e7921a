"""Static maps: the best plan beside the existing network, and the pool of routes by type."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines
from tndp.measures.resources import resources
from tndp.measures.results import Evaluation
from tndp.model import Instance, Line
from tndp.report.ground import (
    RAIL,
    add_lines,
    data_credits,
    draw_city,
    frame_around,
    line_paths,
    panel_height,
    row_of_panels,
    stretches,
)
from tndp.report.style import MUTED, png_figure
from tndp.study.best_plan import BestPlan
from tndp.study.results import counted, demand_note

_ROUTE_TYPES = {"A": "A: direct", "B": "B: along corridors", "C": "C: existing"}
# Buses an hour at which a street moves up a class, with each class's width in points.
_CLASS_STARTS = (0, 6, 12, 24, 48, 96)
_CLASS_WIDTHS = (0.55, 0.85, 1.2, 1.6, 2.1, 2.8)
_CLASS_COLOURS = colormaps["inferno_r"](np.linspace(0.2, 0.88, len(_CLASS_STARTS)))
_PANEL_INCHES, _TITLE_INCHES, _LEGEND_INCHES = 6.4, 0.7, 0.55


def write_map(best: BestPlan, path: Path) -> None:
    """Draw the best plan of one scenario, beside the existing network if there is one."""
    instance = best.instance
    panels = _panels(best)
    frame = frame_around(instance, [*instance.existing, *best.designed.lines])
    notes = [demand_note(instance), *data_credits(instance)]
    width = max(_PANEL_INCHES * len(panels), 7.5)
    height = panel_height(frame, width / len(panels)) + _TITLE_INCHES
    with png_figure(path, width, height + _LEGEND_INCHES, notes) as figure:
        body, foot = figure.subfigures(2, squeeze=False, height_ratios=[height, _LEGEND_INCHES])[:, 0]
        for axes, (title, caption, evaluation) in zip(row_of_panels(body, len(panels)), panels, strict=True):
            draw_city(axes, instance, frame)
            add_lines(axes, line_paths(instance, instance.fixed_lines), **RAIL)
            _draw_frequencies(axes, instance, evaluation.lines)
            axes.set_title(title, size=15, pad=38)
            axes.annotate(
                caption, (0, 1), (0, 6), "axes fraction", "offset points", size=10, color=MUTED, va="bottom"
            )
        _add_legend(foot, instance)


def write_pool_map(instance_folder: Path, pool_file: Path, path: Path) -> None:
    """Draw the candidate routes, a panel for each type."""
    instance = read_instance(instance_folder)
    pool = read_lines(pool_file, instance)
    frame = frame_around(instance, pool)
    notes = [
        "Colours only tell routes apart; dots mark their ends.",
        demand_note(instance),
        *data_credits(instance),
    ]
    with png_figure(path, 14.1, panel_height(frame, 4.7) + 0.3, notes) as figure:
        for axes, (letter, title) in zip(
            row_of_panels(figure, len(_ROUTE_TYPES)), _ROUTE_TYPES.items(), strict=True
        ):
            routes = [route for route in pool if route.name.startswith(letter)]
            draw_city(axes, instance, frame)
            _draw_routes(axes, instance, routes)
            axes.set_title(f"{title} ({counted(len(routes), 'route')})")


def _panels(best: BestPlan) -> list[tuple[str, str, Evaluation]]:
    """The title, caption and network of each panel."""

    def panel(title: str, evaluation: Evaluation, remark: str) -> tuple[str, str, Evaluation]:
        terms, buses = evaluation.terms, resources(evaluation.lines).buses
        caption = (
            f"Objective {terms.objective:,.0f} {remark}\n{buses:,} buses · {terms.vehicle_km:,.0f} "
            f"vehicle-km · {terms.overloaded_passenger_km:,.0f} passenger-km overloaded"
        )
        return f"{title}: {counted(len(evaluation.lines), 'line')}", caption, evaluation

    designed = panel("Designed network", best.designed, f"({best.found_by})")
    if best.existing is None or best.reset is None:
        return [designed]
    remark = f"at its own frequencies, shown here; {best.reset.terms.objective:,.0f} re-set"
    return [panel("Existing network", best.existing, remark), designed]


def street_frequencies(lines: Iterable[Line]) -> dict[tuple[int, int], float]:
    """Buses an hour between two stops, summed over the lines, in the busier direction."""
    directed: dict[tuple[int, int], float] = defaultdict(float)
    for direction in (direction for line in lines for direction in line.directions):
        for pair in pairwise(direction.stops):
            directed[pair] += direction.frequency
    return {(min(a, b), max(a, b)): max(buses, directed.get((b, a), 0)) for (a, b), buses in directed.items()}


def _draw_frequencies(axes: Axes, instance: Instance, lines: Sequence[Line]) -> None:
    frequencies = street_frequencies(lines)
    pairs = sorted(frequencies, key=frequencies.__getitem__)
    classes = np.digitize([frequencies[pair] for pair in pairs], _CLASS_STARTS) - 1
    widths = np.take(_CLASS_WIDTHS, classes)
    add_lines(axes, stretches(instance, pairs), color=_CLASS_COLOURS[classes], linewidth=widths)


def _draw_routes(axes: Axes, instance: Instance, routes: Sequence[Line]) -> None:
    palette = colormaps["Dark2"]
    for number, route in enumerate(routes):
        paths, colour = line_paths(instance, [route]), palette(number % palette.N)
        add_lines(axes, paths, color=colour, linewidth=0.7)
        axes.plot(*paths[0][[0, -1]].T, "o", color=colour, markersize=2.2, zorder=3)


def _add_legend(figure: FigureBase, instance: Instance) -> None:
    labels = [f"{low}–{high}" for low, high in pairwise(_CLASS_STARTS)] + [f"{_CLASS_STARTS[-1]}+"]
    keys = [
        Line2D([], [], color=colour, linewidth=width, label=label, solid_capstyle="round")
        for colour, width, label in zip(_CLASS_COLOURS, _CLASS_WIDTHS, labels, strict=True)
    ]
    if instance.fixed_lines:
        keys.append(Line2D([], [], label="Rail (fixed)", **RAIL))
    figure.legend(
        handles=keys,
        title="Buses an hour on a street, in its busier direction",
        loc="center",
        ncols=len(keys),
        fontsize=9,
        title_fontsize=9,
        columnspacing=1.4,
    )
