"""All the constraints of a design, with their entries laid end to end."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tndp.measures.estimates import Outcome
from tndp.model import Plan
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
    """Those that are on, each paired with its entries in `limit` and in any array like it.

    `by_period` starts with each period's share of the one budget. `parts` has every entry once.
    """

    def __init__(self, briefs: Sequence[Brief]) -> None:
        self.briefs, self.budgets = briefs, [Budget(briefs, period) for period in range(len(briefs))]
        end = len(self.budgets[0].limit)
        self.by_period: list[list[tuple[Constraint, slice]]] = [[(x, slice(0, end))] for x in self.budgets]
        for brief, own in zip(briefs, self.by_period, strict=True):
            for each in (kind(brief) for kind in CONSTRAINTS):
                if np.isfinite(each.limit).any():
                    own.append((each, slice(end, end := end + len(each.limit))))
        self.parts = [self.by_period[0][0], *(part for own in self.by_period for part in own[1:])]
        self.limit = np.concatenate([each.limit for each, _ in self.parts])
        self.firm = self.by_entry(lambda each: not each.gives_way)

    def by_entry(self, value: Callable[[Constraint], Amounts]) -> NDArray:
        """A value of each constraint, for each of its entries."""
        return np.concatenate([np.broadcast_to(value(each), len(each.limit)) for each, _ in self.parts])

    def unit_costs(self, marginal: Floats) -> Floats:
        """By period: the `marginal` penalty on a bus-hour, a km and a bus."""
        return np.array([each.unit_costs(marginal[self.parts[0][1]]) for each in self.budgets])

    def tallies(self, plans: Sequence[Plan]) -> list[list[Any]]:
        """Each constraint's, by period."""
        return [
            [each.tally(plan) for each, _ in own] for plan, own in zip(plans, self.by_period, strict=True)
        ]

    def used(
        self, plans: Sequence[Plan], outcomes: Sequence[Outcome], tallies: list[list[Any]] | None = None
    ) -> Floats:
        """What the plans of all periods use of each limit."""
        used = np.zeros(len(self.limit))
        for plan, outcome, own, counts in zip(
            plans, outcomes, self.by_period, tallies or self.tallies(plans), strict=True
        ):
            for (each, entries), tally in zip(own, counts, strict=True):
                used[entries] += each.used(plan, outcome, tally)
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
        self.budgets[0].check_reach()
        for period, budget in enumerate(self.budgets):
            hours = max(each.least_bus_hours() for each in self.binding(True, period))
            if budget.broken(least := budget.share([hours, 0, math.ceil(hours)])).any():
                raise NoDesign(f"Keeping today's stops served needs at least:\n  {budget.describe(least)}")

    def binding(self, given_way: bool, period: int = 0) -> list[Constraint]:
        """Those that a plan must keep: all, or only the firm ones once the others have given way."""
        return [each for each, _ in self.by_period[period] if not (given_way and each.gives_way)]

    def describe(self, used: Floats) -> list[str]:
        """The message of each firm constraint that is broken."""
        return [
            f"{each.brief.period}: " * (bool(each.brief.period) and each not in self.budgets)
            + each.describe(used[entries])
            for each, entries in self.parts
            if not each.gives_way and each.broken(used[entries]).any()
        ]
