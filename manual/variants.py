"""The manual's tables of the published sensitivity study, with a row for each variant."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from tndp.io.native.runs import read_existing, read_run
from tndp.report.markdown import MISSING, percent, table
from tndp.study.paper import in_paper

_CHOICES = ["calibration", "cr3", "top_frequency"]
_EARLY, _LAST = 100, 500
_CHANGES = {
    "objective": "Objective",
    "waiting_hours": "Waiting",
    "in_vehicle_hours": "In-vehicle",
    "unsatisfied": "Unsatisfied",
    "vehicle_km": "Vehicle-km",
}


def contest_table(study: Path) -> str:
    """PSO against the GA in each scenario and seed, and what PSO gains late."""
    found = _claims(study).query("claim == 'pso_lower'")
    scenarios = found["lines"].unique()
    rows = []
    for variant, group in found.groupby(_CHOICES, sort=False):
        gaps = [group[group["lines"] == lines].sort_values("seed")["value"] for lines in scenarios]
        runs = (study / "variants" / "-".join(variant) / "runs").glob("*/pso/*")
        best = [read_run(run).history.set_index("iteration")["best"] for run in runs]
        cells = [", ".join(percent(gap, 1) for gap in seeds) or MISSING for seeds in gaps]
        rows.append([*variant, *cells, _span(run[_LAST] / run[_EARLY] for run in best)])
    theirs = [percent(gap, 1) for gap in found.groupby("lines", sort=False)["paper"].first()]
    late = _span(in_paper(n, "pso", str(_LAST)) / in_paper(n, "pso", str(_EARLY)) for n in scenarios)
    header = [*(f"{lines} lines" for lines in scenarios), f"PSO after iteration {_EARLY}"]
    return _by_variant(header, rows, [*theirs, late])


def changes_table(study: Path) -> str:
    """The paper's Table 3: PSO's plan with most lines against the existing network as run."""
    found = _claims(study).query("baseline == 'as_run' or claim == 'same_area'")

    def cells(values: pd.Series) -> list[str]:
        return [*(percent(values[term], 0) for term in _CHANGES), f"{values['same_area']:.0f}%"]

    rows = [
        [*variant, *cells(group.set_index("claim")["value"]), _overload(study, variant, group.iloc[0])]
        for variant, group in found.groupby(_CHOICES, sort=False)
    ]
    theirs = cells(found.groupby("claim")["paper"].first())
    # The paper says "the same area", but gives no share.
    return _by_variant([*_CHANGES.values(), "Stops kept", "Overload"], rows, [*theirs[:-1], MISSING, MISSING])


def _overload(study: Path, variant: tuple[str, ...], case: pd.Series) -> str:
    """The change in overload. The objective does not count it, so a plan may save km by overloading."""
    calibration, _, top = variant
    today = read_existing(study / "variants" / f"{calibration}-position-{top}" / "existing.json")["own"]
    run = read_run(study / "variants" / "-".join(variant) / f"runs/{case['lines']}/pso/{case['seed']}")
    key = "overloaded_passenger_km"
    return percent(100 * (run.summary["terms"][key] / today[key] - 1), 0)


def _claims(study: Path) -> pd.DataFrame:
    return pd.read_csv(study / "tables" / "claims.csv", dtype=dict.fromkeys(_CHOICES, str))


def _span(ratios: Iterable[float]) -> str:
    changes = sorted(100 * (ratio - 1) for ratio in ratios)
    return " to ".join(dict.fromkeys(percent(change, 1) for change in (changes[-1], changes[0])))


def _by_variant(header: list[str], rows: list[list[str]], paper: list[str]) -> str:
    return table(
        ["Calibration", "CR3 drawn for a", "Top frequency", *header],
        [*rows, ["In the paper", "", "", *paper]],
        text_columns=[0, 1],
    )
