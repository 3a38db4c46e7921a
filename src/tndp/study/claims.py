"""The paper's claims as tests of our runs. A claim holds, fails, or depends on a choice."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tndp.io.atomic import write_text
from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines
from tndp.io.native.runs import Run, read_existing, read_run
from tndp.io.tables.table import write_table
from tndp.measures.coverage import stops_kept
from tndp.model import Instance
from tndp.report import markdown
from tndp.study.paper import EXISTING, in_paper
from tndp.study.results import demand_note
from tndp.study.statistics import relative_difference

_BEST_SCENARIO = 130
_SPIKE_ITERATIONS = 6
_BASELINES = {"own": "as_run", "reset": "reset"}
_OUTCOME = ["paper", "value", "holds", "verdict"]


class Case(NamedTuple):
    """The folders of a run of PSO and one of the GA with the same lines and seed, and what they ran on."""

    choices: dict[str, str]
    instance: str
    existing: str
    pso: str
    ga: str


class Claim(NamedTuple):
    text: str
    test: str
    holds: Callable[[float], bool]
    form: str = "{:+.1f}%"


def _paper_change(term: str) -> float:
    return 100 * (in_paper(_BEST_SCENARIO, "pso", term) / in_paper(*EXISTING, term) - 1)


def _cut(term: str, noun: str) -> Claim:
    change = _paper_change(term)
    text = f"Its plan with most lines cuts {noun} by {-change:.0f}%"
    return Claim(text, "by half as much or more", lambda value: value <= change / 2)


_CUTS = {
    "objective": "the objective",
    "waiting_hours": "waiting",
    "in_vehicle_hours": "in-vehicle time",
    "unsatisfied": "unsatisfied trips",
    "vehicle_km": "vehicle-km",
}
CLAIMS = {
    "pso_lower": Claim(
        "PSO ends below the GA, but for 40 lines", "(PSO − GA) / PSO is below 0", lambda x: x < 0
    ),
    "pso_sooner": Claim(
        "It reaches the GA's final value in about half the iterations",
        "in 60% of them or fewer",
        lambda share: share <= 60,
        "{:.0f}%",
    ),
    "pso_spikes": Claim(
        "Its mean shows sudden spikes, and the GA's does not",
        f"its largest rise in {_SPIKE_ITERATIONS} iterations is twice the GA's or more",
        lambda ratio: ratio >= 2,
        "{:.1f}×",
    ),
    "more_lines": Claim(
        "Its objective falls as lines are added", "from the fewest lines to the most", lambda x: x < 0
    ),
    **{term: _cut(term, noun) for term, noun in _CUTS.items()},
    "same_area": Claim(
        "That plan covers the same area as today's network",
        "95% of today's stops are kept",
        lambda share: share >= 95,
        "{:.0f}%",
    ),
}


def write_claims(cases: Sequence[Case], out: Path) -> None:
    """Write claims.csv, with a row for each claim and case, and claims.md, with a row for each claim."""
    city = lru_cache(maxsize=2)(lambda folder: read_instance(Path(folder)))
    runs = {folder: read_run(Path(folder)) for case in cases for folder in (case.pso, case.ga)}
    most, rows = max(run.lines for run in runs.values()), []
    for case in cases:
        pso = runs[case.pso]
        found = list(_against_the_ga(pso, runs[case.ga]))
        if pso.lines == most:
            alike = [runs[x.pso] for x in cases if x.choices == case.choices and runs[x.pso].seed == pso.seed]
            found += _against_fewer_lines(pso, min(alike, key=lambda run: run.lines))
            found += _against_today(pso, read_existing(Path(case.existing)), city(case.instance))
        keys = {**case.choices, "lines": pso.lines, "seed": pso.seed}
        rows += [
            {"claim": x.claim, **keys, "baseline": x.baseline, "paper": x.paper, "value": x.value}
            | {"holds": CLAIMS[x.claim].holds(x.value)}
            for x in found
        ]
    groups = [[row for row in rows if row["claim"] == claim] for claim in CLAIMS]
    frame = pd.concat([pd.DataFrame(group).assign(verdict=verdict(group)) for group in groups if group])
    write_table(out / "claims.csv", list(frame), (map(_cell, row) for row in frame.itertuples(index=False)))
    note = demand_note(city(cases[0].instance))
    write_text(out / "claims.md", markdown.page("The paper's claims", note, claims_table(frame)))


def verdict(rows: Sequence[dict[str, Any]]) -> str:
    """A claim depends on each choice that can turn it when nothing else changes."""
    if len({row["holds"] for row in rows}) == 1:
        return "holds" if rows[0]["holds"] else "fails"
    choices = [key for key in rows[0] if key not in _OUTCOME]
    turns = [
        [key for key in choices if one[key] != other[key]]
        for one, other in combinations(rows, 2)
        if one["holds"] != other["holds"]
    ]
    fewest = min(map(len, turns))
    named = {key for keys in turns if len(keys) == fewest for key in keys}
    return "depends on " + " and ".join(key for key in choices if key in named)


def claims_table(frame: pd.DataFrame) -> str:
    """The rows of claims.csv as Markdown: each claim with the range of its values."""
    rows = []
    for name, group in frame.groupby("claim", sort=False):
        claim, ends = CLAIMS[name], (group["value"].min(), group["value"].max())
        shown = dict.fromkeys(claim.form.format(x) if math.isfinite(x) else "never" for x in ends)
        rows.append([claim.text, claim.test, " to ".join(shown), f"**{group['verdict'].iloc[0]}**"])
    return markdown.table(["Claim", "Test", "Here", "Verdict"], rows, text_columns=range(4))


class _Found(NamedTuple):
    claim: str
    value: float
    paper: float = math.nan
    baseline: str = ""


def _against_the_ga(pso: Run, ga: Run) -> Iterator[_Found]:
    theirs = relative_difference(in_paper(pso.lines, "pso"), in_paper(pso.lines, "ga"))
    # Where the paper's own PSO ends above its GA, it claims nothing.
    if not theirs > 0:
        yield _Found("pso_lower", relative_difference(_objective(pso), _objective(ga)), theirs)
        there = pso.history["iteration"][pso.history["best"] <= ga.history["best"].iloc[-1]]
        yield _Found("pso_sooner", 100 * min(there, default=math.inf) / len(ga.history), 50)
    if len(pso.history) > _SPIKE_ITERATIONS:
        # A GA whose mean never rises counts as rising by a hundredth of a percent.
        ours, rivals = (run.history["mean"].pct_change(_SPIKE_ITERATIONS).max() for run in (pso, ga))
        yield _Found("pso_spikes", max(ours, 0) / max(rivals, 1e-4))


def _against_fewer_lines(pso: Run, fewest: Run) -> Iterator[_Found]:
    if fewest.lines < pso.lines:
        theirs = in_paper(pso.lines, "pso") / in_paper(fewest.lines, "pso")
        yield _Found("more_lines", 100 * (_objective(pso) / _objective(fewest) - 1), 100 * (theirs - 1))


def _against_today(pso: Run, existing: dict[str, Any], instance: Instance) -> Iterator[_Found]:
    if not instance.existing:
        return
    for term in _CUTS:
        for key, baseline in _BASELINES.items():
            if before := existing[key][term]:
                yield _Found(
                    term, 100 * (pso.summary["terms"][term] / before - 1), _paper_change(term), baseline
                )
    plan = read_lines(pso.folder / "lines.csv", instance)
    yield _Found("same_area", 100 * stops_kept(instance, instance.existing, plan), 100)


def _objective(run: Run) -> float:
    return run.summary["terms"]["objective"]


def _cell(value: object) -> object:
    if isinstance(value, float):
        return None if math.isnan(value) else round(value, 4)
    return ("yes" if value else "no") if isinstance(value, bool) else value
