"""Assign a plan exactly, and estimate many moves on it in the same pass. Its idle lines are skipped."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.arrays import Network
from tndp.assignment.hyperpaths import Assignment, Hyperpaths
from tndp.assignment.regions import Changes
from tndp.assignment.screening import Estimates, screen
from tndp.measures.evaluator import Evaluator
from tndp.measures.moves import Batch, Move, batch_of, members, owners, starts
from tndp.measures.objective import overload
from tndp.model import Line
from tndp.model.instance import Floats

# The toll on a full segment, in minutes a km.
_TOLL = 0.4
# The toll phases in over this range of load around capacity, as a share of it: from 80% to 120%.
_FILLING = 0.4


class Outcome(NamedTuple):
    """What an exact assignment says of a plan."""

    minutes: float  # generalised cost of all trips
    zone_minutes: Floats  # by origin, with no cut-off if the evaluator has none
    unsatisfied: float
    overload: float  # passenger-km
    saving: Floats  # by line: -f dU/df, the frequency gradient
    fullness: Floats  # by line: the riders on its fullest segment, as a share of the places


class Estimate(NamedTuple):
    """A move with what it is estimated to add, were it the only one."""

    move: Move
    minutes: float
    unsatisfied: float
    by_zone: Floats
    overload: float = 0.0
    fullness: Floats | None = None  # if it was assigned in full: of the lines that stay, then of the new ones


def assess(evaluator: Evaluator, plan: Sequence[Line]) -> Outcome:
    """Assign a plan at its own frequencies."""
    return Estimator(evaluator, plan).outcome


def exact_estimate(evaluator: Evaluator, plan: Sequence[Line], now: Outcome, move: Move) -> Estimate:
    """By an assignment of its own. `now` is the plan's outcome."""
    then = assess(evaluator, [*(line for at, line in enumerate(plan) if at not in move.gone), *move.new])
    return Estimate(
        move,
        then.minutes - now.minutes,
        then.unsatisfied - now.unsatisfied,
        then.zone_minutes - now.zone_minutes,
        then.overload - now.overload,
        then.fullness,
    )


