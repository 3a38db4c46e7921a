"""All the constraints of a design, with their entries laid end to end."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tndp.measures.estimates import Outcome
from tndp.model import Line
from tndp.model.instance import Floats
from tndp.redesign.constraints.base import Amounts, Brief, Constraint, exceeds
from tndp.redesign.constraints.budget import Budget, ChangedRoutes
from tndp.redesign.constraints.coverage import RemoteStops, StopsKept
from tndp.redesign.constraints.riders import Overload, Unsatisfied, WorstZone

CONSTRAINTS: list[type[Constraint]] = [
    ChangedRoutes,
    StopsKept,
    RemoteStops,
    Unsatisfied,
    Overload,
    WorstZone,
]
"""Beside the budget, which every design has."""


class Constraints:
    """Those that are on. `parts` pairs each with its entries in `limit`, and in any array like it."""

    def __init__(self, brief: Brief) -> None:
        self.brief, self.budget = brief, Budget(brief)
        on = [self.budget, *(x for kind in CONSTRAINTS if np.isfinite((x := kind(brief)).limit).any())]
        ends = np.cumsum([len(each.limit) for each in on]).tolist()
        self.parts = [(each, slice(end - len(each.limit), end)) for each, end in zip(on, ends, strict=True)]
        self.limit = np.concatenate([each.limit for each in on])

    def by_entry(self, value: Callable[[Constraint], Amounts]) -> NDArray:
        """A value of each constraint, for each of its entries."""
        return np.concatenate([np.broadcast_to(value(each), len(each.limit)) for each, _ in self.parts])

    def of_budget(self, values: Floats) -> Floats:
        """The entries for bus-hours, km and buses."""
        return values[self.parts[0][1]]

    def tallies(self, plan: Sequence[Line]) -> list[Any]:
        """Each constraint's."""
        return [each.tally(plan) for each, _ in self.parts]

    def used(self, plan: Sequence[Line], outcome: Outcome, tallies: list[Any] | None = None) -> Floats:
        """What a plan uses of each limit."""
        used = np.zeros(len(self.limit))
        for (each, entries), tally in zip(self.parts, tallies or self.tallies(plan), strict=True):
            used[entries] = each.used(plan, outcome, tally)
        return used

    def broken(self, used: Floats) -> NDArray[np.bool_]:
        """Which entries are past their limit."""
        return exceeds(used, self.limit)

    def excess(self, used: Floats) -> float:
        """How far a plan is from being feasible."""
        over = np.where(self.broken(used), 1 - self.limit / np.maximum(used, 1e-9), 0)
        return float((over * self.by_entry(lambda each: each.weight)).sum())

    def describe(self, used: Floats) -> list[str]:
        """The message of each constraint that is broken."""
        return [
            each.describe(used[entries]) for each, entries in self.parts if each.broken(used[entries]).any()
        ]
