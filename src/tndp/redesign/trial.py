"""One round's moves: propose many, look ever more closely at those that may pay, and hand these back."""

from __future__ import annotations

import hashlib
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.screening import Estimates
from tndp.measures.estimates import Estimate, Estimator
from tndp.measures.moves import Batch, Move, batch_of, joined
from tndp.model.instance import Floats
from tndp.network.kernels.drawing import Numbers
from tndp.redesign.confirming import Candidate, Confirmer
from tndp.redesign.constraints.base import Screened
from tndp.redesign.edits import Edits
from tndp.redesign.ledger import Ledger
from tndp.redesign.moves import Proposals
from tndp.redesign.neighbourhood import Neighbourhood
from tndp.redesign.penalties import Penalties
from tndp.redesign.periods import DayMove, Plans, is_idle
from tndp.redesign.rules import frequencies


class Round(NamedTuple):
    """All that decides a round's moves."""

    seed: tuple[int, int]
    plans: Plans
    saving: Floats  # [period, line]: the frequency gradient
    penalties: Penalties
    expected: Floats  # what the plans use, by the last round's estimates
    carried: list[DayMove]
    skipped: Numbers  # the keys of moves that failed lately
    headways: float  # the chance that a line's is tried
    routes: int
    temperature: float
    exact: bool  # whether doubtful moves are confirmed on all destinations that they were screened on


class Tried(NamedTuple):
    """What a round found."""

    ledger: Ledger  # with exact outcomes, and no move made
    ready: list[Candidate]  # best first
    doubtful: list[DayMove]  # those that may pay, but were not confirmed
    failed: Numbers  # keys


