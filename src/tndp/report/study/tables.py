"""The paper's Tables 1-3 and the statistics. CSV holds every run; Markdown shows medians over the seeds."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from tndp.io.atomic import write_text
from tndp.io.native.instance import read_instance
from tndp.io.native.runs import Run, read_existing
from tndp.io.tables.table import write_table
from tndp.report import markdown
from tndp.report.markdown import percent, whole
from tndp.report.study import statistics_table
from tndp.study.results import (
    ALGORITHM_NAMES,
    Scenario,
    best_after,
    budget,
    by_scenario,
    demand_note,
    read_runs,
    screening_note,
)
from tndp.study.statistics import relative_difference

_PAPER_ITERATIONS = (1, 10, 50, 100, 250, 500)
_KEYS = ["lines", "algorithm", "seed"]
_BASELINES = {"existing": "Existing, own frequencies", "existing_reset": "Existing, re-set"}
_LABELS = _BASELINES | ALGORITHM_NAMES

# The paper's columns, with the overload that it leaves out.
_SERVICE = {
    "objective": "Objective",
    "vehicle_km": "Vehicle-km",
    "unsatisfied": "Unsatisfied trips",
    "boardings": "Boardings",
    "access_hours": "Access (h)",
    "waiting_hours": "Waiting (h)",
    "in_vehicle_hours": "In-vehicle (h)",
    "overloaded_passenger_km": "Overload (pax-km)",
}
_COSTS = {
    "operator_cost": "Operator cost",
    "user_cost": "User cost",
    "unsatisfied_cost": "Unsatisfied cost",
    "overload_cost": "Overload cost",
    "vehicle_hours": "Vehicle-hours",
    "fleet": "Fleet",
    "transfers": "Transfers",
    "settled_objective": "Settled objective",
    "settled_overloaded_passenger_km": "Settled overload (pax-km)",
}
_TERMS = [*_SERVICE, *_COSTS]

_TERMS_NOTE = (
    "All figures are for one hour. Costs are weighted and add up to the objective; hours are not weighted. "
    "Overload is the passenger-km above the capacity of bus lines. Settled figures are those of the same "
    "routes after many more rounds of frequency setting."
)
_BASELINE_NOTE = (
    "Only the existing network with its frequencies re-set, by the rule that sets the designed plans' "
    "(equation 5), is like for like."
)
_NO_BASELINE_NOTE = "This city has no existing bus lines to compare with."


def write_tables(run_folders: list[Path], existing: Path, instance_folder: Path, out: Path) -> None:
    """Write the four tables into `out`, each as CSV and as Markdown."""
    runs = read_runs(run_folders)
    scenarios = by_scenario(runs)
    instance = read_instance(instance_folder)
    demand = instance.demand_kind or "not stated"
    caution = f"{demand_note(instance)} {screening_note(runs)}".strip()
    note = f"{caution} {_seeds_note(runs)}".strip()

    terms = _objective_terms(runs, read_existing(existing))
    changes = _change_from_existing(terms)
    figures = pd.DataFrame(statistics_table.statistics_rows(scenarios), columns=statistics_table.COLUMNS)
    tables = {
        "objective_by_iteration": (_objective_by_iteration(runs), _iteration_page(scenarios, note)),
        "objective_terms": (terms.assign(demand=demand), _terms_page(terms, note)),
        "change_from_existing": (changes.assign(demand=demand), _change_page(changes, note)),
        "statistics": (
            figures.assign(demand=demand),
            statistics_table.statistics_page(scenarios, caution),
        ),
    }
    for name, (frame, page) in tables.items():
        write_table(
            out / f"{name}.csv", list(frame), (map(_cell, row) for row in frame.itertuples(index=False))
        )
        write_text(out / f"{name}.md", page)


def _cell(value: object) -> object:
    """Nine digits keep the long table small."""
    if isinstance(value, float):
        return float(f"{value:.9g}") if math.isfinite(value) else None
    return value


def _seeds_note(runs: list[Run]) -> str:
    seeds = len({run.seed for run in runs})
    if seeds == 1:
        return "With one seed, no conclusion can be drawn from differences between the algorithms."
    return f"Each figure of a search is the median over {seeds} seeds; the CSV file has every run."


def _objective_by_iteration(runs: list[Run]) -> pd.DataFrame:
    histories = [
        run.history.assign(
            lines=run.lines, algorithm=run.algorithm, seed=run.seed, objective=run.history["best"]
        )
        for run in runs
    ]
    return pd.concat(history[[*_KEYS, "iteration", "evaluations", "objective"]] for history in histories)


def _iteration_page(scenarios: dict[int, Scenario], note: str) -> str:
    marks = _marks(next(iter(scenarios.values())))
    header = ["Lines", "Algorithm", *(f"Iter. {iteration} ({count:,})" for iteration, count in marks.items())]
    header += ["Final", "Final evaluations", "Final overload (pax-km)"]
    rows = [
        [str(lines), *row]
        for lines, scenario in scenarios.items()
        for row in _iteration_rows(scenario, list(marks.values()))
    ]
    return markdown.page(
        "Table 1. Best objective by iteration",
        note,
        markdown.table(header, rows, text_columns=[1]),
        "In brackets are the evaluations made by then; every algorithm is shown at its last record "
        "within that many. A dash means that the run had ended, or had no plan on record yet.",
    )


def _marks(scenario: Scenario) -> dict[int, int]:
    """The evaluations made by each of the paper's iterations, in the first algorithm's run."""
    history = next(iter(scenario.values()))[0].history
    shown = history[history["iteration"].isin(_PAPER_ITERATIONS)]
    return dict(zip(shown["iteration"].tolist(), shown["evaluations"].tolist(), strict=True))


def _iteration_rows(scenario: Scenario, marks: list[int]) -> Iterator[list[str]]:
    medians = {}
    for algorithm, runs in scenario.items():
        values = np.median([best_after(run, [*marks, math.inf]) for run in runs], axis=0)
        values[:-1][np.array(marks) > budget(runs)] = math.nan
        medians[algorithm] = values
        overload = np.median([run.summary["terms"]["overloaded_passenger_km"] for run in runs])
        yield [ALGORITHM_NAMES[algorithm], *map(whole, [*values, budget(runs), overload])]
    for algorithm, rival in statistics_table.rivalries(scenario):
        differences = map(relative_difference, medians[algorithm], medians[rival])
        first, second = ALGORITHM_NAMES[algorithm], ALGORITHM_NAMES[rival]
        yield [f"({first} − {second}) / {first}", *map(percent, differences), "", ""]


def _objective_terms(runs: list[Run], existing: dict) -> pd.DataFrame:
    def row(keys: tuple[object, ...], terms: dict, settled: dict) -> dict:
        return dict(zip(_KEYS, keys, strict=True)) | terms | {f"settled_{k}": v for k, v in settled.items()}

    rows = [row((r.lines, r.algorithm, r.seed), r.summary["terms"], r.summary["settled"]) for r in runs]
    if existing["own"] is not None:
        rows[:0] = [
            row((existing["lines"], "existing", ""), existing["own"], {}),
            row((existing["lines"], "existing_reset", ""), existing["reset"], existing["settled"]),
        ]
    return pd.DataFrame(rows)[[*_KEYS, *_TERMS, "trips", "intrazonal_trips"]]


def _change_from_existing(terms: pd.DataFrame) -> pd.DataFrame:
    """Percent changes of each run from each baseline; none from a baseline of zero."""
    is_baseline = terms["algorithm"].isin(list(_BASELINES))
    designed = terms[~is_baseline]
    parts = []
    for _, baseline in terms[is_baseline].iterrows():
        before = baseline[_TERMS].astype(float).replace(0, math.nan)
        change = (100 * (designed[_TERMS] - before) / before).add_suffix("_percent")
        parts.append(designed[_KEYS].assign(baseline=baseline["algorithm"]).join(change))
    columns = [*_KEYS, "baseline", *(f"{term}_percent" for term in _TERMS)]
    return pd.concat(parts) if parts else pd.DataFrame(columns=columns)


def _median_tables(frame: pd.DataFrame, *, changes: bool) -> Iterator[str]:
    for columns in (_SERVICE, _COSTS):
        names = [f"{name}_percent" if changes else name for name in columns]
        medians = frame.groupby(["lines", "algorithm"], sort=False)[names].median()
        rows = [
            [str(lines), _LABELS[algorithm], *(percent(v, 1) if changes else whole(v) for v in values)]
            for (lines, algorithm), *values in medians.itertuples()
        ]
        yield markdown.table(["Lines", "Network", *columns.values()], rows, text_columns=[1])


def _terms_page(terms: pd.DataFrame, note: str) -> str:
    first = terms.iloc[0]
    return markdown.page(
        "Table 2. Terms of the objective",
        note,
        *_median_tables(terms, changes=False),
        _TERMS_NOTE,
        f"{whole(first['trips'])} trips run between zones; {whole(first['intrazonal_trips'])} "
        "within one zone are left out.",
        _BASELINE_NOTE if first["algorithm"] in _BASELINES else _NO_BASELINE_NOTE,
    )


def _change_page(changes: pd.DataFrame, note: str) -> str:
    title = "Table 3. Change from the existing network"
    if changes.empty:
        return markdown.page(title, note, _NO_BASELINE_NOTE)
    return markdown.page(
        title,
        note,
        f"{_BASELINE_NOTE} A dash means that the existing network's figure is zero, or that it has none.",
        "## Against the existing network, re-set",
        *_median_tables(changes[changes["baseline"] == "existing_reset"], changes=True),
        "## Against the existing network at its own frequencies",
        *_median_tables(changes[changes["baseline"] == "existing"], changes=True),
    )