class Estimator:
    """Estimates moves on one plan. Each call assigns the plan once.

    A move is worked out in `rounds` at its lines' stops, with the rest of the city held as it is. If they
    call everywhere, enough rounds make the estimate exact.
    """

    def __init__(self, evaluator: Evaluator, plan: Sequence[Line], rounds: int = 2) -> None:
        self._evaluator, self._rounds = evaluator, rounds
        running = [at for at, line in enumerate(plan) if any(run.frequency for run in line.directions)]
        self._supply, self._network, self._frequency = evaluator.laid_out([plan[at] for at in running])
        # By position in the plan: the line's number in the supply. One that rests is past the last.
        self._line = np.full(len(plan), len(running))
        self._line[running] = np.argsort(self._supply.order)
        self._places = evaluator.model.vehicle_capacity * evaluator.model.load_factor
        self._capacity = self._places * np.repeat(self._frequency, np.diff(self._supply.start))
        self._assignment: Assignment | None = None

    @cached_property
    def outcome(self) -> Outcome:
        """The plan's exact one, which `screen` finds on its way."""
        evaluator, supply, assignment = self._evaluator, self._supply, self._assigned()
        assert assignment.loads is not None
        frequency, lines = self._frequency[: len(supply.line)], len(supply.order)
        saving = np.bincount(supply.line, assignment.loads.flows.saving[: len(frequency)], lines + 1)
        return Outcome(
            minutes=float(evaluator.minutes_by_zone(assignment.origins).sum()),
            zone_minutes=assignment.origins.uncut,
            unsatisfied=float(assignment.origins.unsatisfied.sum()),
            overload=overload(supply, frequency, assignment, evaluator.model),
            saving=saving[self._line].astype(float),
            fullness=np.append(supply.peak(self._fullness) if lines else [], 0)[self._line],
        )

    def estimates(self, moves: Sequence[Move]) -> list[Estimate]:
        """As `screen`, for moves that are given as lines."""
        found = self.screen(batch_of(self._evaluator, moves))
        parts = moves, found.total.tolist(), found.unsatisfied.tolist(), found.by_zone.toarray()
        return [Estimate(*each) for each in zip(*parts, strict=True)]

    def screen(self, batch: Batch) -> Estimates:
        """What each move adds, but for overload."""
        self._assignment, found = self._screen(self._network, batch, 0.0)
        return found

    def overloads(self, batch: Batch, minutes: Floats) -> Floats:
        """The passenger-km that each move puts on full segments, less the places that it adds there.

        It takes a second pass: a small toll on those segments raises a move's `minutes` by the km ridden on
        them. It is hopeful, as it cannot see the segments that a move fills.
        """
        old, count = self._supply, len(minutes)
        full_km = old.km * np.clip((self._fullness - 1) / _FILLING + 0.5, 0, 1)
        full_km[old.planned_calls :] = 0
        change, gone = self._gone_directions(batch)
        direction, call = members(old.start, gone)
        losing, gaining = change[direction], np.repeat(batch.move_of_direction, batch.call_count)
        # A new line's segment is as full as the same one on a line that it replaces.
        known, wanted = _segments(losing, old.stops, call), _segments(gaining, batch.stops, slice(None))
        new_full_km = _looked_up(full_km[call], known, wanted) * (batch.km > 0)
        tolled = self._evaluator.solver.network(
            old.start, old.stops, old.minutes + _TOLL * full_km, old.closed
        )
        new_places = new_full_km * self._places * np.repeat(batch.frequency, batch.call_count)
        return (
            (self._screen(tolled, batch, _TOLL * new_full_km)[1].total - minutes) / _TOLL
            - np.bincount(gaining, new_places, count)
            + np.bincount(losing, (full_km * self._capacity)[call], count)
        )

    def _assigned(self) -> Assignment:
        if self._assignment is None:
            paths = Hyperpaths(self._evaluator.solver, self._network, self._frequency)
            self._assignment = paths.load(self._evaluator.trips, gradient=True)
        return self._assignment

    @cached_property
    def _fullness(self) -> Floats:
        """By call."""
        loads = self._assigned().loads
        assert loads is not None
        return loads.flows.load / np.where(self._capacity > 0, self._capacity, np.inf)

    def _screen(self, network: Network, batch: Batch, toll: Floats | float) -> tuple[Assignment, Estimates]:
        solver, count, (change, gone) = (
            self._evaluator.solver,
            len(batch.new_count),
            self._gone_directions(batch),
        )
        calls = solver.calls(starts(batch.call_count), batch.stops, batch.minutes + toll, batch.closed)
        changes = Changes(
            gone_start=starts(np.bincount(change, minlength=count)).astype(np.uint32),
            gone=gone.astype(np.uint32),
            new_start=starts(np.bincount(batch.move_of_direction, minlength=count)).astype(np.uint32),
            calls=calls,
            rate=solver.rates(calls, batch.frequency),
        )
        return screen(
            Hyperpaths(solver, network, self._frequency), self._evaluator.trips, changes, self._rounds
        )

    def _gone_directions(self, batch: Batch) -> tuple[NDArray, NDArray]:
        """Each that goes, as its move and its number."""
        first = self._supply.first_direction
        line, direction = members(np.append(first, first[-1]), self._line[batch.gone])
        return owners(batch.gone_count)[line], direction


def _segments(move: NDArray, stops: NDArray, call: NDArray | slice) -> NDArray:
    """One number for a move and the two nodes of a segment."""
    return (move << 42) + (stops[call].astype(np.int64) << 21) + np.roll(stops, -1)[call]


def _looked_up(values: Floats, known: NDArray, wanted: NDArray) -> Floats:
    """For each of the `wanted`, the value of the same one among the `known`, else 0."""
    known, values = known[values > 0], values[values > 0]
    order = np.argsort(known, kind="stable")
    found = np.searchsorted(known[order], wanted)
    return np.append(values[order], 0)[found] * (np.append(known[order], -1)[found] == wanted)
