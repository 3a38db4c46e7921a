"""What every static map is drawn on: its frame, the streets and a scale."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator

from tndp.model import Instance, Line
from tndp.model.instance import Floats
from tndp.network.geometry.polylines import polyline
from tndp.report.style import INK

RAIL: dict[str, Any] = {"color": "#6db6dd", "linewidth": 2.2}
_GROUND, _STREET = "#f4f3ef", "#d3d2cc"


def data_credits(instance: Instance) -> list[str]:
    return (
        [f"Data: {'; '.join(credit.rstrip('.') for credit in instance.credits)}."] if instance.credits else []
    )


def row_of_panels(figure: FigureBase, panels: int) -> Iterable[Axes]:
    return figure.subplots(1, panels, squeeze=False)[0]


def line_paths(instance: Instance, lines: Iterable[Line]) -> list[Floats]:
    return [instance.nodes.to_km(polyline(instance, run.stops)) for line in lines for run in line.directions]


def stretches(instance: Instance, pairs: Iterable[Sequence[int]]) -> list[Floats]:
    """The street between each two nodes, in whichever direction has bends."""
    ways = ((a, b) if (a, b) in instance.bends else (b, a) for a, b in pairs)
    return [instance.nodes.to_km(polyline(instance, way)) for way in ways]


def frame_around(instance: Instance, lines: Sequence[Line]) -> Floats:
    """The lower left and upper right corners of a view of `lines`, never a thin strip."""
    points = np.concatenate(line_paths(instance, lines) or [instance.nodes.xy])
    low, high = points.min(axis=0), points.max(axis=0)
    size = 1.06 * np.maximum(high - low, max(0.7 * (high - low).max(), 0.1))
    return np.array([low + high - size, low + high + size]) / 2


def panel_height(frame: Floats, width: float) -> float:
    across, up = frame[1] - frame[0]
    return float(width * up / across)


def draw_city(axes: Axes, instance: Instance, frame: Floats) -> None:
    axes.set(xlim=frame[:, 0], ylim=frame[:, 1], xticks=[], yticks=[], facecolor=_GROUND)
    axes.set_aspect("equal", anchor="N")
    axes.spines[:].set_visible(False)
    links = instance.links
    pairs = np.column_stack([links.tail, links.head])[np.isfinite(links.bus_minutes)]
    streets = np.unique(np.sort(pairs, axis=1), axis=0)
    add_lines(axes, stretches(instance, streets.tolist()), color=_STREET, linewidth=0.45)
    size = frame[1] - frame[0]
    km = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(0, size[0])[1]
    x, y = frame[0] + size * [0.97, 0.03]
    axes.plot([x - km, x], [y, y], color=INK, linewidth=1.5, solid_capstyle="butt", zorder=5)
    axes.annotate(f"{km:g} km", (x - km / 2, y), (0, 4), textcoords="offset points", ha="center", size=8)


def add_lines(axes: Axes, paths: list[Floats], **style: object) -> None:
    collection = LineCollection(paths, capstyle="round", joinstyle="round")
    collection.set(**style)
    axes.add_collection(collection, autolim=False)
