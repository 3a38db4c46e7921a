"""The statistics of a study, as rows for a CSV file and as a Markdown page."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np

from tndp.io.native.runs import Run
from tndp.report import markdown
from tndp.report.markdown import MISSING, percent, whole
from tndp.study import statistics
from tndp.study.results import ALGORITHM_NAMES, Scenario, best_after, budget

COLUMNS = ("lines", "algorithm", "rival", "statistic", "value")

Pairs = list[tuple[Run, Run]]


@dataclass(frozen=True)
class _Contest:
    """The runs of an algorithm and of its rival in one scenario, paired by seed."""

    lines: int
    algorithm: str
    rival: str
    pairs: Pairs

    @property
    def budgets(self) -> tuple[int, int]:
        return budget(run for run, _ in self.pairs), budget(run for _, run in self.pairs)

    def reversed(self) -> _Contest:
        return _Contest(self.lines, self.rival, self.algorithm, [(b, a) for a, b in self.pairs])

    def difference(self, evaluations: float = math.inf) -> statistics.Difference:
        values = [[float(best_after(run, evaluations)) for run in pair] for pair in self.pairs]
        return statistics.paired_difference([statistics.relative_difference(*pair) for pair in values])

    def reach(self) -> tuple[int, float]:
        """In how many seeds the algorithm reaches its rival's final value, and the median evaluations."""
        needed = [
            statistics.evaluations_to_reach(
                run.history["evaluations"], run.history["best"], float(best_after(rival, math.inf))
            )
            for run, rival in self.pairs
        ]
        return int(np.isfinite(needed).sum()), float(np.median(needed))


def rivalries(scenario: Scenario) -> list[tuple[str, str]]:
    """PSO against the GA, as in the paper, then any other algorithm against each before it."""
    names = list(scenario)
    pairs = [(later, earlier) for i, later in enumerate(names) for earlier in names[:i]]
    return [("pso", "ga") if pair == ("ga", "pso") else pair for pair in pairs]


def _contests(scenarios: dict[int, Scenario]) -> Iterator[_Contest]:
    for lines, scenario in scenarios.items():
        for algorithm, rival in rivalries(scenario):
            pairs = [(a, b) for a in scenario[algorithm] for b in scenario[rival] if a.seed == b.seed]
            if pairs:
                yield _Contest(lines, algorithm, rival, pairs)


def _summary(runs: list[Run]) -> dict[str, float]:
    terms = [run.summary["terms"] for run in runs]
    return {
        "seeds": len(runs),
        "evaluations": budget(runs),
        **asdict(statistics.spread([term["objective"] for term in terms])),
        "overloaded_passenger_km": float(np.median([term["overloaded_passenger_km"] for term in terms])),
    }


def _difference_figures(difference: statistics.Difference, prefix: str = "") -> dict[str, float]:
    return {
        f"{prefix}seeds": difference.pairs,
        f"{prefix}wins": difference.wins,
        f"{prefix}difference_percent": difference.mean,
        f"{prefix}interval_low": difference.low,
        f"{prefix}interval_high": difference.high,
        f"{prefix}p_value": difference.p_value,
    }


def statistics_rows(scenarios: dict[int, Scenario]) -> list[tuple[object, ...]]:
    """One row of `COLUMNS` for each figure; `rival` is empty for those of one algorithm alone."""
    groups = [
        ((lines, algorithm, ""), _summary(runs))
        for lines, scenario in scenarios.items()
        for algorithm, runs in scenario.items()
    ]
    for contest in _contests(scenarios):
        figures = _difference_figures(contest.difference())
        if len(set(contest.budgets)) > 1:
            figures |= _difference_figures(contest.difference(min(contest.budgets)), "equal_budget_")
        groups.append(((contest.lines, contest.algorithm, contest.rival), figures))
        for side in (contest, contest.reversed()):
            reach = dict(zip(("seeds_reaching", "evaluations_to_reach"), side.reach(), strict=True))
            groups.append(((side.lines, side.algorithm, side.rival), reach))
    return [(*key, name, value) for key, figures in groups for name, value in figures.items()]


