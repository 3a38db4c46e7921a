"""A settled assignment: the hyperpaths of one network, by Spiess and Florian's optimal strategies.

Labels do not depend on the demand, so loading, screening and skims all read the same ones.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.arrays import Flows, Network, Origins, Trace, Trips
from tndp.assignment.blocks import assign_blocks
from tndp.assignment.lanes import WIDTH, Rows, zero_rows
from tndp.assignment.layout import nearby_first
from tndp.assignment.solver import NO_TRACE, Loads, Solver, summed

TOLERANCE = 1e-4
"""Minutes by which a label may still fall when the sweeps stop."""

_MOST_KEPT_BYTES = 256 * 2**20
_SKIMS_A_CORE = 4


class Assignment(NamedTuple):
    """Totals by origin, the loads if asked for, and the rounds that an average tile took a block."""

    origins: Origins
    loads: Loads | None
    rounds: float


class Labels(NamedTuple):
    """The expected cost to each destination of one block. They hold until this thread takes another."""

    at_node: Rows
    on_board: Rows  # by slot, on leaving its stop; whole only if the loads were traced


class Hyperpaths:
    """Of `network` at `frequency`, which is an hour's departures for each direction or for each call.

    A block of destinations is settled when it is first needed. With `keep`, its labels are then stored while
    memory allows, so that other demand to the same destinations is only loaded.
    """

    def __init__(
        self,
        solver: Solver,
        network: Network,
        frequency: NDArray,
        *,
        tolerance: float = TOLERANCE,
        keep: bool = False,
    ) -> None:
        self.solver, self.network, self.frequency = solver, network, frequency
        self.service, self._tolerance = solver.service(network, frequency), float(tolerance)
        self._kept: dict[bytes, list[NDArray]] = {}
        rows = len(network.first_slot) + len(network.runs.tile)
        self._room = _MOST_KEPT_BYTES // (4 * WIDTH * rows) * keep
        self._visits: list[int] = []

    def load(self, trips: Trips, *, loading: bool = True, gradient: bool = False) -> Assignment:
        """Assign all trips. With `gradient`, the flows' `saving` is -f dU/df for each direction."""

        def share(blocks: range) -> tuple[Origins, Flows]:
            totals = self.solver.totals(self.network, loading, gradient)
            self.add(trips, blocks, *totals)
            return totals

        self._visits.clear()
        origins, flows = (summed(list(x)) for x in zip(*self.solver.by_share(trips, share), strict=True))
        loads = self.solver.loads(self.network, origins, flows) if loading else None
        return Assignment(origins, loads, sum(self._visits) / max(trips.tiles.size, 1))

    def costs(self, trips: Trips) -> Rows:
        """The cost of each trip, laid out as `trips.riders`. The first boarding's penalty is in it."""
        trace, solver = NO_TRACE._replace(cost=zero_rows(len(trips.origin))), self.solver
        solver.by_share(trips, lambda x: self.add(trips, x, *solver.totals(self.network, False), trace))
        return trace.cost

    def skims(self) -> Iterator[tuple[NDArray, NDArray, NDArray]]:
        """A block at a time: destinations, costs to them from every centroid, and which trips board.

        A trip past the cut-off costs infinity.
        """
        solver, every = self.solver, np.arange(len(self.solver.centroid_xy))
        blocks = np.split(nearby_first(every, solver.centroid_xy, WIDTH), range(WIDTH, len(every), WIDTH))

        def skim(some: NDArray) -> tuple[NDArray, NDArray, NDArray]:
            trips = solver.from_everywhere(np.isin(every, some), np.ones(len(every)))
            cost = self.costs(trips)[:, : len(some)]
            riding = cost < trips.on_foot[:, : len(some)]
            return (
                trips.destination[0, : len(some)],
                np.where(cost <= solver.city.cutoff, cost, np.inf),
                riding,
            )

        for first in range(0, len(blocks), step := _SKIMS_A_CORE * solver.threads.cores):
            yield from solver.threads.map(skim, blocks[first : first + step])

    def add(
        self, trips: Trips, blocks: range, origins: Origins, flows: Flows, trace: Trace = NO_TRACE
    ) -> Labels:
        """Add the trips to some blocks to the totals, and return the labels of the last."""
        network, scratch = self.network, self.solver.scratch_for(self.network, len(trace.load) > 0)

        def run(first: int, end: int, settled: bool) -> None:
            given = self.solver.city, trips, first, end, network, self.service, self._tolerance, settled
            self._visits.append(assign_blocks(*given, scratch, origins, flows, trace))

        if not self._room:
            run(blocks.start, blocks.stop, False)
            return Labels(scratch.label, scratch.cost)
        state: list[NDArray] = [scratch.label, scratch.seen, scratch.onward[: len(network.runs.tile)]]
        for block in blocks:
            key = trips.destination[block].tobytes()
            for working, kept in zip(state, self._kept.get(key, ()), strict=False):
                working[:] = kept
            run(block, block + 1, key in self._kept)
            if key not in self._kept and len(self._kept) < self._room:
                self._kept[key] = [each.copy() for each in state]
        return Labels(scratch.label, scratch.cost)
