"""The objective after a few frequency rounds against the tightly settled one, on 100 random Rome plans.

python benchmarks/rounds.py [LINES]
"""

from __future__ import annotations

import sys

import numpy as np
from common import random_plan, rome
from scipy.stats import spearmanr

from tndp.measures.evaluator import Evaluator
from tndp.measures.frequencies import settled


def main(lines: int = 130) -> None:
    instance, pool, config = rome()
    plans = [random_plan(pool, lines, seed) for seed in range(100)]
    models = {n: config.model.model_copy(update={"frequency_rounds": n}) for n in (2, 3, 4)}
    tight, *cut_short = (
        np.array([score.objective for score in map(Evaluator(instance, model).score, plans)])
        for model in (settled(config.model), *models.values())
    )
    print("rounds  mean error  largest error  rank correlation")
    for rounds, objectives in zip(models, cut_short, strict=True):
        error, rank = objectives / tight - 1, spearmanr(objectives, tight).statistic
        print(f"{rounds:6}  {error.mean():+10.3%}  {np.abs(error).max():13.3%}  {rank:16.4f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
