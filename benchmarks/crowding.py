"""How far the default rounds of crowding leave Rome's existing network from its equilibrium.

python benchmarks/crowding.py
"""

from __future__ import annotations

from common import ROME_CONFIG

import tndp
from tndp.cities.build import build_instance
from tndp.measures.crowding import assign_crowded
from tndp.measures.evaluator import Evaluator


def main() -> None:
    config = tndp.load_config(ROME_CONFIG)
    rome = build_instance(config.city)
    print("| Rounds | Trip minutes | Unsatisfied | Gap | Drift |\n| ---: | ---: | ---: | ---: | ---: |")
    for rounds in (None, 160, 640):
        evaluator = Evaluator(rome, config.model.model_copy(update={"crowding_rounds": rounds}))
        found = assign_crowded(evaluator, rome.existing)
        minutes, unsatisfied = found.evaluation.trip_minutes, found.evaluation.terms.unsatisfied
        print(
            f"| {found.rounds} | {minutes:.2f} | {unsatisfied:,.0f} | {found.gap:.1%} | {found.drift:.2%} |"
        )


if __name__ == "__main__":
    main()