class Trial:
    """It gives the same on any number of cores."""

    def __init__(self, around: Neighbourhood, round: Round) -> None:
        self._around, self._round, self._search, self._plans = around, round, around.search, round.plans
        self._rng, self._line_cost = (
            np.random.default_rng(round.seed),
            around.minutes / max(len(round.plans[0]), 1),
        )
        marginal, constraints = round.penalties.marginal(round.expected), around.constraints
        self._tolls = [
            sum(
                float(marginal[at].sum())
                for each, at in parts
                if each.needs_loads
                and (round.expected[at] > self._search.overload_watched_from * each.limit).any()
            )
            for parts in constraints.by_period
        ]
        unit_costs = constraints.unit_costs(marginal)
        self._proposals = Proposals(around, round.plans, round.saving, unit_costs, round.penalties.given_way)
        self._listed, self._edits = self._propose()
        self._keys = np.append(
            np.array([*self._listed], np.int64), self._edits.keys if self._edits else np.zeros(0, np.int64)
        )
        self._failed: list[int] = []

    def run(self) -> Tried:
        """Each step takes the moves that the one before left."""
        around, round, search, line_cost = self._around, self._round, self._search, self._line_cost
        rough = [Estimator(x.rough, plan) for x, plan in zip(around.evaluators, self._plans, strict=True)]
        merged = any(x.rough is not x.exact for x in around.evaluators)
        moves = []
        for estimator, plan, batch in zip(rough, self._plans, self._batches(), strict=True):
            estimates = estimator.screen(batch)
            moves.append(Screened(plan, estimator.outcome, batch, estimates, np.zeros(len(self._keys))))
        outcomes = [each.outcome for each in rough]
        ledger = Ledger(
            self._plans, outcomes, around.constraints, round.penalties, round.expected if merged else None
        )
        thresholds = round.temperature * self._rng.random(len(self._keys)) ** 2
        numbers, counted = np.arange(len(self._keys)), ledger.screen(moves, estimated=False) - thresholds
        headway = self._of_kind("headway")
        costs = counted + ledger.screen(moves, estimated=True)

        def keep(kept: NDArray[np.bool_]) -> None:
            nonlocal numbers, moves, costs
            self._failed += self._keys[numbers[~kept & (costs > search.failed_from * line_cost)]].tolist()
            numbers, moves, costs = numbers[kept], [each.only(kept) for each in moves], costs[kept]

        if any(self._tolls):
            # A headway, or taking a move back, may pay by the overload that it relieves alone.
            keep((costs < search.overload_threshold * line_cost) | headway | self._of_kind("undo"))
            for period in np.flatnonzero(self._tolls):
                km = rough[period].overloads(moves[period].batch, moves[period].estimates.total)
                factor = np.where(km > 0, search.added_overload, search.relieved_overload)
                moves[period].overload = km * np.where(headway[numbers], 1, factor)
            costs = counted[numbers] + ledger.screen(moves, estimated=True)
        keep(self._among_best(numbers, costs, merged * search.merged_threshold * line_cost, headway))
        first = [each.estimates for each in moves]
        if merged:
            fine = [Estimator(x.exact, plan) for x, plan in zip(around.evaluators, self._plans, strict=True)]
            for own, estimator in zip(moves, fine, strict=True):
                own.estimates, own.outcome = estimator.screen(own.batch), estimator.outcome
            ledger.settle([each.outcome for each in fine])
            costs = counted[numbers] + ledger.screen(moves, estimated=True)
        self._failed += self._keys[numbers[costs > search.failed_from * line_cost]].tolist()
        found = self._candidates(ledger, numbers, moves, first, costs < 0, thresholds)
        ready, doubtful, failed = Confirmer(
            around, self._plans, ledger, outcomes, self._tolls, round.exact
        ).run(found)
        ready = sorted([*ready, *self._whole_day(ready, ledger)], key=lambda x: x[:2])
        return Tried(ledger, ready, doubtful, np.array(self._failed + failed, np.int64))

    def _of_kind(self, kind: str) -> NDArray[np.bool_]:
        marked = np.zeros(len(self._keys), bool)
        marked[: len(self._listed)] = [move[0].kind == kind for move in self._listed.values()]
        return marked

    def _propose(self) -> tuple[dict[int, DayMove], Edits | None]:
        """Some moves as lines, by their keys, and the others as arrays."""
        round, proposals, rng = self._round, self._proposals, self._rng
        tried = np.argwhere(rng.random(round.saving.shape) < round.headways).tolist()
        listed = [
            *round.carried,
            *(proposals.headway(period, at, rng) for period, at in tried),
            *proposals.without_paths(round.routes, rng),
        ]
        edits = (
            Edits(self._around, proposals, round.routes, round.seed, round.skipped) if round.routes else None
        )
        if edits and proposals.are_few:
            moves, edits = filter(None, map(edits.move, range(len(edits.keys)))), None
            listed += [proposals.with_same_buses(x, rng) if rng.random() < 0.5 else x for x in moves]
        keyed, skipped = {self._key(move): move for move in listed if move}, set(round.skipped.tolist())
        # A move that failed may pay now that a broken constraint costs more.
        mending = {
            self._key(move): move
            for period, parts in enumerate(self._around.constraints.by_period)
            for each, at in parts
            for nodes in each.short_of_service(round.expected[at])
            for move in filter(None, proposals.mending(period, nodes, rng))
        }
        return {key: move for key, move in keyed.items() if key not in skipped} | mending, edits

    def _batches(self) -> list[Batch]:
        batches, idle = [], Move("", (), ())
        for period, (plan, evaluators) in enumerate(zip(self._plans, self._around.evaluators, strict=True)):
            own = [idle if is_idle(x[period], plan) else x[period] for x in self._listed.values()]
            batches.append(
                joined(batch_of(evaluators.exact, own), *[self._edits.batch(period)] if self._edits else [])
            )
        return [each.running() for each in batches]

    def _among_best(
        self, numbers: NDArray, costs: Floats, slack: float, headway: NDArray
    ) -> NDArray[np.bool_]:
        """Only one change of route can be made on a line, so its best few are enough."""
        kept, taken, listed = costs < slack, Counter[tuple[int, ...]](), len(self._listed)
        for row in np.flatnonzero(kept)[np.argsort(costs[kept], kind="stable")].tolist():
            if (
                self._edits
                and numbers[row] >= listed
                and (line := self._edits.gone(numbers[row] - listed)[:1])
            ):
                taken[line] += 1
                kept[row] = taken[line] <= self._search.moves_a_line
        return kept

    def _candidates(
        self,
        ledger: Ledger,
        numbers: NDArray,
        moves: list[Screened],
        first: list[Estimates],
        paying: NDArray,
        thresholds: Floats,
    ) -> list[Candidate]:
        """The `paying` rows as lines, priced by every constraint. `first` are their rough estimates."""
        listed, found = list(self._listed.values()), []
        tables = [
            [
                (x.total[paying], x.unsatisfied[paying], x.by_zone[paying].toarray(), own.overload[paying])
                for x, own in zip(level, moves, strict=True)
            ]
            for level in ([each.estimates for each in moves], first)
        ]
        for row, number in enumerate(numbers[paying].tolist()):
            move = (
                listed[number]
                if number < len(listed)
                else self._edits and self._edits.move(number - len(listed))
            )
            if not move:
                self._failed.append(int(self._keys[number]))
                continue
            estimate, rough = (
                tuple(
                    Estimate(part, *(values[row] for values in table))
                    for part, table in zip(move, level, strict=True)
                )
                for level in tables
            )
            found.append(
                Candidate(ledger.cost(estimate), int(self._keys[number]), thresholds[number], estimate, rough)
            )
        return [x for x in found if x.cost < x.threshold]

    def _whole_day(self, ready: list[Candidate], ledger: Ledger) -> list[Candidate]:
        """A line's new headways in several periods as one move, since a round makes only one on each line."""
        steps, found = defaultdict(list), []
        for x in ready:
            if x.estimate[0].move.kind == "headway":
                steps[x.estimate[0].move.gone].append(x)
        for own in (each for each in steps.values() if len(each) > 1):
            estimate = tuple(
                next((x for x in options if not is_idle(x.move, plan)), options[0])
                for plan, *options in zip(self._plans, *(x.estimate for x in own), strict=True)
            )
            if self._around.spans.allow([x.move.new[0] for x in estimate]):
                found.append(own[0]._replace(cost=ledger.cost(estimate), estimate=estimate))
        return found

    def _key(self, move: DayMove) -> int:
        lines = [
            x
            for part, plan in zip(move, self._plans, strict=True)
            if not is_idle(part, plan)
            for x in (*(plan[at] for at in part.gone), *part.new)
        ]
        idle = [is_idle(*pair) for pair in zip(move, self._plans, strict=True)]
        text = repr([idle, len(move[0].gone), *((line._key, frequencies(line)) for line in lines)])
        return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), signed=True)
