"""The method of successive averages over assignments whose frequencies change, and its gap."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tndp.assignment.arrays import Flows, Network, Origins, Trace, Trips
from tndp.assignment.hyperpaths import Assignment, Hyperpaths
from tndp.assignment.lanes import WIDTH, zero_rows
from tndp.assignment.solver import Solver
from tndp.model.config import ModelSettings
from tndp.model.instance import Floats

_MOST_BYTES = 256 * 2**20


class AveragedFlows:
    """Round k weighs k, so the first rounds, which overload lines most, are soon forgotten.

    `load` and `boardings` are the averages so far, by call.
    """

    def __init__(self, solver: Solver, trips: Trips, network: Network, model: ModelSettings) -> None:
        self._solver, self._network, self._penalty = solver, network, model.unsatisfied_penalty
        self._trips, self._wait_weight = trips, model.wait_weight
        self.blocks, calls = len(trips.destination), len(network.slot)
        self._rounds, self._weight = 0, 0.0
        self._rng = np.random.default_rng(0)
        self.load, self.boardings = self._both = np.zeros((2, calls))
        self._by_block = np.zeros((self.blocks, 2, calls), np.float32)
        # Weighted sums over the rounds.
        self._origins, self._flows = solver.totals(network, True)
        self._moving = np.zeros(self.blocks)  # all costs but waiting
        step = self.blocks * calls * WIDTH * 4 // _MOST_BYTES + 1
        self._by_destination = {block: zero_rows(calls) for block in range(0, self.blocks, step)}
        self.sampled = len(self._by_destination) < self.blocks
        self._trace = Trace(zero_rows(0), zero_rows(calls), zero_rows(0))

    def add_round(self, frequency: Callable[[], Floats]) -> None:
        """Each block of destinations meets the loads that those before it left, which damps the swings."""
        solver, network = self._solver, self._network
        self._rounds += 1
        weight = float(self._rounds)
        self._weight += weight
        for block in self._rng.permutation(self.blocks).tolist():
            origins, flows = solver.totals(network, True)
            paths = Hyperpaths(solver, network, frequency())
            paths.add(self._trips, range(block, block + 1), origins, flows, self._trace)
            before = self._by_block[block].astype(float)
            self._by_block[block] += weight / self._weight * ((flows.load, flows.boardings) - before)
            self._both += self._by_block[block] - before
            for total, new in zip((*self._origins, *self._flows), (*origins, *flows), strict=True):
                total += weight * new
            self._moving[block] += weight * (self._cost(origins) - flows.waiting_cost[0])
            load = self._trace.load
            if block in self._by_destination:
                # Riders to one destination never both leave and board at a call: a rise is boarding.
                at = np.flatnonzero(flows.boardings)
                self._by_destination[block][at] += weight * np.maximum(load[at] - load[at - 1], 0)
            load.fill(0)

    def assess(self, frequency: Floats) -> tuple[Assignment, float, float]:
        """The averaged flows priced by the best strategies at `frequency`, that price, and the gap."""
        solver, network = self._solver, self._network
        paths, best = Hyperpaths(solver, network, frequency), solver.totals(network, False)[0]
        by_block = np.zeros(self.blocks)
        for block in range(self.blocks):
            so_far, nothing = self._cost(best), solver.totals(network, False)[1]
            paths.add(self._trips, range(block, block + 1), best, nothing)
            by_block[block] = self._cost(best) - so_far
        measured = list(self._by_destination)
        least = float(by_block[measured].sum())
        paid = (self._moving[measured].sum() + self._waiting(paths.service.rate)) / self._weight
        return self._priced(best), float(by_block.sum()), max(float(paid) / least - 1, 0) if least else 0.0

    def _cost(self, origins: Origins) -> float:
        return float(origins.cost.sum() + self._penalty * origins.unsatisfied.sum())

    def _waiting(self, rate: np.ndarray) -> float:
        """The least waiting that gives these boardings: by stop and destination, the most of any line's."""
        network, total = self._network, 0.0
        for block, boardings in self._by_destination.items():
            # A stop's slots lie together, and most have no riders to this block.
            slots = np.flatnonzero(self._by_block[block, 1, network.call] > 0)
            calls = network.call[slots]
            first = np.flatnonzero(np.diff(network.calls.node[calls].astype(np.intp), prepend=-1))
            total += float(np.maximum.reduceat(boardings[calls] / rate[slots, None], first).sum(dtype=float))
        return total

    def _priced(self, best: Origins) -> Assignment:
        """At an equilibrium all riders pay the least cost. Waiting is that cost less walking and riding."""
        origins = Origins(*(total / self._weight for total in self._origins))
        flows = Flows(*(total / self._weight for total in self._flows))
        loads = self._solver.loads(self._network, origins, flows)
        origins = origins._replace(cost=best.cost + self._penalty * (best.unsatisfied - origins.unsatisfied))
        waiting = max(self._cost(best) - self._moving.sum() / self._weight, 0.0) / self._wait_weight
        return Assignment(origins, replace(loads, waiting_minutes=float(waiting)), self._rounds)
