"""What the manual quotes from Seattle's published results."""

from __future__ import annotations

import json

import pandas as pd

from manual.designs import DesignBlocks, Summary, _broken, _from, _residents, _shorter
from tndp.cities.seattle.changes import NOTABLE
from tndp.demand.counts import agreement
from tndp.report.markdown import MISSING, table, whole

_DESIGNS = {"fitted": "seattle/design", "gravity": "seattle/gravity-design"}


class SeattleBlocks(DesignBlocks):
    """Each public method gives the text of the block with its name."""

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
            f"- **For today's money, trips get {_shorter(-found['gain'])}**, and {100 * unseen.min():.1f}-"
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
            for row in changed.itertuples()
        ]
        forecast, no_change = (
            agreement(changed.counted.to_numpy(), changed[name].to_numpy()).rmse_percent
            for name in ("forecast", "no_change")
        )
        return (
            f"Of {len(routes)} routes, these {len(changed)} are new or changed by over {NOTABLE:.0%}. "
            f"Their RMSE is {forecast:.0f}%, and {no_change:.0f}% for no change.\n\n"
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


def _rmse(found: Summary, level: str = "routes") -> str:
    error = found[level]["rmse_percent"]
    return f"{error:.{int(error < 20)}f}%"


def _change(row: pd.Series) -> str:
    if row.change == "new":
        return "new"
    trips = row.trips_after / row.trips_before - 1
    parts = {f"trips {trips:+.0%}": abs(trips), "rerouted": row.other_stops}
    return ", ".join(text for text, share in parts.items() if share > NOTABLE)
