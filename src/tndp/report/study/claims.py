"""The paper's claims and our verdicts on them, in words and tables."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import pandas as pd

from tndp.io.atomic import write_text
from tndp.io.tables.table import write_table
from tndp.report import markdown
from tndp.study.claims import KEPT_PERCENT, SOONER_PERCENT, SPIKE_ITERATIONS, Verdict, paper_change, verdict

_CUTS = {
    "objective": "the objective",
    "waiting_hours": "waiting",
    "in_vehicle_hours": "in-vehicle time",
    "unsatisfied": "unsatisfied trips",
    "vehicle_km": "vehicle-km",
}
# Each claim, and the test that it must pass.
CLAIMS = {
    "pso_lower": ("PSO ends below the GA, but for 40 lines", "(PSO − GA) / PSO is below 0"),
    "pso_sooner": (
        "It reaches the GA's final value in about half the iterations",
        f"in {SOONER_PERCENT}% of them or fewer",
    ),
    "pso_spikes": (
        "Its mean shows sudden spikes, and the GA's does not",
        f"its largest rise in {SPIKE_ITERATIONS} iterations is twice the GA's or more",
    ),
    "more_lines": ("Its objective falls as lines are added", "from the fewest lines to the most"),
    **{
        term: (
            f"Its plan with most lines cuts {noun} by {-paper_change(term):.0f}%",
            "by half as much or more",
        )
        for term, noun in _CUTS.items()
    },
    "same_area": (
        "That plan covers the same area as today's network",
        f"{KEPT_PERCENT}% of today's stops are kept",
    ),
}
_FORMATS = {"pso_sooner": "{:.0f}%", "pso_spikes": "{:.1f}×", "same_area": "{:.0f}%"}
# The settings of a study and of config/sensitivity.yaml in words, by key or by key and value.
_SETTINGS = {
    "calibration": "the {} calibration",
    "cr3=position": "PSO as the paper's formula has it",
    "cr3=particle": "PSO as the paper's prose has it",
    "top_frequency": "at most {} buses an hour on a line",
    "baseline=as_run": "today's lines compared as they run",
    "baseline=reset": "today's lines compared at re-set frequencies",
    "lines": "{} lines",
    "seed": "seed {}",
}


def write_claims(claims: dict[str, list[dict[str, Any]]], note: str, out: Path) -> None:
    """Write claims.csv, with a row for each claim and case, and claims.md, with a row for each claim."""
    frame = pd.concat(pd.DataFrame(rows).assign(verdict=in_words(verdict(rows))) for rows in claims.values())
    write_table(out / "claims.csv", list(frame), (map(_cell, row) for row in frame.itertuples(index=False)))
    write_text(out / "claims.md", markdown.page("The paper's claims", note, claims_table(frame)))


def in_words(found: Verdict) -> str:
    """`holds`, `fails`, or how often it does and when it does not."""
    usual, other = ("holds", "fails") if found.usual else ("fails", "holds")
    exceptions = found.cases - found.agreeing
    if not exceptions:
        return usual
    often = f"{usual} in {found.agreeing} of {found.cases} cases"
    if not found.exception:
        return f"{often}; those in which it {other} share no setting"
    *first, last = (
        _SETTINGS.get(f"{key}={value}", _SETTINGS.get(key, "{1} set to {0}")).format(value, key)
        for key, value in found.exception.items()
    )
    settings = f"{', '.join(first)} and {last}" if first else last
    there = f", and there in {exceptions} of {found.under_exception}" * (exceptions < found.under_exception)
    return f"{often}; {other} only with {settings}{there}"


def claims_table(frame: pd.DataFrame) -> str:
    """The rows of claims.csv as Markdown: each claim with the range of its values."""
    rows = []
    for name, group in frame.groupby("claim", sort=False):
        form, ends = _FORMATS.get(name, "{:+.1f}%"), (group["value"].min(), group["value"].max())
        shown = dict.fromkeys(form.format(x) if math.isfinite(x) else "never" for x in ends)
        outcome, semicolon, exception = group["verdict"].iloc[0].partition(";")
        rows.append([*CLAIMS[name], " to ".join(shown), f"**{outcome}**{semicolon}{exception}"])
    return markdown.table(["Claim", "Test", "Here", "Verdict"], rows, text_columns=range(4))


def _cell(value: object) -> object:
    if isinstance(value, float):
        return None if math.isnan(value) else round(value, 4)
    return ("yes" if value else "no") if isinstance(value, bool) else value
