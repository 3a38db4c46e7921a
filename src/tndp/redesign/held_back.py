"""Why a design gains next to nothing: search again without the guards, and see which that plan breaks."""

from __future__ import annotations

from tndp.measures.estimates import assess
from tndp.model.config import Config
from tndp.model.day import Day
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.search import Redesign
from tndp.runner.progress import run_to_end

# A gain under the first share calls for a reason. A plan that gains the second share more is one.
_LITTLE, _NOTABLE = 0.005, 0.02
_MOST_MOVES = 2000
_GUARDS = {
    "stops_kept": None,
    "worst_zone": None,
    "remote_stops": None,
    "guard_unsatisfied": False,
    "guard_overload": False,
    "standards": False,
}


def held_back(day: Day, config: Config, search: Redesign, minutes: float) -> list[str]:
    """An alert for a design whose trips take these `minutes`, if guards hold a much better one back."""
    around, constraints = search.around, search.around.constraints
    gain, moves = 1 - minutes / around.minutes, min(search.max_evaluations, _MOST_MOVES)
    if not -_LITTLE < gain < _LITTLE:
        return []

    def without(keys: list[str]) -> Redesign:
        design = config.design.model_copy(update={"moves": moves} | {key: _GUARDS[key] for key in keys})
        other = Redesign(Neighbourhood(day, config.model_copy(update={"design": design}), around.search))
        run_to_end(other)
        return other

    def gains(other: Redesign) -> bool:
        return 1 - other.best_minutes / around.minutes > gain + _NOTABLE

    if not gains(free := without(list(_GUARDS))):
        return []
    # One guard is a plainer reason than several.
    alone = (without([key]) for key in reversed(_GUARDS) if getattr(config.design, key))
    free = next(filter(gains, alone), free)
    assert free.best is not None
    outcomes = [assess(each.exact, plan) for each, plan in zip(around.evaluators, free.best, strict=True)]
    used = constraints.used(free.best, outcomes)
    reasons = [each.describe(used[at]) for each, at in constraints.parts if each.broken(used[at]).any()]
    promised = 1 - free.best_minutes / around.minutes
    said = f"A guard holds this design back. Without it a plan gains {promised:.1%}, but it has"
    return [f"{said} {' It also has '.join(reasons)}"] if reasons else []
