"""A round's changes of route. They stay arrays until they have been estimated, as few of them pay."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.threads import shares
from tndp.measures.moves import Batch, starts
from tndp.model.instance import Floats
from tndp.network.edits import is_two_way, laid_end_to_end
from tndp.network.kernels.drawing import Drawn, Numbers, Wanted, draw, route_keys, time_routes
from tndp.network.kernels.edits import ADD, EXCHANGE, JOIN, KINDS, SHORT
from tndp.redesign.moves import Proposals
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.periods import DayMove
from tndp.redesign.rules import FREQUENCIES, frequencies, listed, mean

CHANCES = {
    "graft": 0.36,
    "exchange": 0.2,
    "straighten": 0.14,
    "trim": 0.11,
    "redirect": 0.08,
    "extend": 0.03,
    "reroute": 0.025,
    "join": 0.035,
    "add": 0.01,
    "split": 0.005,
    "short": 0.005,
}
"""How often each is drawn: by what it gains on Rome for the time that it takes."""

# Few lines seldom meet, and leave much of a town unserved.
_CHANCES_OF_FEW = {"graft": 0.12, "exchange": 0.08, "add": 0.1, "extend": 0.1, "reroute": 0.08, "split": 0.02}

# Each share of the draws has a generator of its own, so that any number of cores makes the same edits.
_MOST_SHARES, _LEAST_IN_A_SHARE = 16, 32


class Edits:
    """Those of `count` draws that can be made, each once, and without the `skipped` keys.

    They are drawn in the period with most trips, and then timed in each.
    """

    def __init__(
        self, around: Neighbourhood, proposals: Proposals, count: int, seed: Sequence[int], skipped: Numbers
    ) -> None:
        self._around, self._proposals, self._seed = around, proposals, seed
        self._lines, rng = list(map(laid_end_to_end, proposals.plans)), np.random.default_rng([*seed, 1])
        kinds, drawn = self._draw(count, rng)
        # A last entry stands for no line, whose number is -1.
        rates = np.array([[*(listed(mean(frequencies(x))) for x in plan), 0] for plan in proposals.plans])
        kind, running = kinds[drawn.edit], np.append(route_keys(self._lines[0]), 0)
        frequency = np.maximum(rates[:, drawn.line], (kind == JOIN) * rates[:, drawn.partner])
        frequency = np.where(kind == ADD, rng.choice(FREQUENCIES[1:9], len(kind)), frequency)
        least = np.array([[each.least_frequency] for each in proposals.drafters])
        # A longer route may pay only with fewer buses, and a shorter one with more.
        other = around.search.other_headway if len(rates) == 1 else around.search.other_headway_of_day
        step = np.searchsorted(FREQUENCIES, frequency) + rng.choice(
            [-1, 0, 1], len(kind), p=[other / 2, 1 - other, other / 2]
        )
        frequency = np.maximum(np.take(FREQUENCIES, step, mode="clip"), least) * (frequency > 0)
        first = np.flatnonzero(np.diff(drawn.edit, prepend=-1))
        goes = [~np.isin(kind, (ADD, SHORT)), np.isin(kind, (EXCHANGE, JOIN))]
        gone = np.where(goes, [drawn.line, drawn.partner], -1).T[first]
        keys = np.add.reduceat(drawn.key * (2 * frequency.sum(axis=0).astype(int) + 1), first)
        keys -= running[gone].sum(axis=1)
        # One of today's routes keeps today's times, so it comes back only by being restored.
        known = np.append(running, route_keys(laid_end_to_end(proposals.rules.today)))
        keep = np.zeros(len(keys), bool)
        keep[np.unique(keys, return_index=True)[1]] = True
        keep &= ~np.logical_or.reduceat(np.isin(drawn.key, known), first) & ~np.isin(keys, skipped)
        sizes = np.diff(first, append=len(kind))
        routes = np.repeat(keep, sizes)
        runs = np.repeat(routes, drawn.directions)
        kept = [*(x[routes] for x in drawn[:5]), drawn.calls[runs], drawn.stops[np.repeat(runs, drawn.calls)]]
        self._drawn = Drawn._make(kept)
        self.keys: Numbers = keys[keep]
        self._kind, self._gone, self._sizes = kind[first][keep], gone[keep], sizes[keep]
        self._frequency = frequency[:, routes]

    def _draw(self, count: int, rng: np.random.Generator) -> tuple[Numbers, Drawn]:
        proposals, period = self._proposals, int(np.argmax([brief.trips for brief in self._around.briefs]))
        editor, rules, plan, lines = (
            proposals.drafters[period].editor,
            proposals.rules,
            proposals.plans[period],
            self._lines[period],
        )
        usable = np.array([editor.can_edit(x) and not rules.is_one_way(x) for x in plan], bool)
        partners = (
            np.array([[is_two_way(x) for x in plan], [rules.may_reroute(x) for x in plan]], bool) & usable
        )
        free = np.flatnonzero(partners[1] & (partners[0] | (np.diff(lines.first) == 1)))
        chances = CHANCES | (_CHANCES_OF_FEW if proposals.are_few else {})
        kind = np.array([KINDS.index(x) for x in chances])[_drawn(np.cumsum([*chances.values()]), count, rng)]
        line, (start, end, chance) = np.full(count, -1), editor.journeys
        if len(free):
            # Busy lines are drawn more often, and every line sometimes.
            weight = np.sqrt((self._around.hours[:, None] * proposals.saving).sum(axis=0)[free].clip(0))
            line = free[_drawn(np.cumsum(weight + 0.5 * weight.mean() + 1e-9), count, rng)]
        kind[line < 0] = ADD
        line[kind == ADD] = -1
        order, ends = np.argsort(line, kind="stable"), np.zeros((2, count), np.int32)
        if len(chance):
            journey = _drawn(chance, count, rng)
            ends[:] = start[journey], end[journey]
        else:
            order = order[kind[order] != ADD]
        given = editor.roads, editor.limits, editor.riders, lines, editor.calls(plan), partners

        def share(task: tuple[int, range]) -> Drawn:
            some, own = order[task[1].start : task[1].stop], np.random.default_rng([*self._seed, 2, task[0]])
            found = draw(*given, Wanted(kind[some], line[some], ends[0, some], ends[1, some]), own)
            return found._replace(edit=some[found.edit])

        tasks = enumerate(shares(len(order), min(_MOST_SHARES, count // _LEAST_IN_A_SHARE)))
        return kind, Drawn(*map(np.concatenate, zip(*self._around.threads.map(share, tasks), strict=True)))

    def batch(self, period: int) -> Batch:
        """For the estimator."""
        drawn, goes, roads = self._drawn, self._gone >= 0, self._proposals.drafters[period].editor.roads
        frequency = np.repeat(self._frequency[period], drawn.directions)
        new = self._sizes, drawn.directions, drawn.calls, frequency, drawn.stops
        return Batch(
            goes.sum(axis=1), self._gone[goes], *new, *time_routes(roads, self._lines[period], drawn)
        )

    def gone(self, number: int) -> tuple[int, ...]:
        """The positions of the lines that a move replaces."""
        return tuple(at for at in self._gone[number].tolist() if at >= 0)

    def move(self, number: int) -> DayMove | None:
        """With its lines; None if one of them may not run."""
        drawn, proposals, (first_route, first_run, first_call) = self._drawn, self._proposals, self._starts
        own, routes = range(first_route[number], first_route[number + 1]), []
        for route in own:
            runs = range(first_run[route], first_run[route + 1])
            paths = tuple(tuple(drawn.stops[first_call[k] : first_call[k + 1]].tolist()) for k in runs)
            parents = [at for at in (drawn.line[route], drawn.partner[route]) if at >= 0]
            lines = [
                drafter.editor.on_paths(paths, [plan[at] for at in parents])
                for drafter, plan in zip(proposals.drafters, proposals.plans, strict=True)
            ]
            routes.append([replace(x, name="") for x in lines] if self._kind[number] == SHORT else lines)
        return proposals.move(
            KINDS[self._kind[number]], self.gone(number), routes, self._frequency[:, own].T.tolist()
        )

    @cached_property
    def _starts(self) -> list[list[int]]:
        return [starts(sizes).tolist() for sizes in (self._sizes, self._drawn.directions, self._drawn.calls)]


def _drawn(cumulative: Floats, count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    return np.searchsorted(cumulative[:-1], rng.random(count) * cumulative[-1], side="right")
