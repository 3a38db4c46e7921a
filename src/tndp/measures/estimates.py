"""Assign a plan exactly, and estimate many moves on it in the same pass."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.hyperpaths import Assignment, Hyperpaths
from tndp.assignment.regions import Changes
from tndp.assignment.screening import screen
from tndp.measures.evaluator import Evaluator
from tndp.measures.objective import overload
from tndp.measures.supply import Supply
from tndp.model import Line
from tndp.model.instance import Floats

# The toll on a full segment, in minutes a km.
_TOLL = 0.4
# The toll phases in over this range of load around capacity, as a share of it: from 80% to 120%.
_FILLING = 0.4

_EXACT = ("minutes", "unsatisfied", "zone_minutes", "overload")


class Move(NamedTuple):
    """Lines that go, by their position in the plan, and lines that come."""

    kind: str
    gone: tuple[int, ...]
    new: tuple[Line, ...]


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


def assess(evaluator: Evaluator, plan: Sequence[Line], paths: Hyperpaths | None = None) -> Outcome:
    """Assign a plan at its own frequencies, on its `paths` if they are at hand."""
    assignment = (paths or evaluator.hyperpaths(plan)).load(evaluator.trips, gradient=True)
    return _outcome(evaluator, evaluator.supply(plan), assignment)


def exact_estimate(evaluator: Evaluator, plan: Sequence[Line], now: Outcome, move: Move) -> Estimate:
    """By an assignment of its own. `now` is the plan's outcome."""
    then = assess(evaluator, [*(line for at, line in enumerate(plan) if at not in move.gone), *move.new])
    return Estimate(move, *(np.subtract(getattr(then, key), getattr(now, key)) for key in _EXACT))


class Estimator:
    """Holds the plan's exact `outcome`, and an estimate for each move.

    A move is worked out in `rounds` at its lines' stops, with the rest of the city held as it is. If they
    call everywhere, enough rounds make the estimate exact.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        plan: Sequence[Line],
        moves: Sequence[Move],
        rounds: int = 2,
    ) -> None:
        self._evaluator, self._rounds = evaluator, rounds
        self._supply, network, self._frequency = evaluator.laid_out(plan)
        changes = self._changes(moves)[1]
        assignment, screened = screen(
            Hyperpaths(evaluator.solver, network, self._frequency), evaluator.trips, changes, rounds
        )
        assert assignment.loads is not None
        self._load = assignment.loads.flows.load
        self.outcome = _outcome(evaluator, self._supply, assignment)
        self.estimates = [Estimate(*parts) for parts in zip(moves, *screened, strict=True)]

    def overloads(self, estimates: Sequence[Estimate]) -> Floats:
        """The passenger-km that each move puts on full segments, less the places that it adds there.

        It takes a second pass: a small toll on those segments raises a move's cost by the km ridden on them.
        """
        old, solver, model = self._supply, self._evaluator.solver, self._evaluator.model
        new, changes = self._changes([estimate.move for estimate in estimates])
        places = model.vehicle_capacity * model.load_factor
        capacity = places * np.repeat(self._frequency, np.diff(old.start))
        fullness = np.divide(self._load, capacity, out=np.zeros(len(capacity)), where=capacity > 0)
        full_km = old.km * np.clip((fullness - 1) / _FILLING + 0.5, 0, 1)
        full_km[old.planned_calls :] = 0
        new_full_km, old_call, change = _inherited(full_km, old, new, changes)
        tolled = solver.network(old.start, old.stops, old.minutes + _TOLL * full_km, old.closed)
        calls = changes.calls._replace(minutes=(new.minutes + _TOLL * new_full_km).astype(np.float32))
        changes = changes._replace(calls=calls)
        minutes = screen(
            Hyperpaths(solver, tolled, self._frequency), self._evaluator.trips, changes, self._rounds
        )[1].total
        new_places = new_full_km * places * np.repeat(new.fixed_frequency, np.diff(new.start))
        return (
            (minutes - [estimate.minutes for estimate in estimates]) / _TOLL
            - np.bincount(_owners(new.start[changes.new_start]), new_places, len(estimates))
            + np.bincount(change, (full_km * capacity)[old_call], len(estimates))
        )

    def _changes(self, moves: Sequence[Move]) -> tuple[Supply, Changes]:
        solver, supply = self._evaluator.solver, self._supply
        first, place = supply.first_direction.tolist(), np.argsort(supply.order).tolist()
        gone = [
            [d for at in move.gone for d in range(first[place[at]], first[place[at] + 1])] for move in moves
        ]
        new = Supply((), [line for move in moves for line in move.new], self._evaluator.routes)
        calls = solver.calls(new.start, new.stops, new.minutes, new.closed)
        sizes = [sum(len(line.directions) for line in move.new) for move in moves]
        return new, Changes(
            gone_start=np.cumsum([0, *map(len, gone)], dtype=np.uint32),
            gone=np.array([direction for each in gone for direction in each], np.uint32),
            new_start=np.cumsum([0, *sizes], dtype=np.uint32),
            calls=calls,
            rate=solver.rates(calls, new.fixed_frequency),
        )


def _inherited(
    by_call: Floats, old: Supply, new: Supply, changes: Changes
) -> tuple[Floats, NDArray, NDArray]:
    """For the new calls, the value of the same segment on a line that they replace, else 0.

    Also the calls of those lines, and the change that each belongs to.
    """
    sizes = np.diff(old.start)[changes.gone]
    call = np.repeat(old.start[changes.gone] - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
    change = np.repeat(_owners(changes.gone_start), sizes)
    nodes = 1 + max(old.stops.max(initial=0), new.stops.max(initial=0))
    known = (change * nodes + old.stops[call]) * nodes + np.roll(old.stops, -1)[call]
    wanted = (_owners(new.start[changes.new_start]) * nodes + new.stops) * nodes + np.roll(new.stops, -1)
    order = np.argsort(known, kind="stable")
    known, values = np.append(known[order], -1), np.append(by_call[call][order], 0)
    found = np.searchsorted(known[:-1], wanted)
    return values[found] * ((known[found] == wanted) & (new.km > 0)), call, change


def _owners(start: NDArray) -> NDArray:
    return np.repeat(np.arange(len(start) - 1), np.diff(start))


def _outcome(evaluator: Evaluator, supply: Supply, assignment: Assignment) -> Outcome:
    assert assignment.loads is not None
    minutes, frequency = evaluator.minutes_by_zone(assignment.origins), supply.own_frequency()
    saving = np.bincount(supply.line, assignment.loads.flows.saving[: len(frequency)], len(supply.order))
    places = evaluator.model.vehicle_capacity * evaluator.model.load_factor
    capacity = places * np.repeat(frequency, np.diff(supply.start[: len(frequency) + 1]))
    fullness = assignment.loads.flows.load[: len(capacity)] / np.where(capacity > 0, capacity, np.inf)
    return Outcome(
        minutes=float(minutes.sum()),
        zone_minutes=assignment.origins.uncut,
        unsatisfied=float(assignment.origins.unsatisfied.sum()),
        overload=overload(supply, frequency, assignment, evaluator.model),
        saving=saving[np.argsort(supply.order)].astype(float),
        fullness=supply.peak(fullness)[np.argsort(supply.order)] if len(capacity) else fullness,
    )


def shifted(estimate: Estimate, old: Estimate, new: Estimate) -> Estimate:
    """`estimate`, plus what `new` adds to `old`: two estimates of one move that differ in one way alone."""
    return Estimate(
        estimate.move, *(a + c - b for a, b, c in zip(estimate[1:], old[1:], new[1:], strict=True))
    )  # type: ignore[arg-type]
