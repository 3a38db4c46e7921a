"""What the manual quotes from Seattle's published results."""

from __future__ import annotations

import json
from collections.abc import Callable

import pandas as pd

from manual.designs import DesignBlocks, Summary, _broken, _from, _residents, _shorter
from tndp.cities.seattle.changes import NOTABLE
from tndp.demand.counts import agreement
from tndp.report.design.series import NO_DESIGN
from tndp.report.markdown import MISSING, table, whole

_DESIGNS = {"fitted": "seattle/design", "gravity": "seattle/gravity-design"}
_DAYS = {
    "The day's design": "seattle-day/design",
    "Midday's design, with headways for the rest": "seattle-day/from-midday",
    "Today's routes, with new headways": "seattle-day/headways",
}


class SeattleBlocks(DesignBlocks):
    """Each public method gives the text of the block with its name."""

    @_from("seattle-day")
    def seattle_day_headline(self) -> str:
        found, *rivals = map(self._day, _DAYS.values())
        if not found:
            return "No design was found for the day."
        midday, headways = (f"{x['gain']:.1%}" if x else "no plan within the guards" for x in rivals)
        worst = max(period["worst_zone"] for period in found["periods"].values())
        return (
            f"- **For today's money, a whole day's trips get {_shorter(-found['gain'])}**, and "
            f"{_unseen(found)} on fits that the design did not see.\n  New headways alone give {headways}, "
            f"and a design for midday with headways for the rest {midday}. In its worst period, the zone "
            f"that\n  loses most has trips {_shorter(worst - 1)}, and {whole(_residents(found))} residents "
            "lose the service near their home in some period."
        )

    @_from("seattle-day")
    def seattle_day(self) -> str:
        plans = {label: found for label, folder in _DAYS.items() if (found := self._day(folder))}
        if not plans:
            return "No design was found for the day."
        first = next(iter(plans.values()))

        def row(label: str, cell: Callable[[Summary], str]) -> list[str]:
            return [label, *map(cell, plans.values())]

        def year(label: str, key: str) -> list[str]:
            today = whole(first["year"]["before"][key] / 1000)
            return row(
                f"{label} a year, thousands (today {today})", lambda x: whole(x["year"]["after"][key] / 1000)
            )

        rows = [
            row("**Gain over the day**", lambda x: f"{x['gain']:+.1%}"),
            row("On unseen fits", _unseen),
            *(
                [f"In {name}", *(f"{x['periods'][name]['gain']:+.1%}" for x in plans.values())]
                for name in first["periods"]
            ),
            row(f"Buses (today {first['before']['buses']})", lambda x: whole(x["after"]["buses"])),
            year("Bus-hours", "bus_hours"),
            year("Km", "vehicle_km"),
            row(
                "Worst zone in any period",
                lambda x: _shorter(max(y["worst_zone"] for y in x["periods"].values()) - 1),
            ),
            row("Trips that lose over 2 minutes", lambda x: f"{x['trips']['lose_over_2']:.0%}"),
            row("Residents who lose service in some period", lambda x: whole(_residents(x))),
            row("Standards broken", _broken),
        ]
        checked = json.loads((self._published / "seattle-day/validation/validation.json").read_bytes())
        left_out = f", and {_rmse(checked['left_out'])} on routes left out" if "left_out" in checked else ""
        missing = "".join(f" {label}: no plan kept the guards." for label in _DAYS if label not in plans)
        return (
            table(["", *plans], rows, text_columns=[0])
            + f"\n\nThe fit's RMSE by route over the day is {_rmse(checked)}{left_out}.{missing}"
        )

    def _day(self, folder: str) -> Summary | None:
        return None if (self._published / folder / NO_DESIGN).exists() else self._summary(folder)

    def seattle_headline(self) -> str:
        gravity, fitted, autumn = map(self._validation, ("gravity", "fitted", "autumn"))
        return (
            "- **Fitted to spring's counts, it forecasts autumn's changed network with an error of "
            f"{_rmse(autumn['forecast'])}** (RMSE of boardings\n  by route, over their mean), where assuming "
            f"no change errs by {_rmse(autumn['no_change'])}. On routes left out of the fit the error is "
            f"{_rmse(fitted['left_out'])}.\n  Gravity demand errs by {_rmse(gravity)}: more than a guess "
            f"from bus trips alone, at {_rmse(gravity['bus_trips'])}."
        )

    @_from(*_DESIGNS.values())
    def seattle_design_headline(self) -> str:
        gains, found = self._gains(), self._summary(_DESIGNS["fitted"])
        unseen = gains.loc["fitted"].iloc[2:]
        return (
            f"- **At midday alone, trips get {_shorter(-found['gain'])}**, and {100 * unseen.min():.1f}-"
            f"{unseen.max():.1%} on fits that the design did not see. The zone that loses most has\n  trips "
            f"{_shorter(found['worst_zone'] - 1)}, and {whole(_residents(found))} residents lose the service "
            f"near their home. A design on gravity demand promises\n  trips "
            f"{_shorter(-gains.promised['gravity'])}; on the fitted demand they are "
            f"{_shorter(-gains.fitted['gravity'])}."
        )

    def seattle_validation(self) -> str:
        gravity, fitted, autumn = map(self._validation, ("gravity", "fitted", "autumn"))
        cases = {
            "Spring: gravity demand": gravity,
            "Spring: in proportion to bus trips": gravity["bus_trips"],
            "Spring: fitted": fitted,
            "Spring: fitted, routes left out": fitted["left_out"],
            "Autumn: no change from spring": autumn["no_change"],
            "Autumn: spring's fitted demand": autumn,
            "Autumn: **the forecast**, anchored on spring's counts": autumn["forecast"],
        }
        rows = [
            [name, f"{x['routes']['r2']:.2f}", _rmse(x), _rmse(x, "stops") if "stops" in x else MISSING]
            for name, x in cases.items()
        ]
        return table(["Boardings", "r² by route", "RMSE by route", "RMSE by stop"], rows, text_columns=[0])

    def seattle_changes(self) -> str:
        routes = self._table("forecast", "seattle")
        changed = routes.query("change != 'same'").sort_values("counted", ascending=False)
        rows = [
            [str(row.route), _change(row), *map(whole, (row.counted, row.forecast, row.no_change))]
            for row in changed.head(10).itertuples()
        ]
        forecast, no_change = (
            agreement(changed.counted.to_numpy(), changed[name].to_numpy()).rmse_percent
            for name in ("forecast", "no_change")
        )
        return (
            f"Of {len(routes)} routes, {len(changed)} are new or changed by over {NOTABLE:.0%}. "
            f"Their RMSE is {forecast:.0f}%, and {no_change:.0f}% for no change. These are the "
            "busiest of [them](../results/published/seattle/tables/forecast.csv).\n\n"
            + table(["Route", "Change", "Counted", "Forecast", "No change"], rows, text_columns=[0, 1])
        )

    @_from(*_DESIGNS.values())
    def seattle_designs(self) -> str:
        gains, found = self._gains(), [self._summary(folder) for folder in _DESIGNS.values()]
        labels = {"promised": "Gain promised", "fitted": "Gain on the fitted demand"}
        rows = [
            [labels.get(name, f"Gain on unseen `{name}`"), *(f"{gains[name][x]:+.1%}" for x in _DESIGNS)]
            for name in gains
        ]
        rows += [
            [f"Buses (today {found[0]['before']['buses']})", *(whole(x["after"]["buses"]) for x in found)],
            ["Worst zone's trips", *(_shorter(x["worst_zone"] - 1) for x in found)],
            ["Trips that lose over 2 minutes", *(f"{x['trips']['lose_over_2']:.0%}" for x in found)],
            ["Residents who lose service", *(whole(_residents(x)) for x in found)],
            ["Standards broken", *map(_broken, found)],
        ]
        return (
            table(["Designed for", "Fitted demand", "Gravity demand"], rows, text_columns=[0])
            + "\n\nLosses are on each design's own demand."
        )

    def _gains(self) -> pd.DataFrame:
        return self._table("gains", "seattle").set_index("designed_for")

    def _validation(self, case: str) -> Summary:
        return json.loads((self._published / "seattle/validation" / case / "validation.json").read_bytes())


def _unseen(found: Summary) -> str:
    gains = found["robustness"]["unseen_fits"].values()
    return f"{100 * min(gains):.1f}-{max(gains):.1%}"


def _rmse(found: Summary, level: str = "routes") -> str:
    error = found[level]["rmse_percent"]
    return f"{error:.{int(error < 20)}f}%"


def _change(row: pd.Series) -> str:
    if row.change == "new":
        return "new"
    trips = row.trips_after / row.trips_before - 1
    parts = {f"trips {trips:+.0%}": abs(trips), "rerouted": row.other_stops}
    return ", ".join(text for text, share in parts.items() if share > NOTABLE)
