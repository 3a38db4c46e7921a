"""What each budget buys: a table and a figure of the designs for several budgets."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path

from matplotlib.ticker import PercentFormatter

from tndp.report import markdown
from tndp.report.design.series import Row, Series
from tndp.report.style import BLUE, INK, MUTED, VERMILION, png_figure

_CROWDING = ("trip_minutes", "unsatisfied", "gap", "drift", "change")


def write_curve(
    folders: Mapping[float, Path], crowding: Mapping[float | str, Path], table: Path, figure: Path
) -> None:
    """`folders` hold a design by budget, and `crowding` its score with full buses, as well as `today`'s.

    The table is written as CSV, and as Markdown beside it.
    """
    series = Series("budget", dict(sorted(folders.items())), _share)
    scores = {name: json.loads(file.read_bytes()) for name, file in crowding.items()}
    for row in (*series.today, *series.rows):
        found = scores[row["budget"]]
        found["change"] = found["trip_minutes"] / scores["today"]["trip_minutes"] - 1
        row |= {f"crowded_{key}": found[key] for key in _CROWDING}
    notes = [_least_budget(series), series.demand_note]
    series.write(
        table,
        "What each budget buys",
        notes,
        more=[f"crowded_{key}" for key in _CROWDING],
        shown={
            "Change with crowding": lambda row: markdown.percent(100 * row["crowded_change"], 1),
            "Unsatisfied with crowding": lambda row: markdown.whole(row["crowded_unsatisfied"]),
        },
    )
    if series.missing:
        notes.append(f"No design within the guards was found at {', '.join(map(_share, series.missing))}.")
    title = f"{series.city}: what each budget buys" if series.city else "What each budget buys"
    _draw(series.rows, series.today, title, notes, figure)


def _least_budget(series: Series) -> str:
    """A cut may look free only because riders fit on any bus, so it must hold with crowding too."""

    def holds(row: Row) -> bool:
        doubt = row["crowded_drift"] + series.today[0]["crowded_drift"]
        return row["crowded_change"] + doubt <= 0 or row["crowded_change"] == 0

    seeming = [row for row in series.rows if row["change"] <= 0]
    least = next(filter(holds, seeming), None)
    if least is None:
        found = "With crowding counted, no budget tried is shown to match today's trips."
    else:
        costs = {
            "more trips unsatisfied": least["crowded_unsatisfied"]
            > series.today[0]["crowded_unsatisfied"] + 0.5,
            "more overload than today": least["overloaded"],
            "a standard broken": least["standards_broken"],
        }
        price = f", with {' and '.join(filter(costs.get, costs))}" if any(costs.values()) else ""
        found = (
            "With crowding counted, the least budget tried that matches today's trips is "
            f"{_share(least['budget'])}{price}."
        )
    if seeming and seeming[0] is not least:
        found += f" {_share(seeming[0]['budget'])} seems enough only if every rider fits on the first bus."
    return found


def _share(budget: float) -> str:
    return f"{100 * budget:g}%"


def _draw(rows: list[Row], today: list[Row], title: str, notes: list[str], path: Path) -> None:
    with png_figure(path, 8.5, 4.5, notes) as figure:
        axes, budgets = figure.subplots(), [row["budget"] for row in rows]
        crowded, free = ([row[key] for row in rows] for key in ("crowded_change", "change"))
        axes.plot(budgets, crowded, "o-", color=BLUE, label="With crowding counted")
        axes.plot(budgets, free, "o--", color=MUTED, markerfacecolor="white", label="If every rider fits")
        axes.axhline(0, color=MUTED, linewidth=0.8)
        for row in today:
            axes.plot(1, 0, "s", color=VERMILION, label=f"Today: {row['buses']:,} buses")
        for row in rows:
            label = f"{markdown.percent(100 * row['crowded_change'], 1)}\n{row['buses']:,} buses"
            spot = row["budget"], row["crowded_change"]
            axes.annotate(label, spot, (5, 5), textcoords="offset points", size=8, color=INK)
        axes.legend(loc="lower left", frameon=True, fontsize=8)
        axes.margins(0.15, 0.2)
        axes.set_xticks([*budgets, 1], list(map(_share, [*budgets, 1])))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.set(
            title=title,
            xlabel="Budget: share of today's bus-hours, km and buses",
            ylabel="Change in the average trip, from today",
        )
