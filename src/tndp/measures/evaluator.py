"""Score plans on one city: set frequencies, assign, and price the result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tndp.assignment.arrays import Network, Origins
from tndp.assignment.layout import Pairs
from tndp.assignment.solver import Assignment, Solver, Weights
from tndp.measures.frequencies import set_frequencies, settled
from tndp.measures.objective import overload, price
from tndp.measures.results import Evaluation, Score, Terms
from tndp.measures.size import check_plan_size, check_size
from tndp.measures.supply import Supply
from tndp.model import Instance, Line
from tndp.model.config import ModelSettings


class Outcome(NamedTuple):
    """A plan's last assignment, and how many were made."""

    supply: Supply
    frequency: NDArray[np.float64]  # by direction of the plan
    assignment: Assignment
    assignments: int


class Evaluator:
    """Holds one city, ready to score any plan. Results depend on the set of routes alone."""

    def __init__(self, instance: Instance, model: ModelSettings) -> None:
        check_size(instance)
        self.model, self.fixed = model, instance.fixed_lines
        self.solver = _solver(instance, model)
        self.routes: dict[bytes, Any] = {}
        demand = instance.demand
        within = demand.origin == demand.destination
        self._intrazonal = float(demand.trips[within].sum())
        self._departures = np.bincount(demand.origin, demand.trips * ~within, len(instance.zones.ids))

    def supply(self, plan: Sequence[Line]) -> Supply:
        """The plan and the fixed lines as arrays."""
        check_plan_size(plan)
        return Supply(plan, self.fixed, self.routes)

    def laid_out(self, plan: Sequence[Line]) -> tuple[Supply, Network, NDArray[np.float64]]:
        """The plan as the kernel takes it, and the own frequency of each direction."""
        supply = self.supply(plan)
        network = self.solver.network(supply.start, supply.stops, supply.minutes, supply.closed)
        return supply, network, np.append(supply.own_frequency(), supply.fixed_frequency)

    def minutes_by_zone(self, origins: Origins) -> NDArray[np.float64]:
        """The weighted minutes of all trips from each zone. The first boarding's penalty is given back."""
        minutes = origins.cost - self.model.transfer_penalty * origins.riding
        return minutes + self.model.unsatisfied_penalty * origins.unsatisfied

    def score(self, plan: Sequence[Line]) -> Score:
        """The objective of `evaluate`, to the bit, without the loads that only reports need."""
        outcome = self._assign(plan, self.model, loading=self.model.overload_penalty > 0)
        costs = price(outcome.supply, outcome.frequency, outcome.assignment, self.model)
        return Score(costs.objective, costs.fleet)

    def evaluate(
        self, plan: Sequence[Line], *, keep_frequencies: bool = False, settle: bool = False
    ) -> Evaluation:
        """Every term and load. `keep_frequencies` assigns once as given; `settle` runs many more rounds."""
        if keep_frequencies:
            return self.report(tuple(plan), self._assign(plan, None))
        outcome = self._assign(plan, settled(self.model) if settle else self.model)
        supply = outcome.supply
        by_line = outcome.frequency[supply.first_direction[:-1]][np.argsort(supply.order)].tolist()
        return self.report(tuple(map(Line.with_frequency, plan, by_line)), outcome)

    def skims(
        self, plan: Sequence[Line], felt: NDArray | None = None
    ) -> Iterator[tuple[NDArray[np.intp], NDArray[np.float64]]]:
        """Some destinations at a time, with the weighted minutes to them from every zone.

        Lines run at their own frequencies, or at those `felt` at each call. A trip within a zone costs 0, and
        an unsatisfied one infinity.
        """
        _, network, frequency = self.laid_out(plan)
        for destinations, cost, riding in self.solver.skims(network, frequency if felt is None else felt):
            minutes = cost.astype(float) - self.model.transfer_penalty * riding
            minutes[destinations, np.arange(len(destinations))] = 0
            yield destinations, minutes

    def _assign(self, plan: Sequence[Line], setting: ModelSettings | None, loading: bool = True) -> Outcome:
        """Assign at the frequencies that `setting` leads to; with None, at the lines' own."""
        supply, network, _ = self.laid_out(plan)
        if setting is None:
            frequency, before = supply.own_frequency(), 0
        else:
            by_line, before = set_frequencies(self.solver, network, supply, setting)
            frequency = by_line[supply.line]
        last = self.solver.assign(network, np.append(frequency, supply.fixed_frequency), loading=loading)
        return Outcome(supply, frequency, last, before + 1)

    def report(self, lines: tuple[Line, ...], outcome: Outcome) -> Evaluation:
        """The terms and loads of `lines`, which were assigned with loading."""
        supply, frequency, assignment, assignments = outcome
        origins, loads = assignment.origins, assignment.loads
        assert loads is not None
        boardings = float(loads.flows.boardings.sum())
        terms = Terms(
            **price(supply, frequency, assignment, self.model)._asdict(),
            boardings=boardings,
            transfers=max(boardings - float(origins.riding.sum()), 0.0),
            access_hours=loads.walking_minutes / 60,
            waiting_hours=loads.waiting_minutes / 60,
            in_vehicle_hours=loads.riding_minutes / 60,
            overloaded_passenger_km=overload(supply, frequency, assignment, self.model),
            trips=float(self._departures.sum()),
            intrazonal_trips=self._intrazonal,
        )
        minutes = self.minutes_by_zone(origins)
        zone_minutes = minutes / np.where(self._departures > 0, self._departures, np.nan)
        by_line = supply.by_line(loads.flows.load)
        getting_on, count = supply.by_line(loads.flows.boardings), len(lines)
        return Evaluation(
            terms=terms,
            lines=lines,
            loads=by_line[:count],
            fixed_loads=by_line[count:],
            boardings=getting_on[:count],
            fixed_boardings=getting_on[count:],
            trip_minutes=float(minutes.sum()) / terms.trips if terms.trips else 0.0,
            zone_minutes=zone_minutes,
            assignments=assignments,
        )


def _solver(instance: Instance, model: ModelSettings) -> Solver:
    links, connectors, demand = instance.links, instance.connectors, instance.demand
    walkable = ~np.isnan(links.walk_minutes)
    return Solver(
        node_xy=instance.nodes.xy,
        zone_xy=instance.nodes.to_km(instance.zones.coordinates),
        walking=Pairs(links.tail[walkable], links.head[walkable], links.walk_minutes[walkable]),
        connectors=Pairs(connectors.zone, connectors.node, connectors.minutes),
        demand=Pairs(demand.origin, demand.destination, demand.trips),
        weights=Weights(
            model.walk_weight,
            model.wait_weight,
            model.headway_fraction,
            model.transfer_penalty,
            model.unsatisfied_penalty,
        ),
    )
