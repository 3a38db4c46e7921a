"""What the manual quotes from the published designs."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import pandas as pd

from tndp.report.comparison.outputs import SUMMARY
from tndp.report.design.series import HEADER, cells
from tndp.report.markdown import table, whole

_OVERLOAD = "overloaded_passenger_km"


class DesignBlocks:
    """Each public method gives the text of the block with its name."""

    def __init__(self, published: Path) -> None:
        self._published = published

    def design_headline(self) -> str:
        found = self._table("budgets", "rome-budgets").set_index("budget")
        today, design, cut = (found.loc[budget] for budget in ("today", "1", "0.75"))
        return (
            f"- **For today's money, Rome's trips get {-design['change']:.1%} shorter**, with "
            f"{whole(design['buses'])} buses (today {whole(today['buses'])}) and\n"
            f"  {whole(design['vehicle_km'])} km an hour ({whole(today['vehicle_km'])}). "
            f"{design['stops_kept']:.0%} of stops keep a bus within 400 m, and the zone that loses most has "
            f"trips {design['worst_zone'] - 1:.0%} longer.\n"
            f"  With 75% of the budget ({whole(cut['buses'])} buses, {whole(cut['vehicle_km'])} km) they are "
            f"{-cut['change']:.1%} shorter, but overload is {cut[_OVERLOAD] / today[_OVERLOAD]:.1f} times "
            "today's.\n  Streets and lines are real; **the demand is modelled**."
        )

    def budgets(self) -> str:
        return self._page("budgets", "rome-budgets")

    def who_loses(self) -> str:
        found = self._summary("rome-budgets/designs/100")
        trips, stops, lines = (found[key] for key in ("trips", "stops_by_change", "lines_by_change"))
        residents = (found[side]["access"]["residents"] for side in ("before", "after"))
        before, after = (each["near_any"] / each["people"] for each in residents)
        return (
            f"- **Who loses.** At 100%, {trips['lose_over_2']:.0%} of trips get over 2 minutes longer, while "
            f"{trips['gain_over_2']:.0%} get that much shorter.\n"
            f"  {whole(stops['lost, none nearby'])} stops have no service left within 400 m, and "
            f"{whole(stops['lost, another nearby'])} more lose their own buses.\n"
            f"  The share of residents near any service goes from {before:.0%} to {after:.0%}. Of today's "
            f"{found['before']['lines']} routes, {lines['same'] + lines['new headway']} keep their stops."
        )

    def alternatives(self) -> str:
        return self._page("alternatives", "rome-alternatives")

    def feeders(self) -> str:
        found = self._summary("rome-alternatives/alternatives/feeders-at-Acilia")
        trips, stops, lines = (found[key] for key in ("trips", "stops_by_change", "lines_by_change"))
        return (
            f"The design edits {lines['rerouted']} lines, drops {lines['dropped']} and adds {lines['new']}. "
            f"Of all Rome's trips, {trips['gain_over_2']:.1%} gain over 2 minutes and "
            f"{trips['lose_over_2']:.1%} lose as much;\n"
            f"{stops['lost, none nearby']} stops have no service left within 400 m."
        )

    def zones(self) -> str:
        found = self._table("zones", "rome-1330")
        rows = [
            [
                whole(row["scored_on"]),
                "Today's" if row["made_for"] == "today" else f"Made for {int(row['made_for']):,}",
                *cells(row),
            ]
            for row in found.to_dict("records")
        ]
        return table(["Zones", "Network", *HEADER], rows, text_columns=[0, 1])

    def zones_headline(self) -> str:
        row = self._table("zones", "rome-1330").query("scored_on == 1330 and made_for == '450'").iloc[0]
        return (
            "- **A guard is only as fine as the zones.** Scored on "
            f"[1,330 zones](docs/results.md#finer-zones) in place of 450,\n"
            f"  the design for today's money still gains {-row['change']:.1%}, but its worst zone has trips "
            f"{row['worst_zone'] - 1:.0%} longer."
        )

    def _table(self, name: str, study: str = "rome") -> pd.DataFrame:
        return pd.read_csv(self._published / study / "tables" / f"{name}.csv")

    def _page(self, name: str, study: str) -> str:
        page = self._published / study / "tables" / f"{name}.md"
        return page.read_text(encoding="utf-8").split("\n", 1)[1].strip()

    def _summary(self, folder: str) -> dict[str, Any]:
        return json.loads((self._published / folder / SUMMARY).read_bytes())
