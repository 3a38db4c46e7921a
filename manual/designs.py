"""What the manual quotes from the published designs."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from tndp.report.comparison.outputs import SUMMARY
from tndp.report.markdown import MISSING, percent, table, whole

Summary = dict[str, Any]
Block = Callable[[Any], str]

LEAST_SHARE_OF_GAIN = 0.7
SEEDS = ("rome-budgets/designs/100", *(f"rome-alternatives/alternatives/seed-{n}" for n in (2, 3)))
SPREAD = ("rome-120", "porto-alegre-60")
_FEEDERS = "feeders-at-Acilia"


def _from(*configs: str) -> Callable[[Block], Block]:
    """A block whose designs are not published says so, and holds no figure."""

    def guard(block: Block) -> Block:
        def text(self: DesignBlocks) -> str:
            missing = [name for name in configs if not (self._published / name).is_dir()]
            return f"Not published: `make designs` writes {', '.join(missing)}." if missing else block(self)

        return text

    return guard


class DesignBlocks:
    """Each public method gives the text of the block with its name."""

    def __init__(self, published: Path) -> None:
        self._published = published

    @_from("rome-budgets", "rome-alternatives")
    def design_headline(self) -> str:
        found, gains = self._summary(SEEDS[0]), sorted(self._summary(seed)["gain"] for seed in SEEDS)
        today, design = found["before"], found["after"]
        crowded = self._table("budgets", "rome-budgets").set_index("budget").loc["1", "crowded_change"]
        return (
            "![What each budget buys in Rome](results/published/rome-budgets/figures/budgets.png)\n\n"
            f"- **For today's money, Rome's trips get {_shorter(-found['gain'])}** ({100 * gains[0]:.1f}-"
            f"{gains[-1]:.1%} on [three seeds](docs/results.md#designs-for-rome)), and {_shorter(crowded)} "
            f"with crowding counted.\n  That takes {whole(design['buses'])} buses (today "
            f"{whole(today['buses'])}) and {whole(design['vehicle_km'])} km an hour "
            f"({whole(today['vehicle_km'])}). The zone that loses most has trips "
            f"{_shorter(found['worst_zone'] - 1)},\n  and {whole(_residents(found))} residents lose the "
            "service near their home. Streets and lines are real; **the demand is modelled**."
        )

    @_from("rome-budgets", "rome-alternatives")
    def seeds(self) -> str:
        rows = [
            [str(found["design"]["seed"]), *_cells(found), _broken(found)]
            for found in map(self._summary, SEEDS)
        ]
        return table(["Seed", *_HEADER, "Standards broken"], rows, text_columns=[0, len(_HEADER) + 1])

    @_from("rome-standards")
    def standards(self) -> str:
        names = self._table("alternatives", "rome-standards")["alternative"][1:]
        found = {name: self._summary(f"rome-standards/alternatives/{name}") for name in names}
        base, again = found["all-on"], found.pop("all-on-seed-2")
        labels = {"all-on": "None", "all-off": "All"}
        rows = [
            [
                labels.get(name, f"`{name.removeprefix('no-')}`"),
                MISSING if each is base else f"{100 * (each['gain'] - base['gain']):+z.1f}",
                *_cells(each),
            ]
            for name, each in found.items()
        ]
        broken = [f"{name}: {_broken(each)}" for name, each in found.items() if _broken(each) != "none"]
        return (
            table(["Turned off", "Gain, points", *_HEADER], rows, text_columns=[0])
            + f"\n\nEach design tried {whole(base['design']['moves'])} moves. With all standards on, a "
            f"second seed differs by {100 * abs(again['gain'] - base['gain']):.1f} points."
            + (f" Standards that gave way: {'; '.join(broken)}." if broken else "")
        )

    @_from(*SPREAD)
    def spread(self) -> str:
        rows = [
            [
                city,
                whole(row.zones),
                f"{promised:.1%}",
                f"{row.gain:.1%}",
                f"{row.share_of_gain:.0%}",
                "yes" if row.share_of_gain >= LEAST_SHARE_OF_GAIN else "**no**",
            ]
            for city, promised, row in map(self._spread_evenly, SPREAD)
        ]
        header = ["City", "Zones", "Gain as designed", "Spread evenly", "Share left"]
        return table([*header, f"{LEAST_SHARE_OF_GAIN:.0%} or more"], rows, text_columns=[0])

    @_from(*SPREAD)
    def spread_headline(self) -> str:
        shares = [
            f"{row.share_of_gain:.0%} in {city} with {row.zones} zones"
            for city, _, row in map(self._spread_evenly, SPREAD)
        ]
        return (
            "- With [the same trips spread another way](docs/results.md#the-same-trips-spread-another-way), "
            f"what is left of a design's gain is\n  {' and '.join(shares)}."
        )

    @_from("rome-budgets")
    def budgets(self) -> str:
        return self._page("budgets", "rome-budgets")

    @_from("rome-budgets")
    def who_loses(self) -> str:
        found = self._summary(SEEDS[0])
        trips, stops, lines = (found[key] for key in ("trips", "stops_by_change", "lines_by_change"))
        return (
            f"- **Who loses.** At 100%, {trips['lose_over_2']:.0%} of trips get over 2 minutes longer, while "
            f"{trips['gain_over_2']:.0%} get that much shorter.\n"
            f"  {whole(stops.get('lost, none nearby', 0))} stops have no service left within 400 m, and "
            f"{whole(stops.get('lost, another nearby', 0))} more lose their own buses.\n"
            f"  {whole(_residents(found))} residents lose the service near their home, and "
            f"{whole(_residents(found, 'frequent_service'))} a frequent one. Of today's "
            f"{found['before']['lines']} routes, {lines.get('same', 0) + lines.get('new headway', 0)} keep "
            "their stops."
        )

    @_from("rome-alternatives")
    def alternatives(self) -> str:
        """The seeds have a table of their own."""
        rows = self._page("alternatives", "rome-alternatives").splitlines()
        return "\n".join(row for row in rows if not row.startswith("| seed-"))

    @_from("rome-alternatives")
    def feeders(self) -> str:
        found = self._summary(f"rome-alternatives/alternatives/{_FEEDERS}")
        trips, stops, lines = (found[key] for key in ("trips", "stops_by_change", "lines_by_change"))
        edited, dropped, new = (lines.get(kind, 0) for kind in ("rerouted", "dropped", "new"))
        return (
            "![The lines around Acilia station, today and as designed]"
            f"(../results/published/rome-alternatives/figures/feeders/{_FEEDERS}.png)\n\n"
            f"Lines edited: {edited}; dropped: {dropped}; new: {new}. "
            f"Of all Rome's trips, {trips['gain_over_2']:.1%} gain over 2 minutes and "
            f"{trips['lose_over_2']:.1%} lose as much;\n"
            f"{stops.get('lost, none nearby', 0)} stops have no service left within 400 m."
        )

    def _spread_evenly(self, study: str) -> tuple[str, float, pd.Series]:
        """The city, the design's own gain, and its row with the trips spread evenly."""
        found, rows = self._summary(f"{study}/design"), self._table("spread", study).set_index("spread")
        return found["city"], found["gain"], rows.astype(object).loc["evenly"]

    def _table(self, name: str, study: str = "rome") -> pd.DataFrame:
        return pd.read_csv(self._published / study / "tables" / f"{name}.csv")

    def _page(self, name: str, study: str) -> str:
        page = self._published / study / "tables" / f"{name}.md"
        return page.read_text(encoding="utf-8").split("\n", 1)[1].strip()

    def _summary(self, folder: str) -> Summary:
        return json.loads((self._published / folder / SUMMARY).read_bytes())


_HEADER = ("Trip minutes", "Buses", "Worst zone", "Residents who lose service")


def _cells(found: Summary) -> list[str]:
    change, worst = (percent(100 * x, 1) for x in (-found["gain"], found["worst_zone"] - 1))
    return [change, whole(found["after"]["buses"]), worst, whole(_residents(found))]


def _residents(found: Summary, service: str = "any_service") -> float:
    return found["losses"]["people"]["residents"][service]


def _broken(found: Summary) -> str:
    return ", ".join(f"`{key}`" for key, each in found["standards"].items() if not each["held"]) or "none"


def _shorter(change: float) -> str:
    return f"{abs(change):.1%} {'longer' if change > 0 else 'shorter'}"
