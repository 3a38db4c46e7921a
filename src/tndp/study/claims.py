"""The paper's claims as tests of our runs. report/study/claims.py puts them in words."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from tndp.io.native.instance import read_instance
from tndp.io.native.lines import read_lines
from tndp.io.native.runs import Run, read_existing, read_run
from tndp.measures.coverage import stops_kept
from tndp.model import Instance
from tndp.study.paper import EXISTING, in_paper
from tndp.study.statistics import relative_difference

_BEST_SCENARIO = 130
SPIKE_ITERATIONS, SOONER_PERCENT, KEPT_PERCENT = 6, 60, 95
_CUTS = ("objective", "waiting_hours", "in_vehicle_hours", "unsatisfied", "vehicle_km")
_BASELINES = {"own": "as_run", "reset": "reset"}
_OUTCOME = ["paper", "value", "holds", "verdict"]


class Case(NamedTuple):
    """The folders of a run of PSO and one of the GA with the same lines and seed, and what they ran on."""

    choices: dict[str, str]
    instance: str
    existing: str
    pso: str
    ga: str


class Verdict(NamedTuple):
    """How a claim fares over its cases.

    `usual` is its outcome in `agreeing` of the `cases`. The other outcome occurs only under the settings in
    `exception`, which `under_exception` cases have; it is empty if those cases share no setting.
    """

    usual: bool
    agreeing: int
    cases: int
    exception: dict[str, Any]
    under_exception: int


def paper_change(term: str) -> float:
    """The paper's Table 3: the percent by which its best plan changes a term of the existing network."""
    return 100 * (in_paper(_BEST_SCENARIO, "pso", term) / in_paper(*EXISTING, term) - 1)


def _half_the_papers_cut(term: str) -> Callable[[float], bool]:
    return lambda change: change <= paper_change(term) / 2


_HOLDS: dict[str, Callable[[float], bool]] = {
    "pso_lower": lambda gap: gap < 0,
    "pso_sooner": lambda share: share <= SOONER_PERCENT,
    "pso_spikes": lambda ratio: ratio >= 2,
    "more_lines": lambda change: change < 0,
    **{term: _half_the_papers_cut(term) for term in _CUTS},
    "same_area": lambda share: share >= KEPT_PERCENT,
}


def judge_claims(cases: Sequence[Case]) -> dict[str, list[dict[str, Any]]]:
    """For each claim that `cases` can test, a row for each case: its settings, its value and if it holds."""
    city = lru_cache(maxsize=2)(lambda folder: read_instance(Path(folder)))
    runs = {folder: read_run(Path(folder)) for case in cases for folder in (case.pso, case.ga)}
    most = max(run.lines for run in runs.values())
    rows: dict[str, list[dict[str, Any]]] = {claim: [] for claim in _HOLDS}
    for case in cases:
        pso = runs[case.pso]
        found = list(_against_the_ga(pso, runs[case.ga]))
        if pso.lines == most:
            alike = [runs[x.pso] for x in cases if x.choices == case.choices and runs[x.pso].seed == pso.seed]
            found += _against_fewer_lines(pso, min(alike, key=lambda run: run.lines))
            found += _against_today(pso, read_existing(Path(case.existing)), city(case.instance))
        for x in found:
            settings = {**case.choices, "lines": pso.lines, "seed": pso.seed, "baseline": x.baseline}
            outcome = {"paper": x.paper, "value": x.value, "holds": _HOLDS[x.claim](x.value)}
            rows[x.claim].append({"claim": x.claim, **settings, **outcome})
    return {claim: found for claim, found in rows.items() if found}


def verdict(rows: Sequence[dict[str, Any]]) -> Verdict:
    """Sum up one claim's rows. In a tie, the cases in which it holds count as the exception."""
    usual = 2 * sum(row["holds"] for row in rows) > len(rows)
    others = [row for row in rows if row["holds"] != usual]
    varied = [key for key in rows[0] if key not in _OUTCOME and len({row[key] for row in rows}) > 1]
    shared = {key: others[0][key] for key in varied if len({row[key] for row in others}) == 1}
    under = sum(shared.items() <= row.items() for row in rows)
    return Verdict(usual, len(rows) - len(others), len(rows), shared, under)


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
    if len(pso.history) > SPIKE_ITERATIONS:
        # A GA whose mean never rises counts as rising by a hundredth of a percent.
        ours, rivals = (run.history["mean"].pct_change(SPIKE_ITERATIONS).max() for run in (pso, ga))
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
                    term, 100 * (pso.summary["terms"][term] / before - 1), paper_change(term), baseline
                )
    plan = read_lines(pso.folder / "lines.csv", instance)
    yield _Found("same_area", 100 * stops_kept(instance, instance.existing, plan), 100)


def _objective(run: Run) -> float:
    return run.summary["terms"]["objective"]
