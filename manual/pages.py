"""Write the figures of results/published/ into the marked places of the README and the docs."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from manual.config_reference import config_reference
from manual.seattle import SeattleBlocks
from manual.variants import changes_table, contest_table
from tndp.io.atomic import write_text
from tndp.report.markdown import MISSING, percent, table, whole
from tndp.report.study.claims import claims_table
from tndp.study.paper import EXISTING, in_paper
from tndp.study.results import ALGORITHM_NAMES
from tndp.study.statistics import relative_difference

PAGES = (
    "README.md",
    *(
        f"docs/{page}.md"
        for page in ("results", "study", "data", "design", "benchmarks", "workflow", "seattle")
    ),
)
_TERMS = {
    "objective": "Objective",
    "vehicle_km": "Vehicle-km",
    "unsatisfied": "Unsatisfied",
    "boardings": "Boardings",
    "access_hours": "Access, h",
    "waiting_hours": "Waiting, h",
    "in_vehicle_hours": "In-vehicle, h",
}
_OUR_TERMS = {"buses": "Buses", "overloaded_passenger_km": "Overload, pax-km"}
_NAMES = {"existing": "Existing, as run", "existing_reset": "Existing, re-set"} | ALGORITHM_NAMES
_LINES = 130


def write_manual(root: Path) -> None:
    """Write the marked blocks and the config reference of the clone at `root`."""
    write_text(root / "docs/config.md", config_reference())
    blocks = Blocks(root / "results" / "published")
    for page in PAGES:
        write_text(root / page, blocks.filled((root / page).read_text(encoding="utf-8")))


class Blocks(SeattleBlocks):
    """Each public method but `filled` gives the text between `<!-- its name -->` and `<!-- end -->`."""

    def filled(self, text: str) -> str:
        """`text` with each of its blocks written anew."""
        pattern = rf"<!-- ({'|'.join(BLOCK_NAMES)}) -->\n.*?<!-- end -->"
        return re.sub(
            pattern, lambda m: f"<!-- {m[1]} -->\n{getattr(self, m[1])()}\n<!-- end -->", text, flags=re.S
        )

    def fronts(self) -> str:
        fronts, riders = (
            pd.read_csv(self._published / "benchmarks" / f"{name}.csv", index_col="instance")
            for name in ("fronts", "summary")
        )
        rows = {
            "Published points matched or beaten": map("{} of {}".format, fronts.matched, fronts.published),
            "Least route time": map(whole, fronts.least_route_time),
            "Least travel time": map("{:.4f}".format, fronts.least_travel_time),
            "Its route time": map(whole, fronts.its_route_time),
            "The riders' end: median travel time": map("{:.4f}".format, riders["median"]),
            "The riders' end: CPU seconds a seed": map("{:.1f}".format, riders.median_cpu_seconds),
            "The front: CPU minutes": map("{:.1f}".format, fronts.cpu_seconds / 60),
        }
        return table(["", *fronts.index], [[name, *cells] for name, cells in rows.items()], text_columns=[0])

    def missed(self) -> str:
        found = pd.read_csv(self._published / "benchmarks" / "missed.csv")
        worst = max((ours / theirs - 1 for _, theirs, _, _, ours in found.itertuples(index=False)), default=0)
        return (
            f"[Our routes](../results/published/benchmarks) miss [{len(found)} points]"
            f"(../results/published/benchmarks/missed.csv), by at most {worst:.2%} in travel time."
        )

    def fronts_headline(self) -> str:
        found = pd.read_csv(self._published / "benchmarks" / "fronts.csv")
        return (
            "- On Mandl's and Mumford's five benchmark networks, our fronts **match or beat "
            f"{whole(found.matched.sum())} of {whole(found.published.sum())} published points**."
        )

    def headline(self) -> str:
        terms = self._terms()
        ours, pso = (terms.xs(name, level="algorithm") for name in ("annealing", "pso"))
        gains = 100 * (1 - ours["settled_objective"] / pso["settled_objective"])
        needs = ["buses", "vehicle_km"]
        more = ours.loc[_LINES, needs] / _row(terms, "existing")[needs] - 1
        return (
            f"- In the paper's own problem, which has no budget, our annealing ends **{gains.min():.1f}-"
            f"{gains.max():.1f}% below its PSO**, with a fifth of the\n  evaluations. No agency could run "
            f"those plans: the one with {_LINES} lines needs {more['buses']:.0%} more buses and "
            f"{more['vehicle_km']:.0%} more km than today."
        )

    def claims_headline(self) -> str:
        rows = self._table("claims", "sensitivity")
        found = rows.groupby("claim")["verdict"].first()
        counts = {verb: (found == f"{verb}s").sum() for verb in ("hold", "fail")}
        counts["depend"] = len(found) - sum(counts.values())
        hold, fail, depend = (f"{count} {verb}{'s' if count == 1 else ''}" for verb, count in counts.items())
        gaps = rows.query("claim == 'pso_lower'")["value"]
        return (
            f"- Of [the paper's {len(found)} claims](docs/results.md#the-papers-claims), {hold} here, "
            f"{fail} and {depend} on settings that it leaves open.\n"
            f"  Its claim that PSO ends below our GA **{found['pso_lower']}**: in {len(gaps)} trials, over "
            f"two readings of its PSO and two calibrations,\n  the gap is {percent(gaps.min(), 1)} to "
            f"{percent(gaps.max(), 1)}."
        )

    def claims(self) -> str:
        return claims_table(self._table("claims", "sensitivity"))

    def contest_by_variant(self) -> str:
        return contest_table(self._published / "sensitivity")

    def changes_by_variant(self) -> str:
        return changes_table(self._published / "sensitivity")

    def objectives(self) -> str:
        ours = self._terms()["objective"]
        searches = [name for name in ALGORITHM_NAMES if (_LINES, name) in ours.index]

        def gaps(label: str, name: str, value: Callable[[int, str], float]) -> tuple[str, list[str]]:
            found = (relative_difference(value(n, name), value(n, "ga")) for n in self._scenarios())
            return label, list(map(percent, found))

        return self._by_scenario(
            [
                ("The GA's objective", [whole(ours[n, "ga"]) for n in self._scenarios()]),
                *(gaps(_NAMES[name], name, lambda *key: ours[key]) for name in searches if name != "ga"),
                ("In the paper: the GA's objective", [whole(in_paper(n, "ga")) for n in self._scenarios()]),
                gaps("In the paper: PSO", "pso", in_paper),
            ]
        )

    def terms(self) -> str:
        rows = [
            [_NAMES[name], str(lines), *map(whole, row[[*_TERMS, *_OUR_TERMS]])]
            for (lines, name), row in self._terms().iterrows()
            if lines == _LINES or name not in ALGORITHM_NAMES
        ]
        for lines, name in (EXISTING, (_LINES, "pso"), (_LINES, "ga")):
            values = [whole(in_paper(lines, name, term)) for term in _TERMS]
            rows.append([f"In the paper: {_NAMES[name]}", str(lines), *values, MISSING, MISSING])
        return table(["Network", "Lines", *_TERMS.values(), *_OUR_TERMS.values()], rows, text_columns=[0])

    def settling(self) -> str:
        terms = self._terms().query("algorithm != 'existing'")
        most = (terms["settled_objective"] / terms["objective"] - 1).abs().max()
        return (
            f"[Settling](method.md#frequencies) their frequencies moves no objective by more than {most:.2%}."
        )

    def ten_seeds(self) -> str:
        found = self._table("statistics", "default").set_index(["algorithm", "rival", "statistic", "lines"])

        def contest(label: str, name: str, prefix: str = "") -> tuple[str, list[str]]:
            cells = []
            for lines in self._scenarios():
                mean, low, high = (
                    found.loc[(name, "ga", prefix + statistic, lines), "value"]
                    for statistic in ("difference_percent", "interval_low", "interval_high")
                )
                cells.append(f"{percent(mean)} ± {(high - low) / 2:.2f}")
            return label, cells

        equal = contest("Annealing, at equal evaluations", "annealing", "equal_budget_")
        return self._by_scenario([contest("PSO", "pso"), contest("Annealing", "annealing"), equal])

    def screening(self) -> str:
        plain, screened = (self._terms(x).xs("annealing", level=1) for x in ("rome", "rome-screening"))
        labels = {"objective": "Objective", "settled_objective": "Settled", "vehicle_km": "Vehicle-km"}
        labels["overloaded_passenger_km"] = "Overload"
        changes = 100 * (screened[list(labels)] / plain.loc[screened.index, list(labels)] - 1)
        rows = [[str(lines), *map(percent, row)] for lines, row in changes.iterrows()]
        return table(["Lines", *labels.values()], rows, text_columns=[0])

    def finer_zones(self) -> str:
        studies = {"450": self._terms(), "1,330": self._terms("rome-1330")}
        columns, rows = _TERMS | _OUR_TERMS, []
        for name in studies["1,330"].loc[_LINES].index:
            for zones, terms in studies.items():
                plan, today = terms.loc[(_LINES, name), list(columns)], _row(terms, "existing")[list(columns)]
                rows.append([_NAMES[name], zones, *(percent(100 * x, 1) for x in plan / today - 1)])
        header = [label.partition(",")[0] for label in columns.values()]
        return table(["Search", "Zones", *header], rows, text_columns=[0])

    def processor_minutes(self) -> str:
        def minutes(name: str) -> str:
            files = (self._published / "rome" / "runs").glob(f"*/{name}/*/timing.json")
            taken = [json.loads(file.read_bytes())["cpu_seconds_without_workers"] / 60 for file in files]
            return f"{_NAMES[name]} {min(taken):.0f}-{max(taken):.0f}"

        names = [name for name in ALGORITHM_NAMES if (_LINES, name) in self._terms().index]
        return f"{', '.join(map(minutes, names))}."

    def calibration(self) -> str:
        found = self._table("calibration", "calibration")
        fits = [fit.set_index("name") for _, fit in found.groupby("calibration", sort=False)]
        rows = [
            [
                f"`{key}`",
                *(f"{fit.loc[key, 'value']:g}" if key in fit.index else "default" for fit in fits),
                "",
            ]
            for key in found.query("kind == 'setting'")["name"].unique()
        ]
        for term in found.query("kind == 'term'")["name"].unique():
            theirs = in_paper(*EXISTING, term)
            cells = [
                percent(100 * (fit.loc[term, "value"] / theirs - 1), 1)
                + ", fitted" * pd.notna(fit.loc[term, "target"])
                for fit in fits
            ]
            rows.append([_TERMS[term], *cells, whole(theirs)])
        return table(["", *found["calibration"].unique(), "paper"], rows, text_columns=[0])

    def _terms(self, study: str = "rome") -> pd.DataFrame:
        terms, buses = (self._table(name, study) for name in ("objective_terms", "buses"))
        return terms.merge(buses, validate="1:1").set_index(["lines", "algorithm"])

    def _scenarios(self) -> list[int]:
        return self._terms().xs("ga", level="algorithm").index.tolist()

    def _by_scenario(self, rows: Iterable[tuple[str, list[str]]]) -> str:
        header = ["Lines", *map(str, self._scenarios())]
        return table(header, [[label, *cells] for label, cells in rows], text_columns=[0])


BLOCK_NAMES = [name for name in dir(Blocks) if not name.startswith("_") and name != "filled"]


def _row(terms: pd.DataFrame, name: str) -> pd.Series:
    return terms.xs(name, level="algorithm").iloc[0]
