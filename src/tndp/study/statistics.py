"""What several seeds say about two searches. docs/statistics.md explains each figure."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

SIGNIFICANCE = 0.05
# Below this, even winning with every seed gives a two-sided p above SIGNIFICANCE: 2 / 2**5 = 0.0625.
FEWEST_SEEDS = 6


@dataclass(frozen=True)
class Spread:
    """The median of some values, with their quartiles and range."""

    minimum: float
    lower_quartile: float
    median: float
    upper_quartile: float
    maximum: float


@dataclass(frozen=True)
class Difference:
    """The mean of paired differences, its 95% interval and the signed-rank p; NaN where seeds are too few."""

    pairs: int
    wins: int
    mean: float
    low: float
    high: float
    p_value: float

    @property
    def significant(self) -> bool:
        """Whether the interval and the rank test both rule out no difference."""
        return self.p_value < SIGNIFICANCE and (self.high < 0 or self.low > 0)


def spread(values: ArrayLike) -> Spread:
    """Quartiles are interpolated linearly, as in R and spreadsheets."""
    return Spread(*np.percentile(np.asarray(values, dtype=float), [0, 25, 50, 75, 100]).tolist())


def relative_difference(first: float, second: float) -> float:
    """(first - second) / first in percent, as in the paper's Table 1; NaN where that has no meaning."""
    defined = math.isfinite(first) and math.isfinite(second) and first != 0
    return 100 * (first - second) / first if defined else math.nan


def paired_difference(differences: ArrayLike) -> Difference:
    """Student's interval and Wilcoxon's two-sided test. A negative difference is a win; NaN is left out."""
    values = np.asarray(differences, dtype=float)
    values = values[~np.isnan(values)]
    pairs, wins = len(values), int((values < 0).sum())
    mean = float(values.mean()) if pairs else math.nan
    if pairs < 2:
        return Difference(pairs, wins, mean, math.nan, math.nan, math.nan)
    margin = float(stats.t.ppf(1 - SIGNIFICANCE / 2, pairs - 1) * stats.sem(values))
    untied = values[values != 0]
    p_value = float(stats.wilcoxon(untied).pvalue) if len(untied) > 1 else 1.0
    return Difference(pairs, wins, mean, mean - margin, mean + margin, p_value)


def evaluations_to_reach(evaluations: ArrayLike, best: ArrayLike, target: float) -> float:
    """The first count of evaluations with `best` at or below `target`; infinite if there is none."""
    reached = np.asarray(evaluations)[np.asarray(best, dtype=float) <= target]
    return float(reached[0]) if len(reached) else math.inf
