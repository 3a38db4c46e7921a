"""The benchmark's fronts beside the published pairs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from tndp.report.style import BLUE, INK, VERMILION, png_figure
from tndp.study.literature.tables import Pair, missed

_COLUMNS = 2


def draw_fronts(
    ours: Mapping[str, Sequence[Pair]], published: Mapping[str, Sequence[Pair]], path: Path
) -> None:
    """A panel for each network."""
    columns = min(_COLUMNS, len(ours))
    rows = -(-len(ours) // columns)
    notes = ["Lower and further left is better. Wide ranges are on logarithmic axes."]
    with png_figure(path, 2 + 4 * columns, 0.4 + 3.2 * rows, notes) as figure:
        for place, (name, front) in enumerate(ours.items(), 1):
            _draw_front(figure.add_subplot(rows, columns, place), name, front, published.get(name, ()))
        figure.supxlabel("Total route time, minutes", size="medium")
        figure.supylabel("Average travel time, minutes", size="medium")


def _draw_front(axes: Axes, name: str, front: Sequence[Pair], published: Sequence[Pair]) -> None:
    axes.step(*_axes(front), where="post", color=BLUE, linewidth=1.2, label=f"tndp ({len(front)})", zorder=3)
    axes.plot(*_axes(front if len(front) < 30 else [front[0], front[-1]]), "o", color=BLUE, markersize=3.5)
    if published:
        axes.plot(
            *_axes(published), ".", color=VERMILION, markersize=3.5, label=f"published ({len(published)})"
        )
    if misses := missed(front, published):
        axes.plot(*_axes(misses), "x", color=INK, label=f"not matched ({len(misses)})", zorder=4)
    for axis, scale, values in zip(
        (axes.xaxis, axes.yaxis), (axes.set_xscale, axes.set_yscale), _axes([*front, *published]), strict=True
    ):
        if max(values) > 1.7 * min(values):
            scale("log")
            steps = (1, 1.5, 2, 3, 4, 5, 7) if max(values) < 12 * min(values) else (1, 2, 5)
            axis.set_major_locator(LogLocator(subs=steps))
            axis.set_minor_locator(NullLocator())
            axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axes.margins(x=0.03)
    axes.set_title(name)
    axes.legend(loc="upper right")


def _axes(pairs: Sequence[Pair]) -> tuple[list[float], list[float]]:
    return [pair.operator for pair in pairs], [pair.passenger for pair in pairs]