def statistics_page(scenarios: dict[int, Scenario], note: str) -> str:
    """The spread of each algorithm, the paired differences and the evaluations needed."""
    contests = list(_contests(scenarios))
    seeds = max(len(runs) for scenario in scenarios.values() for runs in scenario.values())
    blocks = [note, _caution(seeds), "## Final objective", _spread_table(scenarios)]
    if contests:
        blocks += [
            "## Paired differences",
            "(A − B) / A for each seed: below zero, A is better. The interval is Student's, for the mean; "
            "p is from Wilcoxon's two-sided signed-rank test, not adjusted for the number of rows. Where the "
            "budgets differ, a second row stops both searches at the smaller one.",
            _difference_table(contests),
            "## Evaluations to reach the other's final value",
            "The median over the seeds, in which a run that never gets there counts as the slowest.",
            _reach_table(contests),
        ]
    return markdown.page("Statistics", *blocks)


def _caution(seeds: int) -> str:
    remedy = f"List at least {statistics.FEWEST_SEEDS} under `seeds` in the config."
    if seeds == 1:
        return f"**With one seed, no conclusion can be drawn**: any difference may be chance. {remedy}"
    if seeds < statistics.FEWEST_SEEDS:
        return f"**With {seeds} seeds, the rank test cannot reach the 5% level.** {remedy}"
    return ""


def _spread_table(scenarios: dict[int, Scenario]) -> str:
    header = ["Lines", "Algorithm", "Seeds", "Evaluations", "Best", "Lower quartile", "Median"]
    header += ["Upper quartile", "Worst", "Median overload (pax-km)"]
    rows = [
        [str(lines), ALGORITHM_NAMES[algorithm], *map(whole, _summary(runs).values())]
        for lines, scenario in scenarios.items()
        for algorithm, runs in scenario.items()
    ]
    return markdown.table(header, rows, text_columns=[1])


def _difference_table(contests: list[_Contest]) -> str:
    header = ["Lines", "A", "B", "Evaluations (A / B)", "Mean difference", "95% interval", "A wins", "p"]
    rows = []
    for contest in contests:
        rows.append(_difference_row(contest, contest.difference(), contest.budgets))
        if len(set(contest.budgets)) > 1:
            shared = min(contest.budgets)
            rows.append(_difference_row(contest, contest.difference(shared), (shared, shared)))
    return markdown.table([*header, "Conclusion"], rows, text_columns=[1, 2, 8])


def _difference_row(contest: _Contest, found: statistics.Difference, budgets: tuple[int, int]) -> list[str]:
    first, second = ALGORITHM_NAMES[contest.algorithm], ALGORITHM_NAMES[contest.rival]
    if found.pairs < statistics.FEWEST_SEEDS:
        conclusion = "none: too few seeds"
    elif found.significant:
        conclusion = f"{first if found.mean < 0 else second} is better"
    else:
        conclusion = "no difference shown"
    tested = found.pairs > 1
    return [
        str(contest.lines),
        first,
        second,
        " / ".join(map(whole, budgets)),
        percent(found.mean),
        f"{percent(found.low)} to {percent(found.high)}" if tested else MISSING,
        f"{found.wins} of {found.pairs}",
        f"{found.p_value:.2g}" if tested else MISSING,
        conclusion,
    ]


def _reach_table(contests: list[_Contest]) -> str:
    rows = []
    for side in (side for contest in contests for side in (contest, contest.reversed())):
        seeds, needed = side.reach()
        names = [ALGORITHM_NAMES[side.algorithm], ALGORITHM_NAMES[side.rival]]
        shown = whole(needed) if math.isfinite(needed) else f"not within {whole(side.budgets[0])}"
        rows.append([str(side.lines), *names, shown, f"{seeds} of {len(side.pairs)}"])
    header = ["Lines", "Algorithm", "Final value of", "Evaluations", "Seeds that reach it"]
    return markdown.table(header, rows, text_columns=[1, 2])
