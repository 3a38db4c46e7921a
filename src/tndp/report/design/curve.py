"""What each budget buys: a table and a figure of the designs for several budgets."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from matplotlib.ticker import PercentFormatter

from tndp.report import markdown
from tndp.report.design.series import Row, Series
from tndp.report.style import BLUE, INK, MUTED, VERMILION, png_figure


def write_curve(folders: Mapping[float, Path], table: Path, figure: Path) -> None:
    """`folders` hold a design by budget. The table is written as CSV, and as Markdown beside it."""
    series = Series("budget", dict(sorted(folders.items())), _share)
    matching = [row for row in series.rows if row["change"] <= 0]
    notes = [
        f"The least budget tried that matches today's trips is {_share(matching[0]['budget'])}"
        f"{', with more overload than today' if matching[0]['crowded'] else ''}."
        if matching
        else "No budget tried matches today's trips.",
        series.demand_note,
    ]
    series.write(table, "What each budget buys", notes)
    if series.missing:
        notes.append(f"No design within the guards was found at {', '.join(map(_share, series.missing))}.")
    title = f"{series.city}: what each budget buys" if series.city else "What each budget buys"
    _draw(series.rows, series.today, title, notes, figure)


def _share(budget: float) -> str:
    return f"{100 * budget:g}%"


def _draw(rows: list[Row], today: list[Row], title: str, notes: list[str], path: Path) -> None:
    with png_figure(path, 8.5, 4.5, notes) as figure:
        axes = figure.subplots()
        axes.plot([row["budget"] for row in rows], [row["trip_minutes"] for row in rows], "o-", color=BLUE)
        if crowded := [row for row in rows if row["crowded"]]:
            spots = [row["budget"] for row in crowded], [row["trip_minutes"] for row in crowded]
            axes.plot(*spots, "o", color=BLUE, markerfacecolor="white", label="More overload than today")
            axes.legend(loc="upper right", frameon=True, fontsize=8)
        for row in today:
            axes.axhline(row["trip_minutes"], color=MUTED, linewidth=0.8, linestyle="--")
            axes.plot(1, row["trip_minutes"], "s", color=VERMILION)
        for row in (*today, *rows):
            is_today = row["budget"] == "today"
            change = "today" if is_today else markdown.percent(100 * row["change"], 1)
            label = f"{change}\n{row['buses']:,} buses\n{row['vehicle_km']:,.0f} km"
            spot = (1 if is_today else row["budget"], row["trip_minutes"])
            axes.annotate(label, spot, (5, 5), textcoords="offset points", size=8, color=INK)
        axes.margins(0.15, 0.2)
        axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
        axes.set(
            title=title,
            xlabel="Budget: share of today's bus-hours, km and buses",
            ylabel="Average trip, weighted minutes",
        )
