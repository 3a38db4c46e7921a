"""All the constraints of a design, with their entries laid end to end."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tndp.measures.estimates import Outcome
from tndp.model import Line
from tndp.model.instance import Floats
from tndp.redesign.constraints.base import Amounts, Brief, Constraint, NoDesign, exceeds
from tndp.redesign.constraints.budget import Budget, ChangedHeadways, ChangedRoutes
from tndp.redesign.constraints.coverage import RemoteStops, ResidentsKept, ServiceKept, StopRoom, StopsKept
from tndp.redesign.constraints.lines import Headways, RunningTime, Termini, Turns
from tndp.redesign.constraints.riders import Load, Overload, Unsatisfied, WorstZone

CONSTRAINTS: list[type[Constraint]] = [
    ChangedRoutes,
    ChangedHeadways,
    StopsKept,
    RemoteStops,
    Unsatisfied,
    Overload,
    WorstZone,
    Termini,
    RunningTime,
    Turns,
    Headways,
    ServiceKept,
    StopRoom,
    ResidentsKept,
    Load,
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
        self.firm = self.by_entry(lambda each: not each.gives_way)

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

    def broken(self, used: Floats, given_way: bool = False) -> NDArray[np.bool_]:
        """Which entries are past their limit, of those that bind."""
        return exceeds(used, self.limit) & (self.firm | (not given_way))

    def excess(self, used: Floats, given_way: bool = False) -> float:
        """How far a plan is from being feasible."""
        over = np.where(self.broken(used, given_way), 1 - self.limit / np.maximum(used, 1e-9), 0)
        return float((over * self.by_entry(lambda each: each.weight)).sum())

    def check_reach(self) -> None:
        """Refuse a budget that no plan can keep, before any search."""
        self.budget.check_reach()
        for each in self.binding(given_way=True):
            if self.budget.broken(least := np.array([1, 0, 1]) * each.least_bus_hours()).any():
                raise NoDesign(
                    "Keeping today's stops served needs at least:\n "
                    f" {self.budget.describe(np.append(least[:2], np.ceil(least[2])))}"
                )

    def binding(self, given_way: bool) -> list[Constraint]:
        """Those that a plan must keep: all, or only the firm ones once the others have given way."""
        return [each for each, _ in self.parts if not (given_way and each.gives_way)]

    def describe(self, used: Floats) -> list[str]:
        """The message of each firm constraint that is broken."""
        return [
            each.describe(used[entries])
            for each, entries in self.parts
            if not each.gives_way and each.broken(used[entries]).any()
        ]
